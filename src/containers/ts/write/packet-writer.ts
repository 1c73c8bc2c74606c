import { wrapClock } from '../clock.js';
import { PACKET_BYTES, PAYLOAD_BYTES, SYNC_BYTE } from '../packet.js';

const STUFFING = 0xff;
const WITH_PAYLOAD = 0x10;
const WITH_ADAPTATION = 0x20;

function writeHeader(out: Buffer, at: number, pid: number, starts: boolean, control: number): void {
  out[at] = SYNC_BYTE;
  out[at + 1] = (starts ? 0x40 : 0) | (pid >> 8);
  out[at + 2] = pid & 0xff;
  out[at + 3] = control;
}

/** Writes the packets of one PID, counting them. */
export class PacketWriter {
  constructor(
    readonly pid: number,
    private counter = 0,
  ) {}

  /** Part of a PES packet. An adaptation field fills what it leaves (ISO/IEC 13818-1, 2.4.3.5). */
  pes(out: Buffer, at: number, payload: Uint8Array, starts: boolean): void {
    const spare = PAYLOAD_BYTES - payload.length;
    writeHeader(out, at, this.pid, starts, (spare > 0 ? WITH_ADAPTATION : 0) | WITH_PAYLOAD | this.count());
    if (spare > 0) out.fill(STUFFING, at + 4, at + 4 + spare)[at + 4] = spare - 1;
    if (spare > 1) out[at + 5] = 0;
    out.set(payload, at + 4 + spare);
  }

  /**
   * As much of `section` from byte `from` as fits, behind the first `kept` bytes of an adaptation field that is already
   * there. It gives the index of the first byte that did not fit.
   */
  section(out: Buffer, at: number, section: Uint8Array, from: number, kept = 0): number {
    const starts = from === 0 && section.length > 0;
    writeHeader(out, at, this.pid, starts, (kept > 0 ? WITH_ADAPTATION : 0) | WITH_PAYLOAD | this.count());
    if (kept > 0) out[at + 4] = kept - 1;
    let next = at + 4 + kept;
    if (starts) out[next++] = 0;
    const part = section.subarray(from, from + at + PACKET_BYTES - next);
    out.set(part, next);
    out.fill(STUFFING, next + part.length, at + PACKET_BYTES);
    return from + part.length;
  }

  /** A packet of only a PCR, which does not count. `ticks` is whole. */
  pcr(out: Buffer, at: number, ticks: number): void {
    const base = wrapClock(ticks);
    writeHeader(out, at, this.pid, false, WITH_ADAPTATION | this.counter);
    out[at + 4] = PAYLOAD_BYTES - 1;
    out[at + 5] = 0x10;
    out.writeUInt32BE(Math.floor(base / 2), at + 6);
    out.writeUInt16BE(((base % 2) << 15) | 0x7e00, at + 10);
    out.fill(STUFFING, at + 12, at + PACKET_BYTES);
  }

  private count(): number {
    const { counter } = this;
    this.counter = (counter + 1) & 0x0f;
    return counter;
  }
}

/** How many packets a section takes, behind its pointer_field. */
export const packetsOfSection = (section: Uint8Array): number => Math.ceil((section.length + 1) / PAYLOAD_BYTES);
