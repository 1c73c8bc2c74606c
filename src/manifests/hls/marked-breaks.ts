import { fromSeconds } from '../../model/time.js';
import type { Line } from './lines.js';
import type { Segment } from './media-playlist.js';

const STATED = /^(?:.*\bDURATION=)?"?(\d+(?:\.\d+)?)/i;

/** The segments from each EXT-X-CUE-OUT to its EXT-X-CUE-IN or, where it has none, for as long as it says. */
export function segmentsInBreaks(lines: readonly Line[], segments: readonly Segment[]): Set<Segment> {
  const marks = lines.filter(({ tag }) => tag === 'EXT-X-CUE-OUT' || tag === 'EXT-X-CUE-IN');
  const inside = new Set<Segment>();
  let [next, left] = [0, 0];
  for (const segment of segments) {
    for (let mark = marks[next]; mark && mark.number < segment.line; mark = marks[++next]) {
      const stated = marks[next + 1]?.tag === 'EXT-X-CUE-IN' ? undefined : STATED.exec(mark.value)?.[1];
      left = mark.tag === 'EXT-X-CUE-IN' ? 0 : stated === undefined ? Infinity : fromSeconds(Number(stated));
    }
    // A stated length is nominal, so a segment belongs to the side that has most of it.
    if (left > segment.duration / 2) inside.add(segment);
    left -= segment.duration;
  }
  return inside;
}
