// The fixed header of RTP (RFC 3550, 5.1).
import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';

export const RTP_HEADER_BYTES = 12;
export const VERSION_2 = 0x80;
export const SEQUENCE_WRAP = 2 ** 16;
export const TIMESTAMP_WRAP = 2 ** 32;

const Flag = { padding: 0x20, extension: 0x10 } as const;

export interface RtpPacket {
  readonly marker: boolean;
  readonly payloadType: number;
  readonly sequence: number;
  readonly timestamp: number;
  readonly ssrc: number;
  readonly payload: Uint8Array;
}

export function writeRtpPacket({ marker, payloadType, sequence, timestamp, ssrc, payload }: RtpPacket): Uint8Array {
  const out = new ByteWriter(RTP_HEADER_BYTES + payload.length);
  out.u8(VERSION_2).u8((marker ? 0x80 : 0) | payloadType);
  return out.u16(sequence).u32(timestamp).u32(ssrc).bytes(payload).finish();
}

/** The packet without its contributing sources, extension and padding; undefined if it is malformed. */
export function readRtpPacket(datagram: Uint8Array): RtpPacket | undefined {
  const data = asBuffer(datagram);
  const [first = 0, second = 0] = data;
  if (data.length < RTP_HEADER_BYTES || (first & 0xc0) !== VERSION_2) return undefined;
  let start = RTP_HEADER_BYTES + 4 * (first & 15);
  if (first & Flag.extension) {
    if (start + 4 > data.length) return undefined;
    start += 4 + 4 * data.readUInt16BE(start + 2);
  }
  const padding = first & Flag.padding ? data.readUInt8(data.length - 1) : undefined;
  const end = data.length - (padding ?? 0);
  if (padding === 0 || start > end) return undefined;
  return {
    marker: second >= 0x80,
    payloadType: second & 0x7f,
    sequence: data.readUInt16BE(2),
    timestamp: data.readUInt32BE(4),
    ssrc: data.readUInt32BE(8),
    payload: data.subarray(start, end),
  };
}

/** What a counter that wraps at `wrap` reads at `value`. */
export const wrapped = (value: number, wrap: number): number => ((value % wrap) + wrap) % wrap;

/** Of all the counts at which a wrapping counter reads `reading`, the nearest to `near`. */
export const unwrapped = (reading: number, near: number, wrap: number): number =>
  near + wrapped(reading - near + wrap / 2, wrap) - wrap / 2;
