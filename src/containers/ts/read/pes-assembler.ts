import {
  counterOf,
  hasPayload,
  isDamaged,
  isScrambled,
  PACKET_BYTES,
  payloadOf,
  payloadStart,
  signalsDiscontinuity,
  startsUnit,
} from '../packet.js';
import { readPesHeader } from '../pes.js';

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
  /** Used again for every PES packet, as pictures are many and large. */
  private buffer = Buffer.allocUnsafe(4096);
  private length = 0;
  /** Where the payload of the last transport packet starts in `buffer`. */
  private lastStart = 0;
  /** Empty between PES packets. */
  private parts: { offset: number; end: number }[] = [];
  private expected = 0;
  private counter = -1;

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
    // A packet may be sent twice (ISO/IEC 13818-1, 2.4.3.3).
    if (
      counted &&
      counter === this.counter &&
      payloadOf(data, at).equals(this.buffer.subarray(this.lastStart, this.length))
    )
      return;
    if (counted && counter !== ((this.counter + 1) & 0x0f)) this.lose('packets are missing', offset);
    this.counter = counter;
    if (isDamaged(data, at)) this.lose('a packet is marked as damaged', offset);
    else if (isScrambled(data, at)) this.lose('a packet is scrambled', offset);
    else this.take(data, at, offset);
  }

  /** Hands over the packet that is still open. */
  end(): void {
    const [first] = this.parts;
    if (first && this.expected > 0) this.lose('a PES packet is cut short', first.offset);
    else this.finish(true);
  }

  private take(data: Buffer, at: number, offset: number): void {
    const starts = startsUnit(data, at);
    if (starts) this.end();
    // What continues no open packet is copied too, so that its duplicate is known.
    const open = starts || this.parts.length > 0;
    this.lastStart = this.parts.length > 0 ? this.length : 0;
    if (this.lastStart + PACKET_BYTES > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer], 2 * this.buffer.length);
    this.length = this.lastStart + data.copy(this.buffer, this.lastStart, payloadStart(data, at), at + PACKET_BYTES);
    if (!open) return;
    this.parts.push({ offset, end: this.length });
    if (this.lastStart < 6 && this.length >= 6) {
      const declared = this.buffer.readUInt16BE(4);
      this.expected = declared === 0 ? 0 : 6 + declared;
    }
    if (this.expected > 0 && this.length >= this.expected) this.finish(true);
    else if (this.length > LARGEST_PES_BYTES) this.lose('a PES packet runs past 32 MiB', offset);
  }

  private lose(cause: string, offset: number): void {
    this.onLoss(cause, offset);
    this.finish(false);
  }

  private finish(whole: boolean): void {
    const { parts, pid } = this;
    const end = Math.min(this.length, this.expected || Infinity);
    [this.parts, this.expected] = [[], 0];
    const offset = parts[0]?.offset;
    if (offset === undefined) return;
    const header = readPesHeader(this.buffer, 0, end);
    if (!header) {
      if (whole) this.onLoss('a PES header is damaged', offset);
      return;
    }
    const payload = Buffer.from(this.buffer.subarray(header.headerBytes, end));
    for (const part of parts) part.end = Math.max(0, Math.min(part.end - header.headerBytes, payload.length));
    this.onPes({ pid, streamId: header.streamId, pts: header.pts, dts: header.dts, payload, offset, parts, whole });
  }
}
