import { asBuffer } from '../../../bytes/reader.js';
import type { CheckedRun } from '../../../checks/mp4/check-track.js';
import { readStoredTrack, type Mp4Track } from '../../../containers/mp4/read.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../model/sample.js';
import { add, ZERO, type Flicks } from '../../../model/time.js';
import { isTextTrack } from '../mp4-text.js';
import { originIn, type SegmentFiles } from './parts.js';
import { clipTo, type PeriodWindow } from './windows.js';

/** One period of a track in MP4, with its samples in period time. */
export interface Mp4Piece {
  readonly track: Mp4Track;
  readonly stored: StoredTrack;
  /** With the index of the manifest's segment that each came from. */
  readonly runs: readonly (CheckedRun & { readonly segment: number })[];
}

export async function loadMp4Piece(files: SegmentFiles, diagnostics: Diagnostics): Promise<Mp4Piece> {
  const { file, segments } = await files.openMovie(diagnostics);
  const track = file.tracks.find(isTextTrack);
  if (!track)
    throw diagnostics.error('no-text-track', `the manifest calls ${file.part.source.name} text, and it holds none`);
  const runs: Mp4Piece['runs'][number][] = [];
  const stored = await readStoredTrack(file, track, diagnostics, {
    segments,
    origin: originIn(files.segments, track.timescale),
    onRun: ({ base, samples, fragment, window }) =>
      runs.push({ base, samples, fragment, input: window.source.name, segment: files.current }),
  });
  return { track, stored, runs };
}

/** The periods' samples as one track in programme time, so that the codec can put together what the periods cut. */
export function joinSamples(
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
