import { ByteWriter } from '../../bytes/writer.js';
import { wrapClock } from './clock.js';

/** ISO/IEC 13818-1, Table 2-22. */
export const StreamId = { Private1: 0xbd, SlPacketized: 0xfa, Extended: 0xfd } as const;

export const isVideoStreamId = (streamId: number): boolean => streamId >> 4 === 0b1110;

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
