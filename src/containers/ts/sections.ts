import { ByteWriter } from '../../bytes/writer.js';
import { PACKET_BYTES, payloadOf, payloadStart, startsUnit } from './packet.js';

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = crc < 0 ? (crc << 1) ^ 0x04c11db7 : crc << 1;
  return crc;
});

/** ISO/IEC 13818-1, Annex A. Over a whole sound section, CRC included, it is 0. */
function crc32(data: Uint8Array): number {
  let crc = -1;
  for (const byte of data) crc = (crc << 8) ^ (CRC_TABLE[(crc >>> 24) ^ byte] ?? 0);
  return crc >>> 0;
}

const HEADER_BYTES = 8;
const CRC_BYTES = 4;
const STUFFING = 0xff;

/** The long form of a section (2.4.4.10). */
export interface Section {
  readonly tableId: number;
  /** The transport_stream_id of a PAT, the program_number of a PMT. */
  readonly extension: number;
  readonly version: number;
  readonly current: boolean;
  readonly body: Uint8Array;
}

/** Undefined if the section is too short or its CRC is wrong. */
export function readSection(data: Buffer): Section | undefined {
  if (data.length < HEADER_BYTES + CRC_BYTES || crc32(data) !== 0) return undefined;
  const flags = data.readUInt8(5);
  return {
    tableId: data.readUInt8(0),
    extension: data.readUInt16BE(3),
    version: (flags >> 1) & 0x1f,
    current: (flags & 1) === 1,
    body: data.subarray(HEADER_BYTES, -CRC_BYTES),
  };
}

/** A table of one section. */
export function writeSection({ tableId, extension, version, current, body }: Section): Uint8Array {
  const out = new ByteWriter();
  out.u8(tableId).u16(0xb000 | (HEADER_BYTES - 3 + body.length + CRC_BYTES));
  out.u16(extension).u8(0xc0 | (version << 1) | Number(current));
  out.u8(0).u8(0).bytes(body);
  return out.u32(crc32(out.finish())).finish();
}

const sectionLength = (data: Buffer): number => (data.length < 3 ? Infinity : 3 + (data.readUInt16BE(1) & 0xfff));

/** Gathers the sections of one PID, which may span packets and share them (2.4.4.1). */
export class SectionAssembler {
  private partial: Buffer | undefined;
  /** The last payload that held only whole sections. A table repeats thousands of times. */
  private whole: { readonly payload: Buffer; readonly sections: readonly Buffer[] } | undefined;

  /** Whether a section has begun and not ended. */
  get open(): boolean {
    return this.partial !== undefined;
  }

  /** The sections that end in this packet, unchecked. The caller may keep them; a repeat may give the same objects. */
  push(data: Buffer, at: number): readonly Buffer[] {
    const { whole } = this;
    const fresh = !this.open && startsUnit(data, at);
    if (fresh && whole?.payload.compare(data, payloadStart(data, at), at + PACKET_BYTES) === 0) return whole.sections;
    const sections = this.cut(data, at);
    if (fresh && this.partial === undefined) this.whole = { payload: Buffer.from(payloadOf(data, at)), sections };
    return sections;
  }

  private cut(data: Buffer, at: number): Buffer[] {
    const payload = payloadOf(data, at);
    const sections: Buffer[] = [];
    if (!startsUnit(data, at)) {
      this.continueWith(payload, sections);
      return sections;
    }
    const first = 1 + (payload[0] ?? 0);
    this.continueWith(payload.subarray(1, first), sections);
    this.partial = undefined;
    for (let rest = payload.subarray(first); rest.length > 0 && rest[0] !== STUFFING;) {
      const length = sectionLength(rest);
      if (length > rest.length) this.partial = Buffer.from(rest);
      else sections.push(Buffer.from(rest.subarray(0, length)));
      rest = rest.subarray(Math.min(length, rest.length));
    }
    return sections;
  }

  private continueWith(bytes: Buffer, sections: Buffer[]): void {
    if (!this.partial) return;
    const joined = Buffer.concat([this.partial, bytes]);
    const length = sectionLength(joined);
    this.partial = length > joined.length ? joined : undefined;
    if (!this.partial) sections.push(joined.subarray(0, length));
  }
}
