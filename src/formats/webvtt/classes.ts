import type { Rgba, RunStyle } from '../../model/cue.js';
import { colorDigits } from '../text/color.js';
import { backgroundOf } from '../text/dark-text.js';

/** The classes that need no style sheet (WebVTT, 5); with `bg_` before it, each names a background. */
export const DEFAULT_COLORS: ReadonlyMap<string, Rgba> = new Map([
  ['white', 0xffffffff],
  ['lime', 0x00ff00ff],
  ['cyan', 0x00ffffff],
  ['red', 0xff0000ff],
  ['yellow', 0xffff00ff],
  ['magenta', 0xff00ffff],
  ['blue', 0x0000ffff],
  ['black', 0x000000ff],
]);

const COLOR_NAMES = new Map([...DEFAULT_COLORS].map(([name, color]) => [color, name]));
const GENERIC_FAMILY = /^(?:serif|sans-serif|monospace|cursive|fantasy)$/;

/** A class for each thing that no tag can say, with its CSS. The name follows from the style alone. */
export function classesOf(style: RunStyle): [string, string][] {
  const { color, strikethrough, fontScale, fontFamily } = style;
  const background = backgroundOf(style);
  const classes: [string, string][] = [];
  if (color !== undefined) {
    classes.push([COLOR_NAMES.get(color) ?? `color_${colorDigits(color)}`, `color: #${colorDigits(color)}`]);
  }
  if (background !== undefined) {
    const digits = colorDigits(background);
    classes.push([`bg_${COLOR_NAMES.get(background) ?? digits}`, `background-color: #${digits}`]);
  }
  if (strikethrough) classes.push(['strike', 'text-decoration: line-through']);
  const percent = Math.round((fontScale ?? 1) * 100);
  if (percent !== 100) classes.push([`size_${percent}`, `font-size: ${percent}%`]);
  if (fontFamily) {
    const hex = (character: string): string => (character.codePointAt(0) ?? 0).toString(16);
    const name = fontFamily.replace(/[^a-z\d]/giu, (character) => (character === ' ' ? '-' : `_${hex(character)}_`));
    const families = fontFamily.split(',').map((each) => {
      const family = each.trim().replace(/^["']|["']$/g, '');
      return GENERIC_FAMILY.test(family) ? family : `"${family.replace(/[^\p{L}\d -]/gu, (odd) => `\\${hex(odd)} `)}"`;
    });
    classes.push([`font_${name.replace(/-$/, '_20_')}`, `font-family: ${families.join(', ')}`]);
  }
  return classes;
}
