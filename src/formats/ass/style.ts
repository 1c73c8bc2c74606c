import { rgba, type Rgba, type RunStyle } from '../../model/cue.js';
import { keyOfSsaAlignment } from '../text/keypad.js';
import { boundedScale } from '../text/runs.js';
import type { Row } from './script.js';

/** What a style sets and override tags change. */
export interface Pen {
  readonly bold: boolean;
  readonly italic: boolean;
  readonly underline: boolean;
  readonly strikethrough: boolean;
  readonly color: Rgba;
  /** Only in a style with an opaque box. */
  readonly background?: Rgba;
  /** Whether the outline and shadow are transparent too, so that a transparent `color` leaves nothing to see. */
  readonly edgesHidden?: boolean;
  readonly font: string;
  readonly size: number;
}

export interface Style extends Pen {
  /** The alignment, 1 to 9 as on a numeric keypad. */
  readonly key: number;
  readonly marginLeft: number;
  readonly marginRight: number;
  readonly marginVertical: number;
  /** What the style asks for that the cue model cannot say. */
  readonly losses: readonly string[];
}

const WHITE = 0xffffffff;
const OPAQUE_BOX = 3;

/** A number as VSFilter reads it: whatever follows the digits is passed over. */
export function numberOf(text: string | undefined): number | undefined {
  const value = parseFloat(text ?? '');
  return Number.isFinite(value) ? value : undefined;
}

/** `&HAABBGGRR`, or the same in decimal. The alpha byte counts transparency, so 0 is opaque. */
export function parseAssColor(text: string | undefined): Rgba | undefined {
  const [, hex, decimal] = /^(?:&?H([\da-f]{1,8})|(-?\d{1,10})(?![\da-f]))/i.exec(text ?? '') ?? [];
  if (hex === undefined && decimal === undefined) return undefined;
  const value = hex === undefined ? Number(decimal) : parseInt(hex, 16);
  return rgba(value & 0xff, (value >>> 8) & 0xff, (value >>> 16) & 0xff, 255 - (value >>> 24));
}

/** -1 and 1 are both true; a larger number is a font weight. */
export const isBold = (weight: number): boolean => Math.abs(weight) === 1 || weight >= 600;

/** With no row, the style of a script that defines none. */
export function toStyle(row: Row | undefined, ssa: boolean): Style {
  const number = (name: string, usual = 0): number => numberOf(row?.field(name)) ?? usual;
  const alignment = number('alignment', 2);
  const boxed = number('borderstyle') === OPAQUE_BOX;
  const losses = [
    ...(!boxed && (number('outline') > 0 || number('shadow') > 0) ? ['outlines and shadows'] : []),
    ...(number('scalex', 100) !== 100 || number('scaley', 100) !== 100 || number('spacing') ? ['stretching'] : []),
    ...(number('angle') ? ['rotation'] : []),
  ];
  return {
    bold: isBold(number('bold')),
    italic: number('italic') !== 0,
    underline: number('underline') !== 0,
    strikethrough: number('strikeout') !== 0,
    color: parseAssColor(row?.field('primarycolour')) ?? WHITE,
    background: boxed ? parseAssColor(row?.field('outlinecolour') ?? row?.field('backcolour')) : undefined,
    font: row?.field('fontname') ?? '',
    size: number('fontsize'),
    key: (ssa ? keyOfSsaAlignment(alignment) : /^[1-9]$/.test(String(alignment)) ? alignment : undefined) ?? 2,
    marginLeft: number('marginl'),
    marginRight: number('marginr'),
    marginVertical: number('marginv'),
    losses,
  };
}

export const isFaint = (color: Rgba): boolean => (color & 0xff) < 0x20;

/** The font and size of `ordinary`, the script's main style, are left to the player, as plain white is. */
export function runStyleOf(pen: Pen, ordinary: Pen): RunStyle {
  const { bold, italic, underline, strikethrough, background, font, size } = pen;
  // Hollow letters show by their outline, which is not kept, so they are filled.
  const color = isFaint(pen.color) ? (pen.color | 0xff) >>> 0 : pen.color;
  const scale = size > 0 && ordinary.size > 0 ? Math.round(boundedScale(size / ordinary.size) * 100) / 100 : 1;
  return {
    bold,
    italic,
    underline,
    strikethrough,
    background,
    color: color === WHITE ? undefined : color,
    fontFamily: font === ordinary.font || font === '' ? undefined : font.replace(/^@/, ''),
    fontScale: scale === 1 ? undefined : scale,
  };
}
