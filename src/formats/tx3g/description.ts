import { readBoxes, readBoxHeader, writeBox, writeSampleEntry } from '../../bytes/box.js';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { Rgba } from '../../model/cue.js';
import { CuepackError } from '../../model/diagnostics.js';

/** `displayFlags` (3GPP TS 26.245, 5.16). The last three are Apple's. */
export const DisplayFlag = {
  scrollIn: 0x20,
  scrollOut: 0x40,
  continuousKaraoke: 0x800,
  verticalText: 0x20000,
  fillRegion: 0x40000,
  verticalPlacement: 0x20000000,
  someForced: 0x40000000,
  allForced: 0x80000000,
} as const;

/** In the order of their two-bit code, which sits at `SCROLL_DIRECTION_SHIFT`. */
export const SCROLL_DIRECTIONS = ['up', 'left', 'down', 'right'] as const;
export const SCROLL_DIRECTION_SHIFT = 7;

/** `face-style-flags`. Strike-through is GPAC's extension. */
export const Face = { bold: 1, italic: 2, underline: 4, strikethrough: 8 } as const;

export const Justification = { start: 0, center: 1, end: -1 } as const;

/** A BoxRecord, in pixels from the track's top left corner. */
export interface TextBox {
  readonly top: number;
  readonly left: number;
  readonly bottom: number;
  readonly right: number;
}

/** Characters from `start` up to, but not including, `end`. */
export interface CharacterRange {
  readonly start: number;
  readonly end: number;
}

export interface StyleRecord extends CharacterRange {
  readonly fontId: number;
  readonly face: number;
  readonly size: number;
  readonly color: Rgba;
}

export interface Font {
  readonly id: number;
  readonly name: string;
}

/** A TextSampleEntry. */
export interface TextDescription {
  readonly displayFlags: number;
  readonly horizontalJustification: number;
  readonly verticalJustification: number;
  readonly background: Rgba;
  readonly box: TextBox;
  readonly style: StyleRecord;
  readonly fonts: readonly Font[];
}

export const hasFlag = ({ displayFlags }: TextDescription, flag: number): boolean => (displayFlags & flag) !== 0;

export function writeTextBox(out: ByteWriter, box: TextBox): void {
  out.s16(box.top).s16(box.left).s16(box.bottom).s16(box.right);
}

export function readTextBox(reader: ByteReader): TextBox {
  return { top: reader.s16(), left: reader.s16(), bottom: reader.s16(), right: reader.s16() };
}

export function writeStyleRecord(out: ByteWriter, style: StyleRecord): void {
  out.u16(style.start).u16(style.end).u16(style.fontId).u8(style.face).u8(style.size).u32(style.color);
}

export function readStyleRecord(reader: ByteReader): StyleRecord {
  const [start, end] = [reader.u16(), reader.u16()];
  return { start, end, fontId: reader.u16(), face: reader.u8(), size: reader.u8(), color: reader.u32() };
}

export const SHORT_STRING_BYTES = 255;

/** A length byte and UTF-8, cut between characters where it is too long. */
export function writeShortString(out: ByteWriter, text: string): void {
  const room = new Uint8Array(SHORT_STRING_BYTES);
  const { written } = new TextEncoder().encodeInto(text, room);
  out.u8(written).bytes(room.subarray(0, written));
}

/** The fields from `displayFlags` on. */
function writeDescriptionFields(out: ByteWriter, description: TextDescription): void {
  out.u32(description.displayFlags >>> 0);
  out.s8(description.horizontalJustification).s8(description.verticalJustification).u32(description.background);
  writeTextBox(out, description.box);
  writeStyleRecord(out, description.style);
  writeBox(out, 'ftab', () => {
    out.u16(description.fonts.length);
    for (const font of description.fonts) writeShortString(out.u16(font.id), font.name);
  });
}

function readDescriptionFields(reader: ByteReader): TextDescription {
  return {
    displayFlags: reader.u32(),
    horizontalJustification: reader.s8(),
    verticalJustification: reader.s8(),
    background: reader.u32(),
    box: readTextBox(reader),
    style: readStyleRecord(reader),
    fonts: readFontTable(reader),
  };
}

function readFontTable(reader: ByteReader): Font[] {
  if (reader.remaining < 8) return [];
  for (const { type, body } of readBoxes(reader)) {
    if (type !== 'ftab') continue;
    return Array.from({ length: body.entries(body.u16(), 3) }, () => ({ id: body.u16(), name: body.utf8(body.u8()) }));
  }
  return [];
}

/** The whole `tx3g` box. */
export function writeDescription(description: TextDescription): Uint8Array {
  const out = new ByteWriter(96);
  writeSampleEntry(out, 'tx3g', () => writeDescriptionFields(out, description));
  return out.finish();
}

export function readDescription(entry: Uint8Array): TextDescription {
  const reader = new ByteReader(entry, 'a tx3g sample description');
  const { type } = readBoxHeader(reader);
  if (type !== 'tx3g') {
    throw new CuepackError(
      'tx3g-description-invalid',
      `a sample description is a ${JSON.stringify(type)} box, not tx3g`,
    );
  }
  return readDescriptionFields(reader.skip(8));
}
