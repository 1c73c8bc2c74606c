import { createHash } from 'node:crypto';
import type { Cue } from '../../../model/cue.js';
import { LIMITS } from '../../../model/limits.js';
import { fromMillis, later, type Flicks } from '../../../model/time.js';

/** Periods and the text in them are rounded on different clocks, which leaves seams of a tick or two. */
const SEAM = fromMillis(5);

const digest = (data: Uint8Array): string => createHash('sha256').update(data).digest('base64');

const lookOf = ({ lines, placement, images }: Cue): string =>
  JSON.stringify([lines, placement, images?.map((image) => ({ ...image, data: digest(image.data) }))]);

export interface CuePiece {
  /** Only a cue that has begun by then can be from the piece before. */
  readonly start: Flicks;
  readonly cues: readonly Cue[];
  /** Whether its writer is known to repeat cues whole, so that one that begins where its like ends is another cue. */
  readonly uncut?: boolean;
}

/**
 * One list from the cues of consecutive segments or periods. A cue that one piece repeats or continues from the piece
 * before comes out once; equal cues within one piece are the author's, and stay.
 */
export function joinCues(pieces: Iterable<CuePiece>): Cue[] {
  const joined: Cue[] = [];
  let open = new Map<string, number[]>();
  for (const { start, cues, uncut } of pieces) {
    const stillOpen = new Map<string, number[]>();
    for (const cue of cues) {
      const look = lookOf(cue);
      const candidates = cue.start <= start + SEAM ? (open.get(look) ?? []) : [];
      const among = (fits: (before: Cue) => boolean): number =>
        candidates.findLastIndex((index) => joined[index] !== undefined && fits(joined[index]));
      const repeated = among((before) => Math.abs(before.start - cue.start) <= SEAM);
      const found =
        repeated !== -1 || uncut
          ? repeated
          : among((before) => before.start < cue.start && cue.start <= before.end + SEAM);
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
