import { lineText, type Cue } from '../../model/cue.js';

const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u200f]/;

/** Going by the first letter or direction mark, as WebVTT and Unicode do. */
export const startsRightToLeft = (text: string): boolean =>
  RIGHT_TO_LEFT.test(/[\p{L}\u200e\u200f]/u.exec(text)?.[0] ?? '');

/**
 * The direction in which a cue with right-to-left words must be laid out; undefined for any other. SRT and ASS cannot
 * say. Some of their files are typed for players that lay everything out from the left, with the closing punctuation
 * first in the line, so that it lands where the sentence ends.
 */
export function directionOf({ lines, placement }: Pick<Cue, 'lines' | 'placement'>): 'rtl' | 'ltr' | undefined {
  if (placement?.direction) return placement.direction;
  if (!lines.some((line) => line.some(({ text }) => RIGHT_TO_LEFT.test(text)))) return undefined;
  const texts = lines.map(lineText);
  if (!startsRightToLeft(texts.join(' '))) return undefined;
  return texts.some((text) => /^(?:[,!?]|\.(?!\.))/.test(text)) ? 'ltr' : 'rtl';
}
