import { ALPHABETS, type Alphabet } from './alphabets.js';
import { decodeAs } from './encodings.js';

const PUNCTUATION = /[\xa0«»°£€©®´–—‘’“”„…•♪\u200e\u200f\u3000-\u3002「」『』《》・～！（），：；？]/;
const LETTER = /[\p{L}\p{M}]/u;

/** What each kind of evidence adds to a fit, which runs from -1 to 1. */
const LANGUAGE_BONUS = 0.6;
const DETECTOR_BONUS = 0.2;
const LESS_USUAL_ENCODING = -0.1;
const LATER_ALPHABET = -0.002;

/** Past this many bytes beyond ASCII, the text speaks for itself more and more, and a wrong language matters less. */
const FEW_BYTES = 24;

/**
 * The likeliest code page for lines of text. A statistical detector needs pages of text, so it only breaks ties: the
 * main evidence is whether each reading spells words in some alphabet, above all in that of `language`.
 */
export async function guessEncoding(sample: Buffer, language: string | undefined): Promise<string> {
  const subtag = language?.toLowerCase().split(/[-_]/)[0] ?? 'und';
  const detected = await detect(sample);
  const evidence = sample.reduce((count, byte) => count + (byte >> 7), 0);
  const doubt = Math.min(1, Math.sqrt(FEW_BYTES / evidence));
  const readings = new Map<string, string>();
  let best = { encoding: 'windows-1252', score: -Infinity };
  for (const [position, alphabet] of ALPHABETS.entries()) {
    const prior = (alphabet.languages.split(' ').includes(subtag) ? LANGUAGE_BONUS : 0) + position * LATER_ALPHABET;
    for (const [rank, encoding] of alphabet.encodings.entries()) {
      // Two code pages of one script may differ in a single letter, so a few uses of it must outweigh which is usual.
      const rarity = rank > 0 ? doubt * LESS_USUAL_ENCODING : 0;
      const odds = doubt * (prior + rarity + (detected.get(encoding) ?? 0) * DETECTOR_BONUS);
      // A code page that could not win with a perfect fit is not worth loading.
      if (odds + 1 <= best.score) continue;
      const text = readings.get(encoding) ?? (await decodeAs(sample, encoding));
      readings.set(encoding, text);
      const score = odds + fit(text, alphabet);
      if (score > best.score) best = { encoding, score };
    }
  }
  return best.encoding;
}

/** The detector's confidence in each encoding, from 0 to 1, scaled down where it had little to go on. */
async function detect(sample: Buffer): Promise<Map<string, number>> {
  const { analyse } = await import('chardet');
  const weight = Math.min(1, sample.length / 400) / 100;
  // It names the ISO set wherever a text uses none of the characters that Windows adds to it.
  const supersets = new Map([
    ['iso-8859-1', 'windows-1252'],
    ['iso-8859-2', 'windows-1250'],
    ['iso-8859-7', 'windows-1253'],
    ['iso-8859-8', 'windows-1255'],
    ['iso-8859-9', 'windows-1254'],
  ]);
  const confidences = new Map<string, number>();
  for (const { name, confidence } of analyse(sample).reverse()) {
    const encoding = name.toLowerCase();
    confidences.set(encoding, confidence * weight).set(supersets.get(encoding) ?? encoding, confidence * weight);
  }
  return confidences;
}

/** How well a text spells words in the alphabet that suits it best, from -1 to 1. */
export const bestFit = (text: string): number => Math.max(...ALPHABETS.map((alphabet) => fit(text, alphabet)));

/** The mean plausibility of the characters beyond ASCII. */
function fit(text: string, alphabet: Alphabet): number {
  let [sum, count, streak] = [0, 0, 0];
  for (let index = 0; index < text.length; index++) {
    if (text.charCodeAt(index) < 0x80) {
      streak = 0;
      continue;
    }
    const character = text.charAt(index);
    streak = LETTER.test(character) ? streak + 1 : 0;
    count++;
    // Few words in a Latin alphabet have four accented letters running; every word in another script does.
    sum +=
      alphabet.latin && streak > 3
        ? -1
        : plausibility(text.charAt(index - 1), character, text.charAt(index + 1), alphabet);
  }
  return sum / Math.max(1, count);
}

function plausibility(before: string, character: string, after: string, alphabet: Alphabet): number {
  // Code pages have no ♪, so these stand in for it.
  if ('¶§'.includes(character) && !LETTER.test(before + after)) return 1;
  if (PUNCTUATION.test(character)) {
    const splitsWord = LETTER.test(before) && LETTER.test(after) && /[«»°£€©®“”„•]/.test(character);
    return splitsWord ? -0.5 : 0.8;
  }
  const lower = character === 'İ' ? character : character.toLowerCase();
  // Composed Vietnamese letters are too many to list; each is common if its marks are.
  const known =
    alphabet.common.includes(lower) || alphabet.common.includes(lower.normalize('NFD').slice(1).at(-1) ?? '?');
  const worth = known ? 1 : alphabet.others?.test(lower) ? 0.4 : undefined;
  if (worth === undefined) return LETTER.test(character) ? -0.5 : -1;

  const besideAscii = /[a-z]/i.test(before + after);
  const besideOwn = LETTER.test((before + after).replace(/[a-z]/gi, ''));
  if (!alphabet.latin && besideAscii) return worth - (besideOwn ? 0.6 : 1.2);
  if (!alphabet.latin && !besideOwn) return worth / 2;
  if (lower !== character && /\p{Ll}/u.test(before)) return -0.7;
  if (/[ςךםןףץة]/.test(character) && LETTER.test(after)) return -0.5;
  if (alphabet.latin && !besideAscii && besideOwn) return worth - 0.6;
  return lower !== character && LETTER.test(before) ? worth - 0.15 : worth;
}
