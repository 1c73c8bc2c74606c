import type { Cue } from '../../../model/cue.js';
import { LIMITS } from '../../../model/limits.js';
import { fromMillis, later, type Flicks } from '../../../model/time.js';

/** Periods and the text in them are rounded on different clocks, which leaves seams of a tick or two. */
const SEAM = fromMillis(5);

const lookOf = ({ lines, placement, images }: Cue): string =>
  JSON.stringify([lines, placement, images?.map(({ data }) => data.length)]);

/**
 * One list from the cues of consecutive segments or periods. A cue that one piece repeats or continues from the piece
 * before comes out once; equal cues within one piece are the author's, and stay.
 */
export function joinCues(pieces: Iterable<{ readonly start: Flicks; readonly cues: readonly Cue[] }>): Cue[] {
  const joined: Cue[] = [];
  let open = new Map<string, number[]>();
  for (const { start, cues } of pieces) {
    const stillOpen = new Map<string, number[]>();
    for (const cue of cues) {
      const look = lookOf(cue);
      const candidates = cue.start <= start + SEAM ? (open.get(look) ?? []) : [];
      const found = candidates.findLastIndex((index) => {
        const before = joined[index];
        return before !== undefined && (before.start === cue.start || Math.abs(before.end - cue.start) <= SEAM);
      });
      const [index = joined.length] = found === -1 ? [] : candidates.splice(found, 1);
      const before = joined[index];
      joined[index] = before ? { ...before, end: later(before.end, cue.end) } : cue;
      const alike = stillOpen.get(look) ?? [];
      if (alike.length < LIMITS.cuesOnScreen) alike.push(index);
      else alike[index % LIMITS.cuesOnScreen] = index;
      stillOpen.set(look, alike);
    }
    open = stillOpen;
  }
  return joined;
}
