import { countLeading } from '../model/search.js';
import { FLICKS_PER_SECOND, type Flicks } from '../model/time.js';
import type { AccessUnit, TextStream } from './stream.js';
import { HEADER_BYTES } from './ttu.js';

/** The base level of the Hypothetical Text Decoder (ISO/IEC 14496-17, Table 8), with 1 kb as 1,000 bits. */
export const BITS_PER_SECOND = 10_000;
export const SAMPLE_BUFFER_BYTES = 8192;
export const DESCRIPTION_BUFFER_BYTES = 4096;

/** The time in which one byte enters the decoder: 0.8 ms, a whole number of flicks. */
export const BYTE_TIME = ((8 * FLICKS_PER_SECOND) / BITS_PER_SECOND) as Flicks;

/** An access unit's bytes as stretches that take turns: bytes that only use the rate, then sample bytes, and so on. */
export function stretchesOf({ size, sampleBytes, fragments }: AccessUnit): number[] {
  if (!fragments) return [size - sampleBytes, sampleBytes];
  const stretches = fragments.flatMap(({ type, body }) => [HEADER_BYTES[type], body.length]);
  const [, ...rest] = stretches;
  return [size - rest.reduce((sum, bytes) => sum + bytes, 0), ...rest];
}

/** For each unit, the last time at which its first byte can start, if it and all later units are to be on time. */
export function latestStarts(units: readonly Pick<AccessUnit, 'time' | 'size'>[]): Float64Array {
  const starts = new Float64Array(units.length);
  let latest = Infinity;
  for (let position = units.length - 1, unit; (unit = units[position]); position--) {
    latest = Math.min(latest, unit.time) - unit.size * BYTE_TIME;
    starts[position] = latest;
  }
  return starts;
}

/** When the bytes of each access unit may be sent, in programme time. `unit` is a position in `accessUnits`. */
export interface DeliverySchedule {
  /** From when the sample buffer has room for the unit's first `bytes` bytes, or all; -Infinity if it always has. */
  earliest(unit: number, bytes?: number): Flicks;
  /** By when the unit's byte at `offset` must be there, for it and all after it to enter the decoder in time. */
  latest(unit: number, offset?: number): Flicks;
}

export function deliverySchedule({ accessUnits }: TextStream): DeliverySchedule {
  const starts = latestStarts(accessUnits);
  // The sample bytes up to the end of each unit. One that can never fit waits only for an empty buffer.
  const totals = new Float64Array(accessUnits.length);
  accessUnits.reduce((sum, unit, at) => (totals[at] = sum + Math.min(unit.sampleBytes, SAMPLE_BUFFER_BYTES)), 0);

  const sampleBytesWithin = (unit: AccessUnit, bytes: number): number => {
    let [left, held] = [bytes, 0];
    stretchesOf(unit).forEach((stretch, turn) => {
      if (turn % 2 === 1) held += Math.min(stretch, left);
      left = Math.max(left - stretch, 0);
    });
    return Math.min(held, SAMPLE_BUFFER_BYTES);
  };

  return {
    earliest(position, bytes = Infinity) {
      const unit = accessUnits[position];
      const excess = (totals[position - 1] ?? 0) + (unit ? sampleBytesWithin(unit, bytes) : 0) - SAMPLE_BUFFER_BYTES;
      if (excess <= 0) return -Infinity as Flicks;
      const freeing = countLeading(position, (index) => (totals[index] ?? 0) < excess);
      return accessUnits[freeing]?.time ?? (-Infinity as Flicks);
    },
    latest: (position, offset = 0) => ((starts[position] ?? Infinity) + offset * BYTE_TIME) as Flicks,
  };
}
