// The sample buffer of the Hypothetical Text Decoder (ISO/IEC 14496-17, 7.7). Every time is a whole number of flicks.
import { BYTE_TIME, SAMPLE_BUFFER_BYTES, stretchesOf } from '../../text-stream/delivery.js';
import type { AccessUnit } from '../../text-stream/stream.js';

/** What happened to each access unit. */
export interface Timings {
  /** When its last byte entered. */
  readonly complete: Float64Array;
  /** The sample buffer's fill just before its sample left. */
  readonly fill: Float64Array;
}

export interface Simulation extends Timings {
  /** When its descriptions and the header of its first unit had entered. */
  readonly described: Float64Array;
}

/** A sample larger than the buffer would stop the decoder for good. It takes its time to pass, but is not held. */
export const heldBytes = (sampleBytes: number): number => (sampleBytes > SAMPLE_BUFFER_BYTES ? 0 : sampleBytes);

/**
 * Bytes enter at the full rate whenever the buffer is not full. Delivery starts early enough for the buffer to be as
 * full as it can be when the first sample is shown. A late sample leaves as soon as it is complete.
 */
export function simulate(units: readonly AccessUnit[]): Simulation {
  const complete = new Float64Array(units.length);
  const described = new Float64Array(units.length);
  const fills = new Float64Array(units.length);
  // The unit that is entering, its stretch, and how much of that is still to come.
  let entering = 0;
  let stretches: readonly number[] | undefined;
  let turn = 0;
  let left = 0;
  let clock = 0;
  let fill = 0;

  const begin = (unit: AccessUnit | undefined): void => {
    stretches = unit?.fragments && stretchesOf(unit);
    turn = 0;
    left = stretches?.[0] ?? (unit ? unit.size - unit.sampleBytes : 0);
  };

  /** Lets in the bytes that are complete by `time`, up to the end of unit `last`. */
  const deliver = (time: number, last: number): void => {
    for (let unit; entering <= last && (unit = units[entering]) && fill < SAMPLE_BUFFER_BYTES;) {
      const held = turn % 2 === 1 && unit.sampleBytes <= SAMPLE_BUFFER_BYTES;
      const room = held ? SAMPLE_BUFFER_BYTES - fill : Infinity;
      const bytes = Math.min(left, room, Math.floor((time - clock) / BYTE_TIME));
      if (bytes <= 0) return;
      clock += bytes * BYTE_TIME;
      left -= bytes;
      if (held) fill += bytes;
      if (left > 0) return;
      if (turn++ === 0) described[entering] = clock;
      left = stretches ? (stretches[turn] ?? 0) : turn === 1 ? unit.sampleBytes : 0;
      if (left === 0) {
        complete[entering++] = clock;
        begin(units[entering]);
      }
    }
  };

  begin(units[0]);
  deliver(Infinity, Infinity);
  const preroll = clock - (units[0]?.time ?? 0);
  for (let position = 0; position <= entering && position < units.length; position++) {
    complete[position] = (complete[position] ?? 0) - preroll;
    described[position] = (described[position] ?? 0) - preroll;
  }
  clock -= preroll;

  units.forEach((unit, position) => {
    deliver(unit.time, Infinity);
    deliver(Infinity, position);
    if (fill === SAMPLE_BUFFER_BYTES) clock = Math.max(clock, unit.time);
    fills[position] = fill;
    fill -= heldBytes(unit.sampleBytes);
  });
  return { complete, described, fill: fills };
}
