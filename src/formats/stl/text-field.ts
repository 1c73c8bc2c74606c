import iconv from 'iconv-lite';
import type { RunStyle } from '../../model/cue.js';
import type { ReadContext } from '../format.js';
import { lineOf, textRow, type Cell, type TextRow } from '../grid/cells.js';
import { RowAttributes } from '../teletext/attributes.js';
import { DIACRITICS } from '../teletext/character-sets.js';
import { turnAround } from '../teletext/visual-order.js';
import type { StlHeader } from './header.js';

export const NEW_ROW = 0x8a;
export const UNDEFINED_CHARACTER = '\ufffd';

/** Character code table 00, ISO 6937, from 0xA0. Column C holds the diacritical marks. */
const LATIN_UPPER_HALF = [
  '\u00a0¡¢£$¥#§¤‘“«←↑→↓',
  '°±²³×µ¶·÷’”»¼½¾¿',
  `\ufffd${DIACRITICS.slice(1)}`,
  '―¹®©™♪¬¦\ufffd\ufffd\ufffd\ufffd⅛⅜⅝⅞',
  'ΩÆĐªĦ\ufffdĲĿŁØŒºÞŦŊŉ',
  'ĸæđðħıĳŀłøœßþŧŋ\u00ad',
].join('');

const TABLES: Readonly<Record<string, string>> = {
  '01': 'iso-8859-5',
  '02': 'iso-8859-6',
  '03': 'iso-8859-7',
  '04': 'iso-8859-8',
};

export interface CharacterTable {
  /** One for each byte. */
  readonly characters: readonly string[];
  /** Whether a diacritical mark comes before its letter, as in ISO 6937. */
  readonly marksFirst: boolean;
}

/** The table that the header names, unless the job gives an encoding. */
export function characterTable({ CCT }: StlHeader, { encoding, diagnostics }: ReadContext): CharacterTable {
  const bytes = Array.from({ length: 256 }, (_, byte) => byte);
  const named = encoding ?? TABLES[CCT];
  if (named !== undefined) {
    if (!iconv.encodingExists(named))
      throw diagnostics.error('encoding-unknown', `there is no encoding ${JSON.stringify(encoding)}`);
    return {
      characters: bytes.map((byte) => iconv.decode(Buffer.of(byte), named) || UNDEFINED_CHARACTER),
      marksFirst: false,
    };
  }
  if (CCT !== '00') {
    const message = `the header names character table ${JSON.stringify(CCT)}, which does not exist; the text is read as Latin, unless encoding is set`;
    diagnostics.warn('stl-character-table', message, { offset: 12 });
  }
  const characters = bytes.map(
    (byte) => LATIN_UPPER_HALF[byte - 0xa0] ?? (byte === 0x24 ? '¤' : String.fromCharCode(byte)),
  );
  return { characters, marksFirst: true };
}

/** A text field as characters (strings) and control codes (numbers). */
export function* tokensOf(text: Uint8Array, { characters, marksFirst }: CharacterTable): Generator<string | number> {
  let mark = '';
  for (const byte of text) {
    const char = characters[byte] ?? UNDEFINED_CHARACTER;
    if ((byte & 0x7f) < 0x20 || byte === 0x7f) yield byte;
    else if (marksFirst && byte > 0xc0 && byte <= 0xcf) mark = char;
    else {
      // A mark before a space stands alone, and Unicode gives it a no-break space to sit on.
      const composed = mark === '' ? char : ((char === ' ' ? '\u00a0' : char) + mark).normalize('NFC');
      // Latvian draws the cedilla of its small g above the letter, and ISO 6937 codes it as an acute.
      yield composed === 'ǵ' ? 'ģ' : composed;
      mark = '';
    }
  }
}

/** Open subtitling's switches, from 0x80: each is turned on by an even code and off by the next. Boxing is the player's affair. */
const SWITCHES = ['italic', 'underline'] as const;

/**
 * The rows of a subtitle, counted from its first. A teletext row starts in white on black, whereas an open subtitle
 * keeps its style from row to row, and its rows are as tall as two of teletext's. `visual` rows hold Hebrew from
 * left to right.
 */
export function rowsOf(tokens: Iterable<string | number>, teletext: boolean, visual = false): TextRow[] {
  const rows: TextRow[] = [];
  const switches = new Set<(typeof SWITCHES)[number]>();
  let attributes = new RowAttributes();
  let style: RunStyle = attributes.style;
  let cells: Cell[] = [];
  let [breaks, bottom] = [0, 0];
  const endRow = (): void => {
    const row = textRow(cells, Math.max(bottom, breaks++), attributes.doubleHeight || !teletext ? 2 : 1);
    if (row) {
      rows.push(visual ? { ...row, line: lineOf(turnAround(cells)) } : row);
      bottom = row.row + row.height;
    }
    cells = [];
    if (teletext) attributes = new RowAttributes();
  };
  for (const token of tokens) {
    if (typeof token === 'string') {
      cells.push({ char: token, style });
      continue;
    }
    const switched = SWITCHES[(token - 0x80) >> 1];
    if (token < 0x20) {
      attributes.apply(token);
      cells.push({ char: ' ', style });
    } else if (token === NEW_ROW) endRow();
    else if (!switched) continue;
    else if (token % 2 === 0) switches.add(switched);
    else switches.delete(switched);
    style =
      switches.size === 0
        ? attributes.style
        : { ...attributes.style, ...Object.fromEntries([...switches].map((key) => [key, true])) };
  }
  endRow();
  return rows;
}
