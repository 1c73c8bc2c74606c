import names from 'color-name';
import { clamp } from '../../model/clamp.js';
import { rgba, type Rgba } from '../../model/cue.js';

/** A CSS colour: a name, `#rgb`, `#rgba`, `#rrggbb`, `#rrggbbaa`, `rgb()` or `rgba()`. */
export function parseCssColor(written: string): Rgba | undefined {
  const value = written.trim().toLowerCase();
  if (value === 'transparent') return 0;
  if (Object.hasOwn(names, value)) return rgba(...names[value as keyof typeof names]);
  if (/^#(?:[\da-f]{3,4}|[\da-f]{6}|[\da-f]{8})$/.test(value)) {
    const digits = value.length <= 5 ? value.slice(1).replace(/./g, '$&$&') : value.slice(1);
    return parseInt(digits.padEnd(8, 'f'), 16);
  }
  const parts =
    /^rgba?\(([^()]{5,80})\)$/
      .exec(value)?.[1]
      ?.trim()
      .split(/[\s,/]+/) ?? [];
  const [red, green, blue, alpha] = parts.map((part, index) => {
    const level = part.endsWith('%') ? (Number(part.slice(0, -1)) * 255) / 100 : Number(part) * (index === 3 ? 255 : 1);
    return Math.round(clamp(level, 0, 255));
  });
  if (red === undefined || green === undefined || blue === undefined) return undefined;
  return Number.isNaN(red + green + blue + (alpha ?? 0)) ? undefined : rgba(red, green, blue, alpha);
}

/** `rrggbb`, or `rrggbbaa` where the colour is not opaque. */
export const colorDigits = (color: Rgba): string =>
  color
    .toString(16)
    .padStart(8, '0')
    .slice(0, (color & 0xff) === 0xff ? 6 : 8);
