import { toTicks, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { Layout } from '../manifest-options.js';

/** A period that carries text. */
export interface TextPeriod {
  /** The indexes of its first and last edge in the plan. */
  readonly first: number;
  readonly last: number;
  /** The period's own time at its first edge: more than 0 where the video starts late. */
  readonly lead: Flicks;
  /** For the number layout: the ticks from each segment's start to the next. */
  readonly step?: number;
}

/** How the text lies in a presentation: one clock, in programme time, that runs on from period to period. */
export interface TextTimeline {
  readonly layout: Layout;
  readonly plan: SegmentPlan;
  readonly periods: readonly TextPeriod[];
}

export function segmentTicks({ edges, timescale }: SegmentPlan): number[] {
  const ticks = edges.map((edge) => toTicks(edge, timescale));
  return ticks.slice(1).map((end, at) => end - (ticks[at] ?? 0));
}

/** The one duration that describes these segments, if there is one: only the last may differ, and only by being shorter. */
export function evenStep(durations: readonly number[]): number | undefined {
  const [step = 0] = durations;
  const fits = (duration: number, at: number): boolean =>
    duration === step || (duration < step && at === durations.length - 1);
  return durations.every(fits) ? step : undefined;
}
