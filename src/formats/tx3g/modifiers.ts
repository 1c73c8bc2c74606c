import { readBoxes, writeBox } from '../../bytes/box.js';
import type { ByteReader } from '../../bytes/reader.js';
import type { ByteWriter } from '../../bytes/writer.js';
import type { Rgba } from '../../model/cue.js';
import {
  readStyleRecord,
  readTextBox,
  writeShortString,
  writeStyleRecord,
  writeTextBox,
  type CharacterRange,
  type StyleRecord,
  type TextBox,
} from './description.js';

/** A range that is highlighted from the end of the one before until `endTime`. */
export interface KaraokeEntry extends CharacterRange {
  readonly endTime: number;
}

/** The text sample modifier boxes (3GPP TS 26.245, 5.17.1). Times are track ticks from the sample's start. */
export type Modifier =
  | { readonly type: 'styl'; readonly styles: readonly StyleRecord[] }
  | ({ readonly type: 'hlit' | 'blnk' } & CharacterRange)
  | { readonly type: 'hclr'; readonly color: Rgba }
  | { readonly type: 'krok'; readonly startTime: number; readonly entries: readonly KaraokeEntry[] }
  | { readonly type: 'dlay'; readonly delay: number }
  | ({ readonly type: 'href'; readonly url: string; readonly alt: string } & CharacterRange)
  | { readonly type: 'tbox'; readonly box: TextBox }
  | { readonly type: 'twrp'; readonly wrap: boolean }
  | { readonly type: 'disp'; readonly disparity: number }
  | { readonly type: 'frcd' }
  | { readonly type: 'unknown'; readonly boxType: string; readonly body: Uint8Array };

const BEYOND_BMP = /[\ud800-\udbff]/;

/** Whether a range reaches past a character beyond U+FFFF, which some count as one and some as two. */
export function hasAmbiguousOffsets(text: string, modifiers: readonly Modifier[]): boolean {
  const first = text.search(BEYOND_BMP);
  if (first === -1) return false;
  const ranges = modifiers.flatMap<{ end: number }>((modifier) => {
    if (modifier.type === 'styl') return modifier.styles;
    return modifier.type === 'krok' ? modifier.entries : 'end' in modifier ? [modifier] : [];
  });
  return ranges.some(({ end }) => end > first);
}

export function writeModifier(out: ByteWriter, modifier: Modifier): void {
  writeBox(out, modifier.type === 'unknown' ? modifier.boxType : modifier.type, () => writeBody(out, modifier));
}

function writeBody(out: ByteWriter, modifier: Modifier): void {
  switch (modifier.type) {
    case 'styl':
      out.u16(modifier.styles.length);
      for (const style of modifier.styles) writeStyleRecord(out, style);
      break;
    case 'hlit':
    case 'blnk':
      out.u16(modifier.start).u16(modifier.end);
      break;
    case 'hclr':
      out.u32(modifier.color);
      break;
    case 'krok':
      out.u32(modifier.startTime).u16(modifier.entries.length);
      for (const entry of modifier.entries) out.u32(entry.endTime).u16(entry.start).u16(entry.end);
      break;
    case 'dlay':
      out.u32(modifier.delay);
      break;
    case 'href':
      writeShortString(out.u16(modifier.start).u16(modifier.end), modifier.url);
      writeShortString(out, modifier.alt);
      break;
    case 'tbox':
      writeTextBox(out, modifier.box);
      break;
    case 'twrp':
      out.u8(modifier.wrap ? 1 : 0);
      break;
    case 'disp':
      out.s16(modifier.disparity);
      break;
    case 'frcd':
      break;
    case 'unknown':
      out.bytes(modifier.body);
  }
}

/** The modifiers in order. A damaged one throws when it is reached, so those before it can be kept. */
export function* readModifiers(data: Uint8Array): Generator<Modifier> {
  for (const { type, body } of readBoxes(data)) yield readBody(type, body);
}

const readRange = (body: ByteReader): CharacterRange => ({ start: body.u16(), end: body.u16() });

function readBody(type: string, body: ByteReader): Modifier {
  const list = <T>(bytesEach: number, read: () => T): T[] =>
    Array.from({ length: body.entries(body.u16(), bytesEach) }, read);
  switch (type) {
    case 'styl':
      return { type, styles: list(12, () => readStyleRecord(body)) };
    case 'hlit':
    case 'blnk':
      return { type, ...readRange(body) };
    case 'hclr':
      return { type, color: body.u32() };
    case 'krok':
      return { type, startTime: body.u32(), entries: list(8, () => ({ endTime: body.u32(), ...readRange(body) })) };
    case 'dlay':
      return { type, delay: body.u32() };
    case 'href':
      return { type, ...readRange(body), url: body.utf8(body.u8()), alt: body.utf8(body.u8()) };
    case 'tbox':
      return { type, box: readTextBox(body) };
    case 'twrp':
      return { type, wrap: body.u8() !== 0 };
    case 'disp':
      return { type, disparity: body.s16() };
    case 'frcd':
      return { type };
    default:
      return { type: 'unknown', boxType: type, body: body.rest() };
  }
}
