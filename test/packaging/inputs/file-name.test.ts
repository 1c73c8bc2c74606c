import { describe, expect, it } from 'vitest';
import { canonicalLanguage, threeLetterCode } from '../../../src/formats/language-codes.js';
import { hintsInName } from '../../../src/packaging/inputs/file-name.js';

describe('a file name', () => {
  it.each([
    ['film.de.srt', 'de', undefined],
    ['film.de.sdh.srt', 'de', 'caption'],
    ['film.pt-BR.forced.srt', 'pt-BR', 'forced'],
    ['film.forced.pt_br.srt', 'pt-BR', 'forced'],
    ['film.GER.SRT', 'de', undefined],
    ['film.zh-Hant.vtt', 'zh-Hant', undefined],
    ['film.yue-Hant.vtt', 'yue-Hant', undefined],
    ['film.es-419.vtt', 'es-419', undefined],
    ['film.iw.srt', 'he', undefined],
    ['film.Spanish.srt', 'es', undefined],
    ['film.hi.srt', 'hi', undefined],
    ['film.en.hi.srt', 'en', 'caption'],
    ['film.de.default.forced.srt', 'de', 'forced'],
    ['de.srt', 'de', undefined],
    ['https://cdn.example/it/film.fr.srt', 'fr', undefined],
    ['Dr.No.srt', undefined, undefined],
    ['iron.man.srt', undefined, undefined],
    ['it.follows.srt', undefined, undefined],
    ['film.SD.srt', undefined, undefined],
    ['film.ts', undefined, undefined],
  ])('%s says %s, %s', (name, language, role) => {
    expect(hintsInName(name)).toEqual({ language, role });
  });
});

describe('a language tag', () => {
  it.each([
    ['deu', 'de', 'deu', 'ger'],
    ['FR-ca', 'fr-CA', 'fra', 'fre'],
    ['iw', 'he', 'heb', 'heb'],
    ['zh-yue-HK', 'yue-HK', 'yue', 'yue'],
    ['und', 'und', 'und', 'und'],
    ['x-pirate', 'x-pirate', 'und', 'und'],
  ])('%s is %s, with the codes %s and %s', (given, tag, terminological, bibliographic) => {
    expect([canonicalLanguage(given), threeLetterCode(tag), threeLetterCode(tag, 'B')]).toEqual([
      tag,
      terminological,
      bibliographic,
    ]);
  });

  it.each(['', 'german', 'de/../x', 'd', 'en--US'])('"%s" is none', (given) => {
    expect(canonicalLanguage(given)).toBeUndefined();
  });
});
