// The RTP payload format of DIMS (3GPP TS 26.142): a byte of R(1) A(1) T(3) CTR(3), then whole units or a piece of one.
import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { Sample } from '../../model/sample.js';
import type { Flicks } from '../../model/time.js';
import type { Bundle, Payload } from './bundle.js';
import type { TimedPayload } from './programme-time.js';

const PacketType = { Whole: 0, First: 1, Middle: 2, Last: 3 } as const;
const UnitFlag = { randomAccess: 0x02, priority: 0x10 } as const;
const RANDOM_ACCESS = 0x40;
const LENGTH_BYTES = 2;
const LARGEST_UNIT_BYTES = 0xffff;
export const COUNTER_WRAP = 8;

const typeOf = (payload: Uint8Array): number => ((payload[0] ?? 0) >> 3) & 7;
const counterOf = (payload: Uint8Array): number => (payload[0] ?? 0) & 7;

/** The units of a sample or a packet, without their lengths; undefined if they do not fill it. */
function unitsOf(data: Uint8Array): Uint8Array[] | undefined {
  const units: Uint8Array[] = [];
  for (let rest = asBuffer(data); rest.length > 0;) {
    const end = rest.length < LENGTH_BYTES ? Infinity : LENGTH_BYTES + rest.readUInt16BE(0);
    if (end === LENGTH_BYTES || end > rest.length) return undefined;
    units.push(rest.subarray(LENGTH_BYTES, end));
    rest = rest.subarray(end);
  }
  return units;
}

const withLength = (unit: Uint8Array): Uint8Array =>
  new ByteWriter(unit.length + 2).u16(unit.length).bytes(unit).finish();

export function isSoundDimsPayload(payload: Uint8Array): boolean {
  const type = typeOf(payload);
  return (
    payload.length > 1 &&
    (type === PacketType.Whole ? unitsOf(payload.subarray(1)) !== undefined : type <= PacketType.Last)
  );
}

/** Each sample as its packets. The counter says how many units of high priority came before. */
export function packScenes(samples: readonly Sample[], room: number): Bundle[] {
  let counter = 0;
  const packetsOf = (unit: Uint8Array): Uint8Array[] => {
    const [flags = 0] = unit;
    const packet = (type: number, body: Uint8Array): Uint8Array => {
      const begins = type <= PacketType.First && (flags & UnitFlag.randomAccess) !== 0;
      return Buffer.concat([Uint8Array.of((begins ? RANDOM_ACCESS : 0) | (type << 3) | counter), body]);
    };
    const pieces = 1 + LENGTH_BYTES + unit.length <= room ? 1 : Math.max(Math.ceil(unit.length / (room - 1)), 2);
    const size = Math.ceil(unit.length / pieces);
    const packets = Array.from({ length: pieces }, (_, at) => {
      if (pieces === 1) return packet(PacketType.Whole, withLength(unit));
      const type = at === 0 ? PacketType.First : at === pieces - 1 ? PacketType.Last : PacketType.Middle;
      return packet(type, unit.subarray(at * size, (at + 1) * size));
    });
    if (flags & UnitFlag.priority) counter = (counter + 1) % COUNTER_WRAP;
    return packets;
  };
  return samples.map(({ start, data }) => {
    const units = unitsOf(data);
    if (!units) throw new RangeError('a DIMS sample is not a series of units');
    const payloads = units
      .flatMap(packetsOf)
      .map((each, at, all): Payload => ({ marker: at === all.length - 1, data: each }));
    return { time: start, payloads, standalone: payloads };
  });
}

export interface ReceivedScene {
  readonly time: Flicks;
  /** The sample as a file stores it; absent if pieces of it were lost. */
  readonly data?: Uint8Array;
  /** As its first and its last packet to arrive give it. */
  readonly counters: readonly [number, number];
}

/** A sample for each timestamp. Only sequence numbers put pieces in order, so one copy has to arrive whole. */
export function unpackScenes(payloads: readonly TimedPayload[]): ReceivedScene[] {
  const byTime = new Map<Flicks, Map<number, TimedPayload>>();
  for (const payload of payloads) {
    const packets = byTime.get(payload.time) ?? new Map<number, TimedPayload>();
    for (const sequence of payload.sequences) packets.set(sequence, payload);
    byTime.set(payload.time, packets);
  }
  return Array.from(byTime, ([time, packets]) => {
    const inOrder = [...packets].sort(([a], [b]) => a - b);
    const counterAt = (at: number): number => counterOf(inOrder.at(at)?.[1].data ?? Uint8Array.of());
    return { time, data: wholeCopy(inOrder), counters: [counterAt(0), counterAt(-1)] };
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
      if (unit.length > LARGEST_UNIT_BYTES) return undefined;
      sample.push(withLength(unit));
      pieces = undefined;
    }
    if (marker && !pieces) return Buffer.concat(sample);
  }
  return undefined;
}
