import { later, subtract, toTicks, ZERO, type Flicks, type Interval } from '../../../model/time.js';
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
  /** Just after a skipped period: the presentation's time at this one's start. */
  readonly resumesAt?: Flicks;
}

/** How the text lies in a presentation. The plan is in programme time, which runs on from period to period. */
export interface TextTimeline {
  readonly layout: Layout;
  readonly plan: SegmentPlan;
  readonly periods: readonly TextPeriod[];
}

export const spanOf = ({ edges }: SegmentPlan, { first, last }: TextPeriod): Interval => ({
  start: edges[first] ?? ZERO,
  end: edges[last] ?? ZERO,
});

/** Periods with no break between them. */
export interface TextRun {
  readonly periods: TextPeriod[];
  /** What the text's own clock reads, less programme time. */
  delay: Flicks;
}

/**
 * After a break the text's clock is set to the presentation's, so that a player has no offset to apply: Shaka Player
 * loses the offset of text that it loads while video from before the break still arrives. And a presentationTimeOffset
 * cannot be negative, so text for a video that starts late must itself start as late.
 */
export function runsOf({ plan, periods }: TextTimeline): TextRun[] {
  const runs: TextRun[] = [];
  for (const period of periods) {
    let run = runs.at(-1);
    if (!run || period.resumesAt !== undefined) runs.push((run = { periods: [], delay: ZERO }));
    run.periods.push(period);
    const atStart = subtract(spanOf(plan, period).start, period.lead);
    run.delay = later(run.delay, subtract(period.resumesAt ?? ZERO, atStart));
  }
  return runs;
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
