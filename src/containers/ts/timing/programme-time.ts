import { countLeading } from '../../../model/search.js';
import { flicks, type Flicks } from '../../../model/time.js';
import { clockDifference, FLICKS_PER_TICK, wrapClock } from '../clock.js';
import type { Anchor } from './time-bases.js';

interface Anchored {
  /** By offset. */
  readonly anchors: readonly Anchor[];
}

function anchorAt({ anchors }: Anchored, offset: number): Anchor {
  const passed = countLeading(anchors.length, (index) => (anchors[index]?.offset ?? 0) <= offset);
  return anchors[Math.max(passed - 1, 0)] ?? { offset: 0, pts: 0, ticks: 0 };
}

/** The programme time of a PTS or PCR, wrapped or not, that was read in the packet at `offset`. */
export function programmeTime(programme: Anchored, pts: number, offset: number): Flicks {
  const anchor = anchorAt(programme, offset);
  return flicks((anchor.ticks + clockDifference(pts, anchor.pts)) * FLICKS_PER_TICK);
}

/** The 33-bit PTS that stands for `time` in a packet at `offset`. */
export function ptsAt(programme: Anchored, time: Flicks, offset: number): number {
  const anchor = anchorAt(programme, offset);
  return wrapClock(anchor.pts + Math.round(time / FLICKS_PER_TICK) - anchor.ticks);
}
