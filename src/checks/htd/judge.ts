import { segmentsOf, type SegmentPlan } from '../../model/timeline.js';
import type { TextConfig } from '../../text-stream/config.js';
import { DESCRIPTION_BUFFER_BYTES, latestStarts, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import type { Timings } from './model.js';
import type { HtdSegment, HtdVerdict, HtdViolation } from './verdict.js';
import { descriptionOverflow, reported, tooLarge, underflow, type JudgedUnit } from './violations.js';

const NONE: readonly HtdViolation[] = [];

/** Violations by the position of the unit that they belong to. */
export class Violations {
  private readonly byUnit = new Map<number, HtdViolation[]>();

  add(position: number, violation: HtdViolation): void {
    const list = this.byUnit.get(position);
    if (list) list.push(violation);
    else this.byUnit.set(position, [violation]);
  }

  of(position: number): readonly HtdViolation[] {
    return this.byUnit.size === 0 ? NONE : (this.byUnit.get(position) ?? NONE);
  }
}

export interface Evidence extends Timings {
  readonly config: TextConfig;
  /** In order of time. */
  readonly units: readonly JudgedUnit[];
  /** What has been found already. */
  readonly violations: Violations;
  /** What to do about a late sample. */
  readonly advice: string;
}

/** Sums up each segment. A violation belongs to the segment in which its sample is shown. */
export function judge({ config, units, complete, fill, violations, advice }: Evidence, plan: SegmentPlan): HtdVerdict {
  const outOfBand = config.descriptions.reduce((sum, { data }) => sum + data.length, 0);
  if (units[0] && outOfBand > DESCRIPTION_BUFFER_BYTES) {
    violations.add(0, descriptionOverflow(units[0], 'out-of-band', outOfBand));
  }
  const starts = latestStarts(units);
  const segments: HtdSegment[] = [];
  let position = 0;
  for (const { start, end } of segmentsOf(plan)) {
    const preroll = Math.max(start - (starts[position] ?? start), 0);
    const found: HtdViolation[] = [];
    let peak = 0;
    let margin = Infinity;
    for (let unit; (unit = units[position]) && unit.segment <= segments.length; position++) {
      const spare = unit.time - (complete[position] ?? 0);
      margin = Math.min(margin, spare);
      peak = Math.max(peak, fill[position] ?? 0, unit.sampleBytes);
      if (unit.sampleBytes > SAMPLE_BUFFER_BYTES) found.push(tooLarge(unit));
      if (spare < 0) found.push(underflow(unit, -spare, advice));
      for (const violation of violations.of(position)) found.push(violation);
    }
    segments.push({
      number: segments.length + 1,
      start: reported(start),
      end: reported(end),
      pass: found.length === 0,
      peakBufferBytes: peak,
      marginSeconds: margin === Infinity ? 0 : reported(margin),
      prerollSeconds: reported(preroll),
      violations: found.length === 0 ? NONE : found,
    });
  }
  return { pass: segments.every(({ pass }) => pass), segments };
}
