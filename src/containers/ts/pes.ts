import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { wrapClock } from './clock.js';
import {
  counterOf,
  hasPayload,
  isDamaged,
  isScrambled,
  payloadOf,
  signalsDiscontinuity,
  startsUnit,
} from './packet.js';

/** ISO/IEC 13818-1, Table 2-22. */
export const StreamId = { Private1: 0xbd, SlPacketized: 0xfa, Extended: 0xfd } as const;

/** The stream ids whose packets have no flags, timestamps or header length (2.4.3.6). */
const WITHOUT_HEADER = new Set([0xbc, 0xbe, 0xbf, 0xf0, 0xf1, 0xf2, 0xf8, 0xff]);

export interface PesHeader {
  readonly streamId: number;
  /** The whole packet's size; 0 where video leaves it open. */
  readonly packetBytes: number;
  readonly headerBytes: number;
  readonly pts: number | undefined;
  readonly dts: number | undefined;
}

const readTimestamp = (data: Buffer, at: number): number =>
  ((data.readUInt8(at) >> 1) & 7) * 2 ** 30 +
  (data.readUInt16BE(at + 1) >> 1) * 2 ** 15 +
  (data.readUInt16BE(at + 3) >> 1);

/** Undefined if no PES packet starts at `start`, or if its timestamps lie past `end`. */
export function readPesHeader(data: Buffer, start = 0, end = data.length): PesHeader | undefined {
  if (end - start < 6 || data.readUIntBE(start, 3) !== 1) return undefined;
  const streamId = data.readUInt8(start + 3);
  const length = data.readUInt16BE(start + 4);
  const packetBytes = length === 0 ? 0 : 6 + length;
  if (WITHOUT_HEADER.has(streamId)) return { streamId, packetBytes, headerBytes: 6, pts: undefined, dts: undefined };
  if (end - start < 9) return undefined;
  const stamps = Math.max(0, (data.readUInt8(start + 7) >> 6) - 1);
  const headerBytes = 9 + data.readUInt8(start + 8);
  if (9 + 5 * stamps > Math.min(headerBytes, end - start)) return undefined;
  const pts = stamps > 0 ? readTimestamp(data, start + 9) : undefined;
  return { streamId, packetBytes, headerBytes, pts, dts: stamps > 1 ? readTimestamp(data, start + 14) : undefined };
}

export interface PesForm {
  readonly streamId: number;
  readonly streamIdExtension?: number;
  /** A fixed PES_header_data_length, reached by stuffing. */
  readonly headerDataBytes?: number;
}

/** With a PTS, the payload starts an access unit; without, it continues one. */
export function writePesHeader(form: PesForm, pts: number | undefined, payloadBytes: number): Uint8Array {
  const extended = form.streamIdExtension !== undefined;
  const used = (pts === undefined ? 0 : 5) + (extended ? 3 : 0);
  const headerDataBytes = form.headerDataBytes ?? used;
  const out = new ByteWriter(9 + headerDataBytes);
  out.u24(1).u8(form.streamId);
  out.u16(3 + headerDataBytes + payloadBytes);
  out.u8(pts === undefined ? 0x80 : 0x84).u8((pts === undefined ? 0 : 0x80) | Number(extended));
  out.u8(headerDataBytes);
  if (pts !== undefined) {
    const ticks = wrapClock(pts);
    const low = ticks % 2 ** 30;
    out.u8(0x21 | (Math.floor(ticks / 2 ** 30) << 1));
    out.u16(((low >> 15) << 1) | 1).u16(((low & 0x7fff) << 1) | 1);
  }
  if (extended) out.u8(0x0f).u8(0x81).u8(form.streamIdExtension);
  return out.fill(0xff, headerDataBytes - used).finish();
}

export interface Pes {
  readonly pid: number;
  readonly streamId: number;
  readonly pts?: number;
  readonly dts?: number;
  /** The caller may keep it. */
  readonly payload: Uint8Array;
  /** Where the first transport packet lies in the file. */
  readonly offset: number;
  /** For each transport packet, its offset and how much of `payload` has come by its end. */
  readonly parts: readonly { readonly offset: number; readonly end: number }[];
  /** False if packets are missing; `payload` is then what came before the first of them. */
  readonly whole: boolean;
}

/** Far more than any coded picture; it bounds the memory that a stream with no further start can take. */
const LARGEST_PES_BYTES = 32 * 1024 * 1024;

/** Gathers the PES packets of one PID. */
export class PesAssembler {
  private bytes: ByteWriter | undefined;
  private parts: { offset: number; end: number }[] = [];
  private expected = 0;
  private counter = -1;
  private last: Uint8Array = new Uint8Array();

  /** `onLoss` hears of every packet that is missing or cannot be read. */
  constructor(
    private readonly pid: number,
    private readonly onPes: (pes: Pes) => void,
    private readonly onLoss: (cause: string, offset: number) => void,
  ) {}

  push(data: Buffer, at: number, offset: number): void {
    if (!hasPayload(data, at)) return;
    const counter = counterOf(data, at);
    const counted = this.counter !== -1 && !signalsDiscontinuity(data, at);
    const payload = payloadOf(data, at);
    // A packet may be sent twice (2.4.3.3).
    if (counted && counter === this.counter && payload.equals(this.last)) return;
    if (counted && counter !== ((this.counter + 1) & 0x0f)) this.lose('packets are missing', offset);
    this.counter = counter;
    if (isDamaged(data, at)) this.lose('a packet is marked as damaged', offset);
    else if (isScrambled(data, at)) this.lose('a packet is scrambled', offset);
    else this.take(payload, startsUnit(data, at), offset);
  }

  /** Hands over the packet that is still open. */
  end(): void {
    const cutAt = this.bytes && this.expected > 0 ? this.parts[0]?.offset : undefined;
    if (cutAt === undefined) this.finish(true);
    else this.lose('a PES packet is cut short', cutAt);
  }

  private take(payload: Buffer, starts: boolean, offset: number): void {
    if (starts) {
      this.end();
      this.bytes = new ByteWriter();
    }
    if (!this.bytes) return;
    const before = this.bytes.length;
    const sofar = this.bytes.bytes(payload).finish();
    this.last = sofar.subarray(before);
    this.parts.push({ offset, end: sofar.length });
    if (before < 6 && sofar.length >= 6) {
      const length = ((sofar[4] ?? 0) << 8) | (sofar[5] ?? 0);
      this.expected = length === 0 ? 0 : 6 + length;
    }
    if (this.expected > 0 && sofar.length >= this.expected) this.finish(true);
    else if (sofar.length > LARGEST_PES_BYTES) this.lose('a PES packet runs past 32 MiB', offset);
  }

  private lose(cause: string, offset: number): void {
    this.onLoss(cause, offset);
    this.finish(false);
  }

  private finish(whole: boolean): void {
    const { bytes, parts, expected, pid } = this;
    [this.bytes, this.parts, this.expected] = [undefined, [], 0];
    const offset = parts[0]?.offset;
    if (!bytes || offset === undefined) return;
    const data = asBuffer(bytes.finish()).subarray(0, expected || undefined);
    const header = readPesHeader(data);
    if (!header) {
      if (whole) this.onLoss('a PES header is damaged', offset);
      return;
    }
    const payload = data.subarray(header.headerBytes);
    for (const part of parts) part.end = Math.max(0, Math.min(part.end - header.headerBytes, payload.length));
    this.onPes({ pid, streamId: header.streamId, pts: header.pts, dts: header.dts, payload, offset, parts, whole });
  }
}
