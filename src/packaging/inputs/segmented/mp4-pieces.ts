import { asBuffer } from '../../../bytes/reader.js';
import type { CheckedRun } from '../../../checks/mp4/check-track.js';
import { readStoredTrack, type Mp4File, type Mp4Track, type Segments } from '../../../containers/mp4/read/read.js';
import type { Cue } from '../../../model/cue.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../model/sample.js';
import { add, ZERO, type Flicks } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { decodeTextTrack, isTextTrack } from '../mp4/text.js';
import { joinCues } from './join-cues.js';
import { clipTo, type PeriodWindow } from './period-window.js';
import type { SegmentFiles } from './segment-files.js';

/** One period of a track in MP4, with its samples in period time. */
export interface Mp4Piece {
  readonly track: Mp4Track;
  readonly stored: StoredTrack;
  /** With the index of the manifest's segment that each came from. */
  readonly runs: readonly (CheckedRun & { readonly segment: number })[];
}

/** `originIn` gives the period's time 0 in the track's own ticks. */
export async function loadMp4Piece(
  files: SegmentFiles,
  { file, segments }: { file: Mp4File; segments: Segments },
  originIn: (timescale: number) => bigint,
  diagnostics: Diagnostics,
): Promise<Mp4Piece> {
  const track = file.tracks.find(isTextTrack);
  if (!track)
    throw diagnostics.error('no-text-track', `the manifest calls ${file.part.source.name} text, and it holds none`);
  const runs: Mp4Piece['runs'][number][] = [];
  const stored = await readStoredTrack(file, track, diagnostics, {
    segments,
    origin: originIn(track.timescale),
    onRun: ({ base, samples, fragment, window }) =>
      runs.push({ base, samples, fragment, input: window.source.name, segment: files.current }),
  });
  return { track, stored, runs };
}

/** The cues of a track's periods in programme time; undefined if there are none in MP4. */
export async function decodeMp4Pieces(
  pieces: readonly (Mp4Piece & { window: PeriodWindow })[],
  diagnostics: Diagnostics,
): Promise<Subtitles | undefined> {
  const [first] = pieces;
  if (!first) return undefined;
  const other = pieces.find(({ track }) => track.codec !== first.track.codec);
  if (other)
    throw diagnostics.error(
      'track-codec-changes',
      `the track changes from ${first.track.codec} to ${other.track.codec}`,
    );
  const subtitles = await decodeTextTrack(first.track, joinSamples(first.stored, pieces), diagnostics);
  if (pieces.length === 1) return subtitles;

  const byPeriod = pieces.map(({ window }) => ({ start: window.start, cues: [] as Cue[] }));
  let index = 0;
  for (const cue of subtitles.cues.toSorted((a, b) => a.start - b.start)) {
    while (cue.start >= (byPeriod[index + 1]?.start ?? Infinity)) index++;
    byPeriod[index]?.cues.push(cue);
  }
  return { ...subtitles, cues: joinCues(byPeriod) };
}

/** The periods' samples as one track in programme time, so that the codec can put together what the periods cut. */
function joinSamples(
  first: StoredTrack,
  pieces: readonly { stored: StoredTrack; window: PeriodWindow }[],
): StoredTrack {
  const descriptions: Uint8Array[] = [];
  const indexes = new Map<string, number>();
  const indexOf = (description: Uint8Array): number => {
    const key = asBuffer(description).toString('latin1');
    const index = indexes.get(key) ?? descriptions.push(description) - 1;
    indexes.set(key, index);
    return index;
  };
  const samples: Sample[] = [];
  const cuts: Flicks[] = [];
  for (const { stored, window } of pieces) {
    const own = stored.descriptions.map(indexOf);
    for (const cut of stored.cuts ?? []) cuts.push(add(cut, window.shift));
    for (const sample of stored.samples) {
      const shown = clipTo(window, {
        ...sample,
        start: add(sample.start, window.shift),
        end: add(sample.end, window.shift),
        shift: add(sample.shift ?? ZERO, window.shift),
        description: own[sample.description ?? 0],
      });
      if (shown) samples.push(shown);
    }
  }
  return { ...first, descriptions, samples, cuts };
}
