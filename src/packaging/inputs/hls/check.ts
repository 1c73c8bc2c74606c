import { checkAgainstVideo, checkMediaPlaylist } from '../../../checks/hls/playlists.js';
import { checkCodecs, checkSignalling } from '../../../checks/hls/signalling.js';
import { checkMp4Segments, checkTextSegments } from '../../../checks/hls/text-segments.js';
import { checkTextTrack } from '../../../checks/mp4/check-track.js';
import { TS_CLOCK } from '../../../containers/ts/clock.js';
import type { ReadContext } from '../../../formats/format.js';
import type { MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { unlessFaulty } from '../../../manifests/unless-faulty.js';
import type { Finding } from '../../../model/finding.js';
import { MILLISECOND, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { ContainerCheck } from '../container.js';
import { Survey } from '../segmented/survey.js';
import { listCaptions, signalledChannels } from './captions.js';
import { loadTrack, type LoadedPart, type LoadedTrack } from './load-track.js';
import type { Title } from './title.js';

const MISSING = { code: 'hls-segment-missing', clause: 'RFC 8216, 6.2.1' };

/** Checks the signalling, every text segment against its playlist and the video's clock, and that the media is there. */
export async function checkHls(title: Title, context: ReadContext): Promise<ContainerCheck> {
  const { master } = title.root;
  const survey = new Survey(context, MISSING);
  const { reading, tracks } = survey;
  if (master) survey.add(checkSignalling(master));
  const video = await unlessFaulty(title.video());

  for (const track of title.tracks) {
    await survey.attempt(track.select, async () => {
      const playlist = await title.playlist(track.rendition?.uri);
      survey.add([...checkMediaPlaylist(playlist), ...(video ? checkAgainstVideo(playlist, video) : [])], track.select);
      const loaded = await loadTrack(title, track, reading);
      const codec = loaded.parts[0]?.mp4?.track.codec ?? loaded.format;
      if (master && track.rendition && codec) survey.add(checkCodecs(master, track.rendition, codec), track.select);
      for (const part of loaded.parts) survey.add(checkPart(playlist, part), track.select);
      const subtitles = await loaded.decode();
      const { cues, end = ZERO } = subtitles;
      // A track that lies wholly outside the programme cannot be judged, and its findings say why.
      const shows = cues.length === 0 || cues.some((cue) => cue.end > 0 && cue.start < end);
      if (shows || !survey.hasErrors(track.select))
        tracks.push({ id: track.select, subtitles, plan: planOf(loaded, end) });
    });
  }

  const text = new Set(title.tracks.map(({ rendition }) => rendition?.uri));
  const media = master ? [...master.variants, ...master.renditions].flatMap(({ uri }) => uri ?? []) : [undefined];
  for (const uri of new Set(media)) {
    if (text.has(uri)) continue;
    await survey.attempt(undefined, async () => {
      const playlist = await title.playlist(uri);
      survey.add(checkMediaPlaylist(playlist));
      await openEnds(playlist);
    });
  }
  await survey.attempt(undefined, async () => {
    const channels = signalledChannels(title).size > 0 ? await listCaptions(title, reading) : [];
    for (const channel of channels) tracks.push({ id: channel.select, subtitles: channel.read() });
  });
  return survey.finish();
}

function checkPart({ source }: MediaPlaylist, { span, segments, files, mp4, text }: LoadedPart): Finding[] {
  const [missing, [first = 0]] = [files.describeMissing(), files.missing];
  const { line, index = 0 } = segments[first]?.segment ?? {};
  const findings: Finding[] = [
    ...(missing === undefined
      ? []
      : [{ ...MISSING, severity: 'error', message: missing, line, segment: index + 1 } as const]),
    ...checkTextSegments(text, span),
    ...(mp4 ? checkMp4Segments(segments, mp4, span.window.shift) : []),
    // A missing segment has been reported as that, and need not be again as a gap.
    ...(mp4 ? checkTextTrack(mp4.track, mp4.runs) : []).filter(
      ({ code }) => missing === undefined || code !== 'mp4-gap',
    ),
  ];
  return findings.map((finding) => ({ ...finding, input: finding.input ?? source.name }));
}

/** Video and audio are not cuepack's to judge, but their first and last files show whether the playlist fits them. */
async function openEnds({ source, segments }: MediaPlaylist): Promise<void> {
  const listed = segments.filter(({ gap }) => !gap);
  const parts = [listed[0]?.init, listed[0], listed.at(-1)];
  for (const reference of new Set(parts.flatMap((part) => part?.reference ?? []))) await source.follow(reference);
}

function planOf({ parts }: LoadedTrack, end: Flicks): SegmentPlan | undefined {
  const edges = [ZERO];
  for (const { time } of parts.flatMap(({ segments }) => segments)) {
    if (time.start < end - MILLISECOND && time.start >= (edges.at(-1) ?? ZERO) + MILLISECOND) edges.push(time.start);
  }
  return end > 0 && edges.length > 1 ? { edges: [...edges, end], timescale: TS_CLOCK } : undefined;
}
