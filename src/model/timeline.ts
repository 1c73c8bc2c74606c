import type { Cue } from './cue.js';
import { toTicks, type Flicks, type Interval } from './time.js';

/** Where a track is cut. */
export interface SegmentPlan {
  /** Rising times: segment `i` runs from `edges[i]` to `edges[i + 1]`, and the last edge is the programme's end. */
  readonly edges: readonly Flicks[];
  /** Ticks a second in the container, 1000 or more. */
  readonly timescale: number;
}

/** A stretch in which nothing changes, with what is on screen, in the track's order. */
export interface Screen<T extends Interval = Cue> extends Interval {
  readonly cues: readonly T[];
}

export function* segmentsOf(plan: SegmentPlan): Generator<Interval> {
  let start: Flicks | undefined;
  for (const end of plan.edges) {
    if (start !== undefined) yield { start, end };
    start = end;
  }
}

/** Each segment with the cues that touch it, unclipped. `cues` is sorted by start. */
export function* cuesBySegment<T extends Interval>(cues: readonly T[], plan: SegmentPlan): Generator<Screen<T>> {
  let open: T[] = [];
  let next = 0;
  for (const { start, end } of segmentsOf(plan)) {
    open = open.filter((cue) => cue.end > start);
    for (let cue = cues[next]; cue && cue.start < end; cue = cues[++next]) {
      if (cue.end > start) open.push(cue);
    }
    yield { start, end, cues: open };
  }
}

/**
 * Each segment as the screens that tile it: a new one at every cue start and end, and an empty one in each silence.
 * Changes that fall on one tick of the container count as one, so no screen rounds to zero duration.
 * `cues` is sorted by start.
 */
export function* screensBySegment<T extends Interval>(cues: readonly T[], plan: SegmentPlan): Generator<Screen<T>[]> {
  const tick = (time: Flicks): number => toTicks(time, plan.timescale);
  let showing: T[] = [];
  let next = 0;
  for (const segment of segmentsOf(plan)) {
    const screens: Screen<T>[] = [];
    const lastTick = tick(segment.end);
    for (let start = segment.start; start < segment.end;) {
      const now = tick(start);
      showing = showing.filter((cue) => tick(cue.end) > now);
      for (let cue = cues[next]; cue && tick(cue.start) <= now; cue = cues[++next]) {
        if (tick(cue.end) > now) showing.push(cue);
      }
      let end = cues[next]?.start ?? segment.end;
      for (const cue of showing) if (cue.end < end) end = cue.end;
      if (tick(end) >= lastTick) end = segment.end;
      screens.push({ start, end, cues: showing });
      start = end;
    }
    yield screens;
  }
}
