import { rgba, type Rgba } from '../../model/cue.js';
import { colorDigits } from '../text/color.js';

/** TTML2's `<named-color>`. */
const NAMED_COLORS = new Map(
  Object.entries({
    transparent: 0x00000000,
    black: 0x000000ff,
    silver: 0xc0c0c0ff,
    gray: 0x808080ff,
    white: 0xffffffff,
    maroon: 0x800000ff,
    red: 0xff0000ff,
    purple: 0x800080ff,
    fuchsia: 0xff00ffff,
    magenta: 0xff00ffff,
    green: 0x008000ff,
    lime: 0x00ff00ff,
    olive: 0x808000ff,
    yellow: 0xffff00ff,
    navy: 0x000080ff,
    blue: 0x0000ffff,
    teal: 0x008080ff,
    aqua: 0x00ffffff,
    cyan: 0x00ffffff,
  }),
);

export function parseColor(value: string | undefined): Rgba | undefined {
  if (value === undefined) return undefined;
  const text = value.replace(/\s/g, '').toLowerCase();
  if (/^#[\da-f]{6}(?:[\da-f]{2})?$/.test(text)) return parseInt(text.slice(1).padEnd(8, 'f'), 16);
  const parts = /^rgba?\((\d{1,3}(?:,\d{1,3}){2,3})\)$/.exec(text)?.[1]?.split(',').map(Number);
  if (!parts) return NAMED_COLORS.get(text);
  const [red = 0, green = 0, blue = 0, alpha] = parts;
  return parts.every((part) => part <= 255) ? rgba(red, green, blue, alpha) : undefined;
}

export const writeColor = (color: Rgba): string => `#${colorDigits(color)}`;

export const isVisible = (color: Rgba | undefined): boolean => color !== undefined && (color & 0xff) !== 0;
