import { iso6392 } from 'iso-639-2/2.js';

/** The canonical form of a BCP 47 tag (`iw` is `he`, `ger` is `de`, `pt_br` is `pt-BR`), or undefined if it is none. */
export function canonicalLanguage(tag: string): string | undefined {
  const hyphenated = tag.trim().replaceAll('_', '-');
  if (/^x(?:-[a-z\d]{1,8})+$/i.test(hyphenated)) return hyphenated.toLowerCase();
  // RFC 5646, 4.5: an extended language subtag replaces its prefix, so zh-yue is yue.
  const plain = hyphenated.replace(/^(?:ar|kok|lv|ms|sgn|sw|uz|zh)-(?=[a-z]{3}(?:-|$))/i, '');
  // The syntax allows longer first subtags, but none is registered: `german` is a mistake.
  if (plain.length > 64 || !/^[a-z]{2,3}(?:-|$)/i.test(plain)) return undefined;
  try {
    return Intl.getCanonicalLocales(plain)[0];
  } catch {
    return undefined;
  }
}

/** The ISO 639-2 code of a tag's language: `T` for MP4 (`deu`), `B` as broadcasters write it (`ger`). */
export function threeLetterCode(tag: string, form: 'T' | 'B' = 'T'): string {
  const [primary = ''] = tag.toLowerCase().split('-');
  const entry = iso6392.find(({ iso6391, iso6392B, iso6392T }) => [iso6391, iso6392B, iso6392T].includes(primary));
  if (entry) return form === 'T' ? (entry.iso6392T ?? entry.iso6392B) : entry.iso6392B;
  return /^[a-z]{3}$/.test(primary) ? primary : 'und';
}

/** Widely subtitled languages that have no two-letter code. */
const COMMON_THREE_LETTER = ['cmn', 'fil', 'gsw', 'yue'];

/** Whether a code names a language that subtitles are commonly in. Most short words are some language's code. */
export function isCommonLanguage(code: string): boolean {
  if (COMMON_THREE_LETTER.includes(code)) return true;
  const [primary] = canonicalLanguage(code)?.split('-') ?? [];
  return iso6392.some(
    ({ iso6391, iso6392B, iso6392T }) =>
      iso6391 !== undefined &&
      (code.length === 2 ? [code, primary].includes(iso6391) : [iso6392B, iso6392T].includes(code)),
  );
}

/** The tag for a language's English name, such as `German`. */
export function languageNamed(name: string): string | undefined {
  const wanted = name.toLowerCase();
  const namesOf = (entry: { name: string }): string[] => entry.name.toLowerCase().split(/[;,] /);
  return iso6392.find((entry) => entry.iso6391 !== undefined && namesOf(entry).includes(wanted))?.iso6391;
}
