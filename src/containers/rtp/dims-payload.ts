// The RTP payload format of DIMS (3GPP TS 26.142): a byte of R(1) A(1) T(3) CTR(3), then whole units or a piece of one.
import {
  LARGEST_BODY_BYTES,
  readDimsSample,
  UnitFlag,
  writeDimsSample,
  type DimsUnit,
} from '../../formats/graphics/dims-units.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { Sample } from '../../model/sample.js';
import type { Flicks } from '../../model/time.js';
import type { TimedPayload } from './receive/programme-time.js';
import type { Bundle, Payload } from './send/bundle.js';

const PacketType = { Whole: 0, First: 1, Middle: 2, Last: 3 } as const;
const RANDOM_ACCESS = 0x40;
export const COUNTER_WRAP = 8;

const typeOf = (payload: Uint8Array): number => ((payload[0] ?? 0) >> 3) & 7;
const counterOf = (payload: Uint8Array): number => (payload[0] ?? 0) & 7;

export function isSoundDimsPayload(payload: Uint8Array): boolean {
  const type = typeOf(payload);
  if (type !== PacketType.Whole) return type <= PacketType.Last && payload.length > 1;
  try {
    return [...readDimsSample(payload.subarray(1))].length > 0;
  } catch (error) {
    if (error instanceof CuepackError) return false;
    throw error;
  }
}

function packetsOf(unit: DimsUnit, counter: number, room: number): Uint8Array[] {
  const packet = (type: number, body: Uint8Array): Uint8Array => {
    const begins = type <= PacketType.First && (unit.flags & UnitFlag.randomAccess) !== 0;
    return Buffer.concat([Uint8Array.of((begins ? RANDOM_ACCESS : 0) | (type << 3) | counter), body]);
  };
  const whole = writeDimsSample(unit);
  if (1 + whole.length <= room) return [packet(PacketType.Whole, whole)];
  // Pieces leave out the unit's length, and there are at least two of them.
  const bare = whole.subarray(2);
  const size = Math.min(room - 1, bare.length - 1);
  const pieces = Math.ceil(bare.length / size);
  return Array.from({ length: pieces }, (_, at) => {
    const type = at === 0 ? PacketType.First : at === pieces - 1 ? PacketType.Last : PacketType.Middle;
    return packet(type, bare.subarray(at * size, (at + 1) * size));
  });
}

/** Each sample as its packets. The counter says how many units of high priority came before. */
export function packScenes(samples: readonly Sample[], room: number): Bundle[] {
  let counter = 0;
  return samples.map(({ start, data }) => {
    const packets = [...readDimsSample(data)].flatMap((unit) => {
      const own = packetsOf(unit, counter, room);
      if (unit.flags & UnitFlag.priority) counter = (counter + 1) % COUNTER_WRAP;
      return own;
    });
    const payloads = packets.map((each, at): Payload => ({ marker: at === packets.length - 1, data: each }));
    return { time: start, payloads, standalone: payloads };
  });
}

export interface ReceivedScene {
  readonly time: Flicks;
  /** The sample as a file stores it; absent if pieces of it were lost. */
  readonly data?: Uint8Array;
  readonly counter: number;
}

/** A sample for each timestamp. Only sequence numbers put pieces in order, so they have to run without a gap. */
export function joinScenes(payloads: readonly TimedPayload[]): ReceivedScene[] {
  const byTime = new Map<Flicks, Map<number, TimedPayload>>();
  for (const payload of payloads) {
    const packets = byTime.get(payload.time) ?? new Map<number, TimedPayload>();
    for (const sequence of payload.sequences) packets.set(sequence, payload);
    byTime.set(payload.time, packets);
  }
  return Array.from(byTime, ([time, packets]) => {
    const inOrder = [...packets].sort(([a], [b]) => a - b);
    return { time, data: wholeCopy(inOrder), counter: counterOf(inOrder[0]?.[1].data ?? Uint8Array.of()) };
  });
}

function wholeCopy(packets: readonly (readonly [number, TimedPayload])[]): Uint8Array | undefined {
  let [sample, pieces]: [Uint8Array[], Uint8Array[] | undefined] = [[], undefined];
  let expected = NaN;
  for (const [sequence, { data, marker }] of packets) {
    if (sequence !== expected) [sample, pieces] = [[], undefined];
    expected = sequence + 1;
    const [type, body] = [typeOf(data), data.subarray(1)];
    if (type === PacketType.Whole) sample.push(body);
    else if (type === PacketType.First) pieces = [body];
    else if (pieces) pieces.push(body);
    else continue;
    if (type === PacketType.Last) {
      const unit = Buffer.concat(pieces ?? []);
      if (unit.length > 1 + LARGEST_BODY_BYTES) return undefined;
      sample.push(writeDimsSample({ flags: unit.readUInt8(0), body: unit.subarray(1) }));
      pieces = undefined;
    }
    if (marker && !pieces) return Buffer.concat(sample);
  }
  return undefined;
}
