import { ByteWriter } from '../../bytes/writer.js';
import { readNibble, writeNibble } from './hamming.js';

/** One line of teletext (EN 300 706, 7.1). */
export interface Packet {
  /** 1 to 8. */
  readonly magazine: number;
  /** 0 is a page's header, 1 to 24 are its rows, and the rest enhance it. */
  readonly number: number;
  /** 40 bytes, still protected. */
  readonly data: Uint8Array;
}

export const PacketNumber = { Header: 0, Characters: 26, PageDesignation: 28, MagazineDesignation: 29 } as const;

/** Modes of the triplets in packet 26 (12.3). Modes from `G0` up add a diacritical mark. */
export const Mode = {
  RowColour: 0x01,
  SetRow: 0x04,
  HeaderRow: 0x07,
  PlainG0: 0x09,
  G2: 0x0f,
  G0: 0x10,
  End: 0x1f,
} as const;

/** In a triplet, addresses from here up name rows, and those below name columns. */
export const ROW_ADDRESS = 40;
export const TRIPLETS_PER_PACKET = 13;
export const COLUMNS = 40;
export const LAST_ROW = 23;

/** The rows that hold text, without the header. */
export const PAGE_GRID = { columns: COLUMNS, rows: LAST_ROW };

const EBU_DATA = 0x10;
const Unit = { Teletext: 0x02, Subtitle: 0x03, Stuffing: 0xff } as const;
const UNIT_LENGTH = 44;
const FRAMING_CODE = 0xe4;
const FIRST_LINE = 7;
const LINES_PER_FIELD = 16;

/** A PES carries each byte with its first bit highest. */
const REVERSED = Uint8Array.from({ length: 256 }, (_, byte) => {
  let bits = 0;
  for (let bit = 0; bit < 8; bit++) bits |= ((byte >> bit) & 1) << (7 - bit);
  return bits;
});
const reverse = (byte = 0): number => REVERSED[byte] ?? 0;

function reversed(data: Uint8Array): Uint8Array {
  const copy = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) copy[at] = reverse(data[at]);
  return copy;
}

/**
 * A PES_data_field (EN 300 472) that fills whole TS packets after a 45-byte PES header.
 * The page's header goes a field ahead of its rows, which gives a decoder 20 ms to clear the page.
 */
export function writeDataField(packets: readonly Packet[]): Uint8Array {
  const out = new ByteWriter(1 + (packets.length + 3) * (2 + UNIT_LENGTH)).u8(EBU_DATA);
  const inFirstField = Math.max(1, packets.length - LINES_PER_FIELD);
  for (const [index, { magazine, number, data }] of packets.entries()) {
    const first = index < inFirstField;
    const line = first ? index : index - inFirstField;
    out.u8(Unit.Subtitle).u8(UNIT_LENGTH);
    out.u8(0xc0 | (first ? 0x20 : 0) | (line < LINES_PER_FIELD ? FIRST_LINE + line : 0)).u8(FRAMING_CODE);
    out.u8(reverse(writeNibble((magazine & 7) | (number << 3)))).u8(reverse(writeNibble(number >> 1)));
    out.bytes(reversed(data));
  }
  for (let units = packets.length; units % 4 !== 3; units++)
    out.u8(Unit.Stuffing).u8(UNIT_LENGTH).fill(0xff, UNIT_LENGTH);
  return out.finish();
}

/** Whether a PES payload begins as EBU data does, or as the VBI data of EN 301 775 that may hold teletext. */
export function isDataField(payload: Uint8Array): boolean {
  const identifier = payload[0] ?? 0;
  return (identifier >> 4 === 1 || (identifier >= 0x99 && identifier <= 0x9b)) && payload[2] === UNIT_LENGTH;
}

/** The packets in a PES_data_field; `undefined` stands for one that is cut short or whose address is damaged. */
export function* readDataField(payload: Uint8Array): Generator<Packet | undefined> {
  for (let at = 1; at + 2 <= payload.length; at += 2 + (payload[at + 1] ?? 0)) {
    if (payload[at] !== Unit.Teletext && payload[at] !== Unit.Subtitle) continue;
    const low = readNibble(reverse(payload[at + 4]));
    const high = readNibble(reverse(payload[at + 5]));
    const data = payload.subarray(at + 6, at + 6 + COLUMNS);
    if (low === undefined || high === undefined || data.length < COLUMNS) yield undefined;
    else yield { magazine: low & 7 || 8, number: (low >> 3) | (high << 1), data: reversed(data) };
  }
}
