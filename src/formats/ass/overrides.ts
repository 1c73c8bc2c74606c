import { clamp } from '../../model/clamp.js';
import type { Line, Rgba } from '../../model/cue.js';
import { add, fromMillis, type Flicks } from '../../model/time.js';
import { keyOfSsaAlignment } from '../text/keypad.js';
import { LineBuilder } from '../text/runs.js';
import { isBold, isFaint, numberOf, parseAssColor, runStyleOf, type Pen } from './style.js';

export interface EventContext {
  readonly start: Flicks;
  readonly style: Pen;
  readonly ordinary: Pen;
  readonly voice?: string;
  /** Whether `\n` breaks the line, as it does only in wrap style 2. */
  readonly softBreaks: boolean;
  readonly styleNamed: (name: string) => Pen | undefined;
  readonly lose: (what: string) => void;
}

export interface EventText {
  readonly lines: Line[];
  /** From `\an` or `\a`. */
  readonly key?: number;
  /** From `\pos`, or where `\move` ends, in the script's pixels. */
  readonly point?: readonly [x: number, y: number];
}

interface State {
  /** What a tag with no argument returns to. */
  style: Pen;
  pen: Pen;
  softBreaks: boolean;
  drawing: boolean;
  key?: number;
  point?: [number, number];
  karaoke?: Flicks;
  nextSyllable: Flicks;
}

