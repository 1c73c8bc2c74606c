import type { Diagnostics } from '../../../model/diagnostics.js';
import { add, fromTicks, subtract, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import { lastStartingBy, showingsOf } from './edits.js';
import type { Mp4Track } from './movie.js';
import { sampleRuns, type Mp4File, type Segments } from './walk.js';

/** A sample of any track in presentation time, with its bytes still in the file. */
export interface PlacedSample extends Interval {
  readonly offset: number;
  readonly size: number;
  readonly sync: boolean;
  /** Which of the track's descriptions applies, counted from 0. */
  readonly description: number;
  /** False where the edit list hides the whole sample. It is still needed for decoding. */
  readonly shown: boolean;
  /** The sample's bytes, or `length` of them from `from`. Neighbouring reads share one request. */
  read(from?: number, length?: number): Promise<Uint8Array>;
}

export interface WalkOptions {
  /** The media segments that follow an init segment. */
  readonly segments?: Segments;
  /** Ticks that are subtracted from every time before it is rounded, such as a `presentationTimeOffset`. */
  readonly origin?: bigint;
}

/** A track's samples in decode order, some at a time, in flat memory. A sample that two edits show comes once. */
export async function* walkSamples(
  file: Mp4File,
  track: Mp4Track,
  diagnostics: Diagnostics,
  { segments, origin = 0n }: WalkOptions = {},
): AsyncGenerator<PlacedSample[]> {
  const showings = showingsOf(file, track, diagnostics).sort((a, b) => a.start - b.start);
  const originTime = fromTicks(origin, track.timescale);
  for await (const { base, samples, window } of sampleRuns(file, track, diagnostics, segments)) {
    const at = (ticks: number): Flicks => fromTicks(Number(base - origin) + ticks, track.timescale);
    yield samples.map(({ offset, size, sync, description, decodeTime, compositionOffset, duration }) => {
      const start = at(decodeTime + compositionOffset);
      const end = at(decodeTime + compositionOffset + duration);
      const lastMoment = add(end > start ? subtract(end, 1 as Flicks) : start, originTime);
      const index = lastStartingBy(showings, lastMoment);
      const showing = showings[Math.max(index, 0)];
      const shift = showing?.shift ?? ZERO;
      return {
        start: add(start, shift),
        end: add(end, shift),
        offset,
        size,
        sync,
        description,
        shown: index >= 0 && showing !== undefined && add(start, originTime) < showing.end,
        read: (from = 0, length = size) => window.read(offset + from, Math.min(length, size - from)),
      };
    });
  }
}
