import type { Area } from '../../model/cue.js';
import { tokens, type Attributes } from './markup.js';

/** What lengths are measured against: the root container, in pixels and in cells. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly rows: number;
}

type Axis = 'x' | 'y';

export const LENGTH = /^([+-]?(?:\d{1,9}(?:\.\d+)?|\.\d+))(px|em|c|%|rw|rh)$/;

/** A length as a fraction of the root container along `axis`. `whole` is what 100% is, and `em` the font's size. */
export function resolveLength(
  text: string | undefined,
  axis: Axis,
  canvas: Canvas,
  whole = 1,
  em = 1 / canvas.rows,
): number | undefined {
  const match = LENGTH.exec(text ?? '');
  if (!match) return undefined;
  const value = Number(match[1]);
  const pixels = axis === 'x' ? canvas.width : canvas.height;
  switch (match[2]) {
    case '%':
      return (value / 100) * whole;
    case 'c':
      return value / (axis === 'x' ? canvas.columns : canvas.rows);
    case 'em':
      return value * em * (canvas.height / pixels);
    case 'rw':
      return (value / 100) * (canvas.width / pixels);
    case 'rh':
      return (value / 100) * (canvas.height / pixels);
    default:
      return value / pixels;
  }
}

/** Where a region lies, from `tts:extent` and either `tts:origin` or `tts:position`. */
export function regionArea(styles: Attributes, canvas: Canvas): Area {
  const extent = tokens(styles['tts:extent']);
  const width = resolveLength(extent[0], 'x', canvas) ?? 1;
  const height = resolveLength(extent[1], 'y', canvas) ?? 1;
  const origin = tokens(styles['tts:origin']);
  const position = origin.length === 2 ? {} : splitPosition(tokens(styles['tts:position']));
  const place = (axis: Axis, room: number, start: string | undefined): number => {
    const [edge, distance] = position[axis] ?? ['left', undefined];
    const offset = resolveLength(start, axis, canvas) ?? resolveLength(distance, axis, canvas, room) ?? 0;
    if (edge === 'center') return room / 2;
    return edge === 'right' || edge === 'bottom' ? room - offset : offset;
  };
  return { left: place('x', 1 - width, origin[0]), top: place('y', 1 - height, origin[1]), width, height };
}

type EdgeOffset = [edge: string, distance: string | undefined];

/** The horizontal and vertical parts of a TTML2 `<position>` of one to four words. */
function splitPosition(words: readonly string[]): Partial<Record<Axis, EdgeOffset>> {
  if (words.length === 0) return {};
  const parts: EdgeOffset[] = [];
  for (const word of words) {
    const last = parts.at(-1);
    if (!LENGTH.test(word)) parts.push([word, undefined]);
    else if (last && words.length > 2) last[1] = word;
    else parts.push(['', word]);
  }
  const [first = ['center', undefined], second = ['center', undefined]] = parts;
  const isSwapped = /top|bottom/.test(first[0]) || /left|right/.test(second[0]);
  return isSwapped ? { x: second, y: first } : { x: first, y: second };
}
