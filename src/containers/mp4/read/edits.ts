import type { Diagnostics } from '../../../model/diagnostics.js';
import { countLeading } from '../../../model/search.js';
import { add, fromTicks, subtract, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import type { Movie, Mp4Track } from './movie.js';

/** A stretch of a track's media time that is shown, and what to add to it for presentation time. */
export interface Showing extends Interval {
  readonly shift: Flicks;
  /** Whether the sample at `start` stands still until `end`. */
  readonly dwell: boolean;
}

const FOREVER = Infinity as Flicks;
const EVERYTHING = { start: -Infinity as Flicks, end: FOREVER, dwell: false };

/** What the edit list shows (ISO/IEC 14496-12, 8.6.6), in presentation order. */
export function showingsOf(movie: Movie, track: Mp4Track, diagnostics: Diagnostics): Showing[] {
  const showings: Showing[] = [];
  const timescale = movie.timescale === 0 ? track.timescale : movie.timescale;
  let elapsed = 0n;
  track.edits.forEach(({ duration, mediaTime, rate }, index) => {
    const at = fromTicks(elapsed, timescale);
    elapsed += duration;
    if (mediaTime < 0n) return;
    if (rate !== 0 && rate !== 1) {
      diagnostics.once('mp4-edit-rate', `an edit of track ${track.id} plays at another speed; read at normal speed`);
    }
    const start = fromTicks(mediaTime, track.timescale);
    // When a fragmented file's edit list is written, nobody knows yet how long the media will be.
    const open = index === track.edits.length - 1 && (duration === 0n || movie.fragmented);
    const end = open ? FOREVER : add(start, subtract(fromTicks(elapsed, timescale), at));
    // A lone edit with a rate of 0 comes from a writer that left the field out.
    const dwell = rate === 0 && !open && track.edits.length > 1;
    if (end > start) showings.push({ start, end, shift: subtract(at, start), dwell });
  });
  if (showings.length > 0) return showings;
  return [{ ...EVERYTHING, shift: elapsed === 0n ? ZERO : fromTicks(elapsed, timescale) }];
}

/** How far an edit's end may be off, as it is counted on the movie's coarser clock. */
export const editTolerance = (movie: Movie): Flicks => fromTicks(1, Math.max(movie.timescale, 100));

/** The index of the last item that starts at or before `time`; -1 if there is none. `items` is sorted by start. */
export function lastStartingBy(items: readonly Interval[], time: Flicks): number {
  return countLeading(items.length, (index) => (items[index]?.start ?? FOREVER) <= time) - 1;
}
