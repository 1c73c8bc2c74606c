import { readBoxTree } from '../../../containers/mp4/read/box-tree.js';
import { walkSamples } from '../../../containers/mp4/read/placed-samples.js';
import { openMp4, readStoredTrack, type Mp4File, type Mp4Track } from '../../../containers/mp4/read/read.js';
import type { ReadContext } from '../../../formats/format.js';
import { cueText } from '../../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { earlier, later, toSeconds, type Interval } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import type { Description } from '../container.js';
import { describeGraphics } from '../graphics-summary.js';
import { describeSampleDescription } from '../sample-descriptions.js';
import { captionChoices, subtitleTracks, trackChoice } from './choices.js';
import { decodeTextTrack, isTextTrack, languageOfTrack, unlessUndecodable } from './text.js';

/** A file's boxes and tracks, the samples and cues of its text, and what `select` can name. */
export async function inspectMp4(context: ReadContext): Promise<Description> {
  const { source, diagnostics } = context;
  const tree = await readBoxTree(source, diagnostics);
  const file = await openMp4(source, diagnostics).catch((error: unknown) => {
    if (!(error instanceof CuepackError) || error.code !== 'mp4-init-missing') throw error;
    diagnostics.warn(error.code, error.message);
  });
  if (!file) return { format: 'mp4', fragmented: true, tracks: [], ...tree };

  const subtitles = new Set(subtitleTracks(file));
  const tracks: Description[] = [];
  for (const track of file.tracks) {
    tracks.push({
      ...describeHeaders(file, track),
      ...(isTextTrack(track) && !subtitles.has(track) && { chapters: true }),
      ...(await (isTextTrack(track) ? describeText : describeMedia)(file, track, diagnostics)),
    });
  }
  const channels = await captionChoices(file, context);
  const captions: Description[] = [];
  for (const channel of channels) captions.push({ select: channel.select, cues: describeCues(await channel.read()) });
  const choices = [
    ...file.tracks.filter(isTextTrack).map((track) => trackChoice(file, track, diagnostics)),
    ...channels,
  ];
  return {
    format: 'mp4',
    brands: file.brands,
    fragmented: file.fragmented,
    selectable: choices.map(({ select, summary }) => ({ select, summary })),
    tracks,
    ...(captions.length > 0 && { captions }),
    ...tree,
  };
}

const inSeconds = ({ start, end }: Interval): Description => ({ start: toSeconds(start), end: toSeconds(end) });

const describeCues = ({ cues }: Subtitles): Description[] =>
  cues.map((cue) => ({
    ...inSeconds(cue),
    text: cueText(cue),
    ...(cue.images?.length && { images: cue.images.length }),
  }));

function describeHeaders(file: Mp4File, track: Mp4Track): Description {
  const { id, codec, handler, mediaHeader, timescale, role, label, kinds, geometry } = track;
  const edits = track.edits.map(({ duration, mediaTime, rate }) => ({
    duration: Number(duration) / (file.timescale || timescale),
    ...(mediaTime < 0n ? { empty: true } : { mediaTime: Number(mediaTime) / timescale, rate }),
  }));
  return {
    id,
    codec,
    handler,
    mediaHeader,
    timescale,
    language: languageOfTrack(track) ?? 'und',
    role,
    label,
    ...(kinds.length > 0 && { kinds }),
    ...(handler !== 'soun' && geometry),
    descriptions: track.descriptions.length,
    ...(edits.length > 0 && { edits }),
  };
}

async function describeText(file: Mp4File, track: Mp4Track, diagnostics: Diagnostics): Promise<Description> {
  const stored = await readStoredTrack(file, track, diagnostics);
  const subtitles = await unlessUndecodable(decodeTextTrack(track, stored, diagnostics), ({ code, message }) =>
    diagnostics.warn(code, `track ${track.id}: ${message}`),
  );
  const described = track.descriptions.map((data, at) => ({ index: at + 1, data }));
  return {
    ...(track.codec === 'tx3g' && { sampleDescriptions: described.map(describeSampleDescription) }),
    samples: stored.samples.map(({ data, description = 0, subSamples, ...interval }) => ({
      ...inSeconds(interval),
      size: data.length,
      ...(track.descriptions.length > 1 && { description: description + 1 }),
      ...(subSamples && { subSamples }),
    })),
    ...(subtitles && { ...describeGraphics(subtitles), cues: describeCues(subtitles) }),
  };
}

async function describeMedia(file: Mp4File, track: Mp4Track, diagnostics: Diagnostics): Promise<Description> {
  let [sampleCount, syncSamples, bytes] = [0, 0, 0];
  let span: Interval | undefined;
  for await (const samples of walkSamples(file, track, diagnostics)) {
    for (const { start, end, sync, size } of samples) {
      span = { start: earlier(span?.start ?? start, start), end: later(span?.end ?? end, end) };
      sampleCount++;
      syncSamples += Number(sync);
      bytes += size;
    }
  }
  return { sampleCount, syncSamples, bytes, ...(span && inSeconds(span)) };
}
