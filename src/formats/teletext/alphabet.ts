import { cueText } from '../../model/cue.js';
import type { Diagnostics, Place } from '../../model/diagnostics.js';
import type { TextTrack } from '../../model/track.js';
import {
  characterSet,
  designationsFor,
  DIACRITICS,
  FIRST_CODE,
  LATIN_G0,
  type CharacterSet,
} from './character-sets.js';
import { Mode } from './packets.js';

/** How one character is sent. */
export interface Glyph {
  readonly char: string;
  /** What stands in the row: all that a receiver without packet 26 shows. */
  readonly code: number;
  /** The character that packet 26 puts over it. */
  readonly overlay?: { readonly mode: number; readonly data: number };
  /** Whether it needs the page's second G0 set, which is Latin, or the first. Figures and most signs are in both. */
  readonly second?: boolean;
}

/** A page in another script can still show plain Latin letters, but not the other way round, so Latin counts for less. */
const SCRIPTS = [
  { script: 'latin', letters: /\p{Script=Latin}/gu, usual: 0x00, weight: 1 },
  { script: 'cyrillic', letters: /\p{Script=Cyrillic}/gu, usual: 0x24, weight: 3 },
  { script: 'greek', letters: /\p{Script=Greek}/gu, usual: 0x37, weight: 3 },
  { script: 'hebrew', letters: /\p{Script=Hebrew}/gu, usual: 0x55, weight: 3 },
] as const;

/** The character set for a track's language, in the script that most of its text has. */
export function chooseDesignation(track: TextTrack): number {
  const text = track.cues.slice(0, 500).map(cueText).join('');
  const counted = SCRIPTS.map((each) => ({
    ...each,
    count: each.weight * (text.length - text.replace(each.letters, '').length),
  }));
  const { script, usual } = counted.reduce((most, each) => (each.count > most.count ? each : most));
  return designationsFor(track.language).find((each) => characterSet(each).script === script) ?? usual;
}

// prettier-ignore
const LOOKALIKES: Readonly<Record<string, string>> = {
  '‘': "'", '’': "'", '‚': "'", '‹': "'", '›': "'", '`': "'", 'ʼ': "'", '´': "'", '“': '"', '”': '"', '„': '"', '«': '"', '»': '"',
  '‐': '-', '‑': '-', '–': '-', '—': '-', '―': '-', '−': '-', '_': '-', '•': '*', '·': '.', '[': '(', ']': ')', '{': '(', '}': ')',
  '♫': '♪', '♬': '♪', '♩': '♪', '♪': '#', '€': 'EUR', '¡': '!', '¿': '?', '×': 'x', '⁄': '/',
  ș: 'ş', ț: 'ţ', Ș: 'Ş', Ț: 'Ţ', Ð: 'Đ', Đ: 'D', đ: 'd', ð: 'd', Ø: 'O', ø: 'o', Ł: 'L', ł: 'l', ı: 'i', ß: 'ss',
  Æ: 'AE', æ: 'ae', Œ: 'OE', œ: 'oe', Þ: 'Th', þ: 'th', ґ: 'г', Ґ: 'Г', џ: 'Џ',
};

/** Decoders disagree on these places in the national subsets, so packet 26 says which letter is meant. */
const DISPUTED = 'ŻęĂăÎđ';

/** Older decoders have the ECU and rare letters in these places, and show no euro or lira sign. */
const UNRELIABLE = '€₺α';

const codeIn = (set: string, char: string): number | undefined =>
  set.includes(char) ? set.indexOf(char) + FIRST_CODE : undefined;

const withoutMarks = (char: string): string => char.normalize('NFKD').replace(/\p{M}/gu, '');

/** Spells text in one character set. */
export class Alphabet {
  readonly set: CharacterSet;
  private readonly known = new Map<string, readonly Glyph[]>();

  constructor(
    designation: number,
    private readonly diagnostics: Diagnostics,
  ) {
    this.set = characterSet(designation);
  }

  /** A character that teletext lacks becomes the nearest thing that it has, with a warning where it first occurs. */
  spell(char: string, place: Place): readonly Glyph[] {
    let glyphs = this.known.get(char);
    if (!glyphs) {
      const exact = this.glyph(/\s/.test(char) ? ' ' : char);
      glyphs = exact ? [exact] : this.standIn(char);
      this.known.set(char, glyphs);
      if (!exact && !/\p{Default_Ignorable_Code_Point}/u.test(char)) {
        const point = (char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
        const outcome = glyphs.length === 0 ? 'left out' : `sent as "${glyphs.map((each) => each.char).join('')}"`;
        const message = `teletext cannot show ${JSON.stringify(char)} (U+${point}); it is ${outcome} wherever it occurs`;
        this.diagnostics.warn('teletext-character-unsupported', message, place);
      }
    }
    return glyphs;
  }

  private standIn(char: string): Glyph[] {
    if (/[\p{Default_Ignorable_Code_Point}\p{M}]/u.test(char)) return [];
    const near = LOOKALIKES[char] ?? withoutMarks(char);
    return Array.from(near === char ? '?' : near).flatMap((each) => this.glyph(each) ?? this.standIn(each));
  }

  private glyph(char: string): Glyph | undefined {
    const { g0, script } = this.set;
    if (script !== 'latin' && /[A-Za-z&<>]/.test(char)) return { char, code: char.charCodeAt(0), second: true };
    const code = char === '₺' ? undefined : codeIn(g0, char);
    if (code !== undefined) {
      const overlay = DISPUTED.includes(char) ? this.overlay(char) : undefined;
      const inBoth = script === 'latin' || /[ !"%'-;=?]/.test(char);
      return { char, code, ...(overlay && { overlay }), ...(!inBoth && { second: false }) };
    }
    const overlay = this.overlay(char);
    if (!overlay) return undefined;
    const plain = (LOOKALIKES[char] ?? withoutMarks(char)).charAt(0);
    return { char, code: codeIn(g0, plain) ?? FIRST_CODE, overlay, ...(script !== 'latin' && { second: false }) };
  }

  private overlay(char: string): Glyph['overlay'] {
    const { g0, g2, script } = this.set;
    const supplementary = UNRELIABLE.includes(char) ? undefined : codeIn(g2, char);
    if (supplementary !== undefined) return { mode: Mode.G2, data: supplementary };
    // Table 29: with no diacritical mark, the asterisk's code means @.
    if (char === '@') return { mode: Mode.G0, data: 0x2a };
    if (script !== 'latin' && !'ёЁ'.includes(char)) return undefined;
    const [base = '', mark, ...more] = char.normalize('NFD');
    const data = codeIn(script === 'latin' ? LATIN_G0 : g0, base);
    const diacritic = mark === undefined ? 0 : DIACRITICS.indexOf(mark);
    // Receivers hold the accented letters of ISO 6937, which end with Latin Extended-A.
    if (data === undefined || diacritic === -1 || more.length > 0 || (script === 'latin' && char > 'ž'))
      return undefined;
    return { mode: Mode.G0 + diacritic, data };
  }
}
