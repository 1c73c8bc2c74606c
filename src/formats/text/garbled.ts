import type { Diagnostics } from '../../model/diagnostics.js';
import { excerpt } from '../../model/wording.js';
import { lineAt } from './lines.js';

/** The bytes 0x80 to 0xBF, which continue a UTF-8 character, as windows-1252 shows them. */
const TAIL = String.raw`[\x80-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]`;

const TRACES = [
  // UTF-8 read as windows-1252: accents, punctuation and ♪, and other scripts.
  `[a-z][ÃÄÅ]${TAIL}|Ã${TAIL}[a-z]|â[€™]${TAIL}|(?:[ÎÏÐÑ×ØÙ]${TAIL}){2}|(?:[à-í]${TAIL}{2}){2}`,
  // Cyrillic, Greek or Hebrew read as windows-1252. A drawn-out vowel is no sign of that.
  String.raw`(?!(.)\1)[à-ÿ]{5}`,
  // windows-1252 read as Latin-1, and bytes that were given up on.
  String.raw`[\x80-\x9f\ufffd]`,
];
const GARBLED = new RegExp(TRACES.join('|'));

/** A file can be sound Unicode and still hold what an earlier tool misread. */
export function warnIfGarbled(text: string, diagnostics: Diagnostics): void {
  const at = text.search(GARBLED);
  if (at === -1) return;
  const [words = ''] = /[^\r\n]*/.exec(text.slice(at, at + 30)) ?? [];
  const message = `${excerpt(words)} looks as if an earlier tool read it in the wrong encoding; it is kept as it is`;
  diagnostics.warn('encoding-garbled', message, { line: lineAt(text, at) });
}
