import { canonicalLanguage, isCommonLanguage, languageNamed } from '../../formats/language-codes.js';
import type { Role } from '../../model/track.js';

const ROLE_WORDS = new Map<string, Role>([
  ['forced', 'forced'],
  ['foreign', 'forced'],
  ['sdh', 'caption'],
  ['cc', 'caption'],
  ['hoh', 'caption'],
  ['caption', 'caption'],
  ['captions', 'caption'],
]);

/** A language, then perhaps a script and a region. `No` in Dr.No.srt is a word of the title: a tag is never in title case. */
const TAG = /^([a-z]{2,3}|[A-Z]{2,3})(?:[-_][A-Za-z]{4})?(?:[-_](?:[A-Za-z]{2}|\d{3}))?$/;

function languageOf(word: string): string | undefined {
  const primary = TAG.exec(word)?.[1];
  if (primary === undefined) return languageNamed(word);
  // TS and SD name a source and a picture size far more often than Tsonga and Sindhi.
  if (['TS', 'SD'].includes(word) || !isCommonLanguage(primary.toLowerCase())) return undefined;
  return canonicalLanguage(word);
}

/** What the last words of a name such as `film.pt-BR.forced.srt` say. */
export function hintsInName(name: string): { language?: string; role?: Role } {
  const words = name.slice(name.search(/[^/\\]*$/)).split('.');
  if (words.length > 1) words.pop();
  let language: string | undefined;
  let role: Role | undefined;
  for (let word = words.pop(); word !== undefined; word = words.pop()) {
    // Media servers mark a track so; which track is the default is for the job to say.
    if (word.toLowerCase() === 'default') continue;
    // After a language, `hi` is "hearing impaired", not Hindi.
    const impaired =
      word.toLowerCase() === 'hi' && language === undefined && languageOf(words.at(-1) ?? '') !== undefined;
    const named = impaired ? 'caption' : ROLE_WORDS.get(word.toLowerCase());
    if (named) role ??= named;
    else if (language !== undefined || (language = languageOf(word)) === undefined) break;
  }
  return { language, role };
}
