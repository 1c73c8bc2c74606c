/** Builds transport streams byte by byte, for what FFmpeg cannot make. It shares nothing with the product. */
import { fromHex } from './tracks.js';
import { slowCrc } from './ts-parser.js';

export const [PMT_PID, VIDEO_PID, NULL_PID] = [0x1000, 0x100, 0x1fff];

export const hexOf = (value: number, bytes: number): string => value.toString(16).padStart(2 * bytes, '0');
const lengthOf = (digits: string): number => fromHex(digits).length;

/** A tag, a one-byte length and a body: a descriptor of either MPEG-2 or MPEG-4. */
export const tagged = (tag: number, body: string): string => hexOf(tag, 1) + hexOf(lengthOf(body), 1) + body;

export function section(tableId: number, extension: number, body: string, version = 0): Buffer {
  const length = hexOf(0xb000 + lengthOf(body) + 9, 2);
  const data = hexOf(tableId, 1) + length + hexOf(extension, 2) + hexOf(0xc1 + 2 * version, 1) + '0000' + body;
  return fromHex(data + hexOf(slowCrc(fromHex(data)), 4));
}

export const pat = (...programmes: [number, number][]): Buffer =>
  section(0, 1, programmes.map(([number, pid]) => hexOf(number, 2) + hexOf(0xe000 + pid, 2)).join(''));

export interface PmtRecipe {
  readonly number?: number;
  readonly version?: number;
  readonly pcrPid?: number;
  readonly info?: string;
  readonly streams?: readonly [type: number, pid: number, info?: string][];
}

export function pmt({
  number = 1,
  version,
  pcrPid = VIDEO_PID,
  info = '',
  streams = [[0x1b, VIDEO_PID]],
}: PmtRecipe = {}): Buffer {
  const loop = (digits = ''): string => hexOf(0xf000 + lengthOf(digits), 2) + digits;
  const listed = streams.map(([type, pid, own]) => hexOf(type, 1) + hexOf(0xe000 + pid, 2) + loop(own));
  return section(2, number, hexOf(0xe000 + pcrPid, 2) + loop(info) + listed.join(''), version);
}

const ticksOf = (seconds: number): bigint => BigInt.asUintN(33, BigInt(Math.round(seconds * 90_000)));

/** `seconds` is the PTS; without it the packet has none. */
export function pes(streamId: number, seconds: number | undefined, payload: string): Buffer {
  const pts = ticksOf(seconds ?? 0);
  const stamp =
    (0x21n << 32n) | ((pts >> 30n) << 33n) | (((pts >> 15n) & 0x7fffn) << 17n) | ((pts & 0x7fffn) << 1n) | 0x10001n;
  const rest = (seconds === undefined ? '800000' : `848005${stamp.toString(16)}`) + payload;
  return fromHex(`000001${hexOf(streamId, 1)}${hexOf(lengthOf(rest), 2)}${rest}`);
}

export class Builder {
  readonly packets: Buffer[] = [];
  private readonly counters = new Map<number, number>();

  get bytes(): Buffer {
    return Buffer.concat(this.packets);
  }

  /** `field` is an adaptation field from its flags on. */
  packet(pid: number, payload: Buffer, start = false, field = ''): this {
    const counter = ((this.counters.get(pid) ?? 15) + (payload.length > 0 ? 1 : 0)) % 16;
    this.counters.set(pid, counter);
    const packet = Buffer.alloc(188, 0xff);
    const control = (payload.length > 0 ? 0x10 : 0) + (payload.length < 184 ? 0x20 : 0);
    packet.set(fromHex(`47${hexOf(pid + (start ? 0x4000 : 0), 2)}${hexOf(control + counter, 1)}`));
    packet.set(fromHex(hexOf(Math.max(0, 183 - payload.length), 1) + (field || '00')), 4);
    packet.set(payload, 188 - payload.length);
    this.packets.push(packet);
    return this;
  }

  unit(pid: number, data: Buffer): this {
    for (let at = 0; at < data.length; at += 184) this.packet(pid, data.subarray(at, at + 184), at === 0);
    return this;
  }

  table(pid: number, ...sections: Buffer[]): this {
    const data = Buffer.concat([Buffer.of(0), ...sections]);
    return this.unit(pid, Buffer.concat([data, Buffer.alloc(183 - ((data.length - 1) % 184), 0xff)]));
  }

  pcr(seconds: number, pid = VIDEO_PID, discontinuity = false): this {
    return this.packet(pid, Buffer.alloc(0), false, pcrField(seconds, discontinuity));
  }

  nulls(count: number): this {
    for (let made = 0; made < count; made++) this.packet(NULL_PID, Buffer.alloc(184, 0xff));
    return this;
  }
}

export const pcrField = (seconds: number, discontinuity = false): string =>
  (discontinuity ? '90' : '10') + ((ticksOf(seconds) << 15n) | 0x7e00n).toString(16).padStart(12, '0');

export interface Plot {
  /** Default: 4. */
  readonly seconds?: number;
  /** The PTS of a frame, in seconds. Default: 10 at the first, rising by 0.04. */
  readonly clock?: (frame: number) => number;
  /** The PTS of a frame, where it is not to follow the clock. */
  readonly stamp?: (frame: number) => number;
  readonly signalAt?: number;
  readonly hasPcr?: (frame: number) => boolean;
  /** Writes the tables before a frame. Default: a PAT and a PMT before every fifth. */
  readonly tables?: (out: Builder, frame: number) => unknown;
  /** Writes what follows a frame. */
  readonly after?: (out: Builder, frame: number) => unknown;
}

/** Tables before every fifth frame, with this PMT. */
export const tablesWith =
  (map: (frame: number) => Buffer) =>
  (out: Builder, frame: number): unknown =>
    frame % 5 === 0 && out.table(0, pat([1, PMT_PID])).table(PMT_PID, map(frame));

/** 25 frames a second of H.264 in name only, a key frame each second, each sent 0.5 s before it is shown. */
export function built(plot: Plot = {}): Builder {
  const { seconds = 4, clock = (frame) => 10 + frame / 25, tables = tablesWith(() => pmt()) } = plot;
  const out = new Builder();
  for (let frame = 0; frame < seconds * 25; frame++) {
    tables(out, frame);
    if (plot.hasPcr?.(frame) ?? true) out.pcr(clock(frame) - 0.5, VIDEO_PID, frame === plot.signalAt);
    out.unit(
      VIDEO_PID,
      pes(0xe0, (plot.stamp ?? clock)(frame), `00000001${frame % 25 === 0 ? '6588' : '419a'}${hexOf(frame, 4)}`),
    );
    plot.after?.(out, frame);
  }
  return out;
}
