import { simulate } from '../../checks/htd/model.js';
import type { HtdViolation } from '../../checks/htd/verdict.js';
import { fromSeconds, MILLISECOND, type Interval } from '../../model/time.js';
import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import type { AccessUnit, TextStream } from '../../text-stream/stream.js';

/** Where a stream's failures come from. */
export interface Trouble {
  /** Every sample that has a part in one. */
  readonly spans: readonly Interval[];
  /** The fewest of them, nearest first, whose modifiers would make up for the bytes that are late. */
  readonly styled: readonly Interval[];
}

const spanOf = ({ time, end }: AccessUnit): Interval => ({ start: time, end });

/** The time that it takes to fill the buffer, and so the furthest back that a late delivery can have its cause. */
const REACH = SAMPLE_BUFFER_BYTES * BYTE_TIME;

/**
 * A sample is late because of those since the buffer was last full: what came before then cannot help it.
 * `delivered` is what only real delivery breaks, by rising time.
 */
export function findTrouble({ accessUnits }: TextStream, delivered: readonly HtdViolation[]): Trouble {
  const { complete, fill } = simulate(accessUnits);
  let next = 0;
  const spans: Interval[] = [];
  const styled: Interval[] = [];
  let since: AccessUnit[] = [];
  let candidates: AccessUnit[] = [];
  let saved = 0;
  accessUnits.forEach((unit, position) => {
    let late = (complete[position] ?? 0) - unit.time;
    for (let each; (each = delivered[next]) && fromSeconds(each.time) < unit.time + MILLISECOND / 2; next++) {
      late = Math.max(late, BYTE_TIME, fromSeconds(each.lateSeconds ?? 0));
    }
    const lateBytes = late / BYTE_TIME;
    const upcoming = delivered[next];
    const full =
      fill[position] === SAMPLE_BUFFER_BYTES && !(upcoming && fromSeconds(upcoming.time) - unit.time < REACH);
    if (lateBytes <= 0 && full) [since, candidates, saved] = [[], [], 0];
    if (unit.sampleBytes > SAMPLE_BUFFER_BYTES) {
      spans.push(spanOf(unit));
      if (unit.sample.textBytes <= SAMPLE_BUFFER_BYTES) styled.push(spanOf(unit));
      return;
    }
    if (unit.sampleBytes > 0) since.push(unit);
    if (unit.sampleBytes > unit.sample.textBytes) candidates.push(unit);
    if (lateBytes <= 0) return;
    for (const each of since.splice(0)) spans.push(spanOf(each));
    for (let each; saved < lateBytes && (each = candidates.pop()); saved += each.sampleBytes - each.sample.textBytes) {
      styled.push(spanOf(each));
    }
  });
  return { spans, styled };
}