/** Longer names come first. Brackets are taken whole, with the tags inside `\t(...)`. */
const TAG =
  /\\\s*(alpha|an|a|[1-4][ac]|be|blur|bord|b|i?clip|c|fade?|fa[xy]|fe|fn|fr[xyz]?|fsc[xy]?|fsp|fs|i|k[fot]?|move|org|pbo|pos|p|q|r|shad|s|t|u|[xy](?:bord|shad)|)(\([^()]*(?:\([^()]*\)[^()]*){0,9}|[^\\]*)/gi;

const LOSSES: readonly (readonly [RegExp, string])[] = [
  [/^(?:[xy]?(?:bord|shad)|be|blur|[34][ac])$/, 'outlines and shadows'],
  [/^(?:fsc[xy]?|fsp|fa[xy])$/, 'stretching'],
  [/^(?:fr[xyz]?|org)$/, 'rotation'],
  [/^fade?$/, 'fades and animation'],
  [/clip$/, 'clipping'],
  [/^2[ac]$/, 'the colours of karaoke text not yet sung'],
  [/^$/, 'unknown override tags'],
];

/** Reads an event's Text field. What stands in braces and is no tag is a comment; an unclosed brace is text. */
export function parseEventText(text: string, context: EventContext): EventText {
  const { style, ordinary, voice, softBreaks, start } = context;
  const state: State = { style, pen: style, softBreaks, drawing: false, nextSyllable: start };
  const builder = new LineBuilder();
  const show = (words: string): void => {
    if (words === '') return;
    const look = { ...runStyleOf(state.pen, ordinary), voice, karaoke: state.karaoke };
    if (state.drawing) {
      context.lose('drawings');
    } else if (isFaint(state.pen.color) && state.pen.edgesHidden) {
      context.lose('invisible text');
      // It still parts the words and lines on either side.
      builder.add(unescape(words, state).replace(/.+/g, ' '), look);
    } else {
      builder.add(unescape(words, state), look);
    }
  };
  let position = 0;
  for (const { index } of text.slice(0, text.lastIndexOf('}') + 1).matchAll(/(?<!\\)\{|\{(?=\\[a-z\d])/g)) {
    if (index < position) continue;
    show(text.slice(position, index));
    position = text.indexOf('}', index) + 1;
    for (const [, name = '', argument = ''] of text.slice(index + 1, position - 1).matchAll(TAG)) {
      applyTag(state, name.toLowerCase(), argument.replace(/^\(/, '').trim(), context);
    }
  }
  show(text.slice(position));
  return { lines: builder.finish(), key: state.key, point: state.point };
}

function unescape(words: string, { softBreaks }: State): string {
  const meanings: Record<string, string> = { N: '\n', n: softBreaks ? '\n' : ' ', h: '\xa0' };
  return words.replace(/\\([Nnh{}])/g, (_, character: string) => meanings[character] ?? character);
}

/** Of several alignments or positions in one event, the first counts. */
function applyTag(state: State, name: string, argument: string, context: EventContext): void {
  const value = numberOf(argument);
  const change = penChange(state, name, argument);
  if (change) {
    state.pen = { ...state.pen, ...change };
  } else if (name === 'r') {
    state.pen = state.style = (argument === '' ? undefined : context.styleNamed(argument)) ?? context.style;
  } else if (name === 'an' || name === 'a') {
    state.key ??=
      name === 'a' ? keyOfSsaAlignment(Math.trunc(value ?? 0)) : numberOf(/^[1-9](?!\d)/.exec(argument)?.[0]);
  } else if (name === 'pos' || name === 'move') {
    const [x, y] = argument
      .split(',', 4)
      .slice(name === 'move' ? 2 : 0)
      .map(numberOf);
    if (x === undefined || y === undefined) context.lose('positions that cannot be read');
    else state.point ??= [x, y];
    if (name === 'move') context.lose('movement');
  } else if (name.startsWith('k')) {
    const length = fromMillis(clamp(value ?? 0, 0, 1e8) * 10);
    if (name !== 'kt') state.karaoke = state.nextSyllable;
    state.nextSyllable = add(name === 'kt' ? context.start : state.nextSyllable, length);
  } else if (name === 't') {
    state.pen = mostLegible(state, argument);
    context.lose('fades and animation');
  } else if (name === 'p') {
    state.drawing = (value ?? 0) > 0;
  } else if (name === 'q') {
    state.softBreaks = value === 2;
  } else {
    if (/^[34]a$/.test(name) && !isFaint(alphaOf(argument) ?? 0xff)) state.pen = { ...state.pen, edgesHidden: false };
    const loss = LOSSES.find(([pattern]) => pattern.test(name));
    if (loss) context.lose(loss[1]);
  }
}

/** Text may fade or grow in, or out. It stands still at the more opaque and the larger end of that change. */
function mostLegible(state: State, animation: string): Pen {
  let { pen } = state;
  for (const [, name = '', argument = ''] of animation.matchAll(TAG)) {
    const { color = pen.color, size = pen.size } = penChange(state, name.toLowerCase(), argument.trim()) ?? {};
    pen = {
      ...pen,
      color: withAlpha(pen.color, Math.max(pen.color & 0xff, color & 0xff)),
      size: Math.max(pen.size, size),
      edgesHidden: pen.edgesHidden && !/^[34]a$/i.test(name),
    };
  }
  return pen;
}

/** In a tag, a colour or an alpha is hexadecimal however it is dressed. */
const digitsOf = (argument: string): string | undefined => /^[&H]*([\da-f]{1,8})/i.exec(argument)?.[1];

/** ASS counts transparency, and the model opacity. */
function alphaOf(argument: string): number | undefined {
  const digits = digitsOf(argument);
  return digits === undefined ? undefined : ~parseInt(digits, 16) & 0xff;
}

function penChange({ pen, style }: State, name: string, argument: string): Partial<Pen> | undefined {
  const value = numberOf(argument);
  const switched = (usual: boolean): boolean => (value === undefined ? usual : value !== 0);
  const recolored = (now: Rgba, usual: Rgba): Rgba =>
    withAlpha(parseAssColor(`&H${digitsOf(argument) ?? ''}`) ?? usual, now);
  switch (name) {
    case 'b':
      return { bold: value === undefined ? style.bold : isBold(value) };
    case 'i':
      return { italic: switched(style.italic) };
    case 'u':
      return { underline: switched(style.underline) };
    case 's':
      return { strikethrough: switched(style.strikethrough) };
    case 'fn':
      return { font: argument === '' || argument === '0' ? style.font : argument };
    case 'fs':
      return { size: !value ? style.size : /^[+-]/.test(argument) ? pen.size * (1 + value / 10) : value };
    case 'c':
    case '1c':
      return { color: recolored(pen.color, style.color) };
    case '3c':
      return pen.background === undefined
        ? undefined
        : { background: recolored(pen.background, style.background ?? 0) };
    case 'alpha':
      return {
        color: withAlpha(pen.color, alphaOf(argument) ?? style.color),
        edgesHidden: isFaint(alphaOf(argument) ?? 0xff),
      };
    case '1a':
      return { color: withAlpha(pen.color, alphaOf(argument) ?? style.color) };
    default:
      return undefined;
  }
}

const withAlpha = (color: Rgba, alphaFrom: number): Rgba => ((color & ~0xff) | (alphaFrom & 0xff)) >>> 0;
