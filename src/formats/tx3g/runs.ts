import type { Line, Run } from '../../model/cue.js';
import { add, fromTicks, type Flicks } from '../../model/time.js';
import { Face, type CharacterRange, type StyleRecord, type TextDescription } from './description.js';
import type { Modifier } from './modifiers.js';

export const WHITE = 0xffffffff;

/** TS 26.245, 5.11. */
const LINE_BREAK = /\r\n|[\n\r\u0085\u2028\u2029]/g;

export interface SampleLook {
  readonly description: TextDescription;
  readonly fontNames: ReadonlyMap<number, string>;
  /** The track's ordinary font and size, against which a run's are told. */
  readonly ordinaryFont?: string;
  readonly ordinarySize: number;
}

type Look = Omit<Run, 'text'>;
type Marked = CharacterRange & { readonly look: Look };

function lookOf(style: StyleRecord, { description, fontNames, ordinaryFont, ordinarySize }: SampleLook): Look {
  const fontFamily = fontNames.get(style.fontId);
  return {
    ...((style.face & Face.bold) !== 0 && { bold: true }),
    ...((style.face & Face.italic) !== 0 && { italic: true }),
    ...((style.face & Face.underline) !== 0 && { underline: true }),
    ...((style.face & Face.strikethrough) !== 0 && { strikethrough: true }),
    // Some writers leave a whole record zero, and do not mean invisible text.
    ...(style.color !== WHITE && style.color !== 0 && { color: style.color }),
    ...(description.background > 0xff &&
      (description.background & 0xff) !== 0 && { background: description.background }),
    ...(fontFamily !== undefined && fontFamily !== ordinaryFont && { fontFamily }),
    ...(style.size > 0 && ordinarySize > 0 && style.size !== ordinarySize && { fontScale: style.size / ordinarySize }),
  };
}

/** Ranges of one kind do not overlap (TS 26.245, 5.18), so each kind is a layer. Styles come first. */
function layersOf(modifiers: readonly Modifier[], look: SampleLook, start: Flicks, timescale: number): Marked[][] {
  const [styles, blinks, links, karaoke]: [Marked[], Marked[], Marked[], Marked[]] = [[], [], [], []];
  for (const modifier of modifiers) {
    if (modifier.type === 'styl') {
      for (const style of modifier.styles) styles.push({ ...style, look: lookOf(style, look) });
    } else if (modifier.type === 'blnk') blinks.push({ ...modifier, look: { blink: true } });
    else if (modifier.type === 'href') links.push({ ...modifier, look: { link: modifier.url } });
    else if (modifier.type === 'krok') {
      let reached = modifier.startTime;
      for (const entry of modifier.entries) {
        if (reached > 0) karaoke.push({ ...entry, look: { karaoke: add(start, fromTicks(reached, timescale)) } });
        reached = entry.endTime;
      }
    }
  }
  return [styles, blinks, links, karaoke].map((layer) => layer.sort((a, b) => a.start - b.start));
}

const isLowSurrogate = (code: number): boolean => (code & 0xfc00) === 0xdc00;

/**
 * Offsets count UTF-16 code units, but FFmpeg counts code points. Its samples give themselves away when an offset
 * would fall inside a surrogate pair.
 */
function inCodeUnits(text: string, layers: Marked[][]): Marked[][] {
  const splitsPair = (offset: number): boolean => isLowSurrogate(text.charCodeAt(offset));
  if (!layers.some((layer) => layer.some(({ start, end }) => splitsPair(start) || splitsPair(end)))) return layers;
  const units: number[] = [];
  for (let unit = 0; unit < text.length; unit++) if (!splitsPair(unit)) units.push(unit);
  const convert = (offset: number): number => units[offset] ?? text.length;
  return layers.map((layer) => layer.map((each) => ({ ...each, start: convert(each.start), end: convert(each.end) })));
}

/** A sample's text as lines of runs. `start` is the sample's, for karaoke. */
export function readRuns(
  text: string,
  modifiers: readonly Modifier[],
  look: SampleLook,
  start: Flicks,
  timescale: number,
): Line[] {
  const plain = lookOf(look.description.style, look);
  const layers = modifiers.length === 0 ? [] : inCodeUnits(text, layersOf(modifiers, look, start, timescale));
  const cursors = layers.map((ranges) => ({ ranges, next: 0 }));

  const readLine = (from: number, to: number): Line => {
    const runs: Run[] = [];
    for (let at = from; at < to;) {
      let end = to;
      let style = plain;
      for (const cursor of cursors) {
        while ((cursor.ranges[cursor.next]?.end ?? Infinity) <= at) cursor.next++;
        const range = cursor.ranges[cursor.next];
        if (!range) continue;
        end = Math.min(end, range.start > at ? range.start : range.end);
        if (range.start <= at) style = cursor === cursors[0] ? range.look : { ...style, ...range.look };
      }
      runs.push({ text: text.slice(at, end), ...style });
      at = end;
    }
    return runs;
  };

  const lines: Line[] = [];
  let from = text.startsWith('\ufeff') ? 1 : 0;
  for (const lineBreak of text.matchAll(LINE_BREAK)) {
    lines.push(readLine(from, lineBreak.index));
    from = lineBreak.index + lineBreak[0].length;
  }
  // Some writers close the text with a NUL.
  lines.push(readLine(from, text.length - (text.endsWith('\0') ? 1 : 0)));
  return lines;
}
