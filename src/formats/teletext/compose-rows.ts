import type { Cue, Line, Run } from '../../model/cue.js';
import type { Diagnostics, Place } from '../../model/diagnostics.js';
import type { Alphabet, Glyph } from './alphabet.js';
import { Attribute, Colour, nearestColour, toRgba } from './attributes.js';
import { COLUMNS } from './packets.js';
import { turnAround } from './visual-order.js';

/** A row without its first column, which is kept for the height. */
export interface ComposedRow {
  /** The attributes that come before the text, the start of the box included. */
  readonly lead: readonly number[];
  readonly cells: readonly Pick<Glyph, 'code' | 'overlay'>[];
}

interface Pen {
  readonly colour: number;
  readonly background: number;
  readonly flash: boolean;
}

type Letter = Glyph & { readonly pen: Pen };
type Word = readonly Letter[];

const ROW_START: Pen = { colour: Colour.White, background: Colour.Black, flash: false };
const ROOM = COLUMNS - 1;

const inPen = ({ char, code, overlay, second }: Glyph, pen: Pen): Letter => ({ char, code, overlay, second, pen });
const SPACE = inPen({ char: ' ', code: 0x20 }, ROW_START);

const UNSHOWN: readonly (readonly [keyof Run, string])[] = [
  ['italic', 'italics'],
  ['bold', 'bold text'],
  ['underline', 'underlining'],
  ['strikethrough', 'strikethrough'],
  ['fontFamily', 'a choice of font'],
  ['fontScale', 'a choice of text size'],
  ['ruby', 'ruby annotations'],
  ['karaoke', 'karaoke timing'],
  ['link', 'links'],
];

/** Turns cues into rows of attributes and characters, wrapped to the page's width. */
export class RowComposer {
  private place: Place = {};

  constructor(
    private readonly alphabet: Alphabet,
    private readonly diagnostics: Diagnostics,
  ) {}

  compose(cue: Cue): ComposedRow[] {
    this.place = { line: cue.sourceLine };
    if (cue.images?.length) this.lose('images');
    if (cue.placement?.vertical) this.lose('vertical text');
    return cue.lines.flatMap((line) => wrap(this.words(line))).map(encode);
  }

  private lose(what: string): void {
    this.diagnostics.once('teletext-style-lost', `teletext cannot show ${what}`, this.place);
  }

  private words(line: Line): Word[] {
    const words: Letter[][] = [[]];
    for (const run of line) {
      const pen = this.pen(run);
      for (const char of run.text.normalize('NFC')) {
        for (const glyph of this.alphabet.spell(char, this.place)) {
          if (glyph.char === ' ') words.push([]);
          else words.at(-1)?.push(inPen(glyph, pen));
        }
      }
    }
    return words.filter((word) => word.length > 0).map((word) => this.inOnePen(word));
  }

  /** An attribute shows as a space, so a word keeps the pen of its first letter rather than fall apart. */
  private inOnePen(word: Word): Word {
    if (word.every(({ pen }) => pen === word[0]?.pen)) return word;
    const { pen } = word.find(({ char }) => /[\p{L}\p{N}]/u.test(char)) ?? word[0] ?? SPACE;
    if (word.every((letter) => change(pen, letter.pen).length === 0)) return word;
    this.lose('a change of colour inside a word');
    return word.map((letter) => inPen(letter, pen));
  }

  private pen(run: Run): Pen {
    for (const [key, what] of UNSHOWN) if (run[key] !== undefined && run[key] !== false) this.lose(what);
    const background =
      run.background !== undefined && run.background & 0x80 ? nearestColour(run.background) : Colour.Black;
    let colour = run.color === undefined ? Colour.White : nearestColour(run.color);
    // Level 1 receivers have no black text.
    if (colour === Colour.Black || colour === background) {
      colour = background === Colour.Black || background === Colour.Blue ? Colour.White : Colour.Blue;
    }
    const changed = (wanted: number | undefined, sent: number): boolean =>
      wanted !== undefined && wanted >>> 8 !== toRgba(sent) >>> 8;
    if (changed(run.color, colour) || changed(run.background, background)) {
      this.lose('every colour; the nearest legible one of its own is used');
    }
    return { colour, background, flash: run.blink ?? false };
  }
}

function joined(words: readonly Word[]): Letter[] {
  const letters: Letter[] = [];
  for (const word of words) letters.push(SPACE, ...word);
  return letters.slice(1);
}

function change(from: Pen, to: Pen): number[] {
  const codes: number[] = [];
  let { colour } = from;
  if (to.background !== from.background) {
    if (to.background === Colour.Black) codes.push(Attribute.BlackBackground);
    else if (colour === to.background) codes.push(Attribute.NewBackground);
    else codes.push((colour = to.background), Attribute.NewBackground);
  }
  if (to.colour !== colour) codes.push(to.colour);
  if (to.flash !== from.flash) codes.push(to.flash ? Attribute.Flash : Attribute.Steady);
  return codes;
}

/** Attributes between two words take the place of the space. */
function encode(words: readonly Word[]): ComposedRow {
  const letters = turnAround(joined(words));
  const lead: number[] = [];
  const cells: ComposedRow['cells'][number][] = [];
  let pen = ROW_START;
  let second = false;
  for (let index = 0, letter = letters[0]; letter; letter = letters[++index]) {
    if (letter.char === ' ') continue;
    const codes = letter.pen === pen ? [] : change(pen, letter.pen);
    const startsWord = index === 0 || letters[index - 1]?.char === ' ';
    const wanted: boolean = (startsWord ? setOfWord(letters, index) : letter.second) ?? second;
    if (wanted !== second) codes.push(Attribute.Escape);
    pen = letter.pen;
    second = wanted;
    if (index === 0) lead.push(...codes, Attribute.StartBox, Attribute.StartBox);
    else if (codes.length > 0) cells.push(...codes.map((code) => ({ code })));
    else if (startsWord) cells.push(SPACE);
    cells.push(letter);
  }
  return { lead, cells };
}

function setOfWord(letters: readonly Letter[], start: number): boolean | undefined {
  for (let at = start, letter = letters[at]; letter && letter.char !== ' '; letter = letters[++at]) {
    if (letter.second !== undefined) return letter.second;
  }
  return undefined;
}

function widthOf(words: readonly Word[]): number {
  const { lead, cells } = encode(words);
  return lead.length + cells.length;
}

/** A word that is wider than a row is cut. */
function pieces(word: Word): Word[] {
  const cut: Word[] = [];
  for (let start = 0; start < word.length;) {
    let piece = word.slice(start, start + ROOM);
    while (widthOf([piece]) > ROOM) piece = piece.slice(0, -1);
    cut.push(piece);
    start += piece.length;
  }
  return cut;
}

/** As few rows as the words need. A line that takes two is split near its middle. */
function wrap(words: readonly Word[]): (readonly Word[])[] {
  if (words.length === 0) return [];
  if (words.length < ROOM && words.every((word) => word.length < ROOM) && widthOf(words) <= ROOM) return [words];
  const parts = words.flatMap(pieces);
  const rows: Word[][] = [];
  for (const word of parts) {
    const row = rows.at(-1);
    if (row && widthOf([...row, word]) <= ROOM) row.push(word);
    else rows.push([word]);
  }
  if (rows.length !== 2) return rows;
  const split = (at: number): Word[][] => [parts.slice(0, at), parts.slice(at)];
  const widest = (at: number): number => Math.max(...split(at).map(widthOf));
  let at = rows[0]?.length ?? 1;
  while (at > 1 && widest(at - 1) < widest(at)) at--;
  return split(at);
}
