import type { Placement } from '../../model/cue.js';

/** The place of ASS's `\an1` to `\an9`, which are laid out like a numeric keypad; 2 is the usual one. */
export function keypadPlacement(key: number): Placement {
  const align = (['right', 'left', undefined] as const)[key % 3];
  const anchor = key >= 7 ? 'top' : key >= 4 ? 'middle' : undefined;
  return { ...(align && { align }), ...(anchor && { anchor }) };
}

/** SSA's older numbering: 1 to 3 along the bottom, plus 4 for the top or 8 for the middle. */
export function keyOfSsaAlignment(alignment: number): number | undefined {
  if (alignment < 1 || alignment > 11 || alignment % 4 === 0) return undefined;
  return (alignment % 4) + (alignment > 8 ? 3 : alignment > 4 ? 6 : 0);
}

/** The key of the ninth of the picture in which horizontal text is anchored. */
export function nearestKey({ area, align = 'center', anchor = 'bottom', direction }: Placement): number {
  const start = direction === 'rtl' ? 1 : 0;
  const along = { left: 0, center: 0.5, right: 1, start, end: 1 - start }[align];
  const across = { top: 0, middle: 0.5, bottom: 1 }[anchor];
  const third = (fraction: number): number => (fraction < 1 / 3 ? 0 : fraction > 2 / 3 ? 2 : 1);
  const x = area ? area.left + area.width * along : along;
  const y = area ? area.top + area.height * across : across;
  return 7 - 3 * third(y) + third(x);
}
