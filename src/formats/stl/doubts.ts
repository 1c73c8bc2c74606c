/** What an STL header cannot say, or often says wrongly, about the text. */
import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import type { Diagnostics } from '../../model/diagnostics.js';
import { ALPHABETS } from '../text/alphabets.js';
import { bestFit } from '../text/guess.js';
import type { Block } from './blocks.js';
import { tokensOf, type CharacterTable } from './text-field.js';

const SAMPLE_BLOCKS = 100;
/** Fewer bytes beyond ASCII say nothing of a table. */
const LEAST_EVIDENCE = 8;
/** Text that fits this well is not doubted, and another table must fit this much better to be named. */
const GOOD_FIT = 0.7;
const CLEAR_LEAD = 0.15;
/** The one letter that Windows moves in Greek, Ά, lands on an apostrophe, with which no sentence begins. */
const WINDOWS_ALPHA = /(?:^|[.!;-] | {2})’\p{Script=Greek}/u;

const isControl = (byte: number): boolean => (byte & 0x7f) < 0x20;

/** The text of the first subtitles that go beyond ASCII. */
export function sampleOf(blocks: readonly Block[]): Buffer {
  const telling = blocks.filter(({ text }) => text.some((byte) => byte >= 0xa0)).slice(0, SAMPLE_BLOCKS);
  return Buffer.concat(telling.flatMap(({ text }) => [text, Buffer.of(0x20)]));
}

const textOf = (sample: Buffer, table: CharacterTable): string =>
  Array.from(tokensOf(sample, table), (token) => (typeof token === 'string' ? token : ' ')).join('');

/** Many editors write the code page of their computer, whichever table the header names. */
export function warnOfOtherTable(sample: Buffer, table: CharacterTable, diagnostics: Diagnostics): void {
  if (sample.filter((byte) => byte >= 0xa0).length < LEAST_EVIDENCE) return;
  const text = textOf(sample, table);
  const warn = (advice: string): void => {
    const message = `the text does not fit the header's character table, and looks like ${advice}`;
    diagnostics.warn('stl-character-table', message, { offset: 12 });
  };
  if (WINDOWS_ALPHA.test(text)) {
    warn('windows-1253; if it is, set encoding (--encoding)');
    return;
  }
  const own = bestFit(text);
  if (own >= GOOD_FIT) return;
  if (isUtf8(sample.filter((byte) => byte !== 0x8f && byte !== 0x8a))) {
    warn('UTF-8, which STL cannot hold; export it again');
    return;
  }
  const printable = Buffer.from(sample.map((byte) => (isControl(byte) ? 0x20 : byte)));
  const [best] = [...new Set(ALPHABETS.flatMap(({ encodings }) => encodings))]
    .filter((encoding) => /^(?:windows|iso)-/.test(encoding))
    .map((encoding) => ({ encoding, fit: bestFit(iconv.decode(printable, encoding)) }))
    .sort((a, b) => b.fit - a.fit);
  if (best && best.fit >= Math.max(own + CLEAR_LEAD, 0.5))
    warn(`${best.encoding}; if it is, set encoding (--encoding)`);
}

/** Hebrew is often stored from left to right, as teletext sends it. The final forms of letters then begin its words. */
export function isVisualHebrew(sample: Buffer, table: CharacterTable): boolean {
  const text = textOf(sample, table);
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  return count(/(?<![א-ת])[ךםןףץ][א-ת]/g) > count(/[א-ת][ךםןףץ](?![א-ת])/g);
}

/** The Latin table has ¤ where ASCII has $. Beside a digit, whoever typed it meant the dollar. */
export function withDollars(tokens: readonly (string | number)[]): readonly (string | number)[] {
  const isDigit = (token: string | number | undefined): boolean => typeof token === 'string' && /\d/.test(token);
  const isDollar = (token: string | number, at: number): boolean =>
    token === '¤' && [-2, -1, 1, 2].some((step) => isDigit(tokens[at + step]));
  return tokens.some(isDollar) ? tokens.map((token, at) => (isDollar(token, at) ? '$' : token)) : tokens;
}
