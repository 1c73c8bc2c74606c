import { clamp } from '../../model/clamp.js';
import type { Area, Placement } from '../../model/cue.js';
import type { CueSettings, Region } from './settings.js';

/** A line of 5vh text as players set it, and a region's line (WebVTT, 7.1), in percent of the picture. */
const LINE_HEIGHT = 5.33;
const REGION_LINE_HEIGHT = 6;

/** A stretch along one axis, in percent. Across the lines it is measured from the side of the first line. */
type Span = readonly [from: number, to: number];
const WHOLE: Span = [0, 100];

const inPicture = (percent: number): number => clamp(percent, 0, 100);
const fraction = (percent: number): number => Math.round(percent * 1000) / 100_000;
const percent = (value: number): string => `${Math.round(inPicture(value) * 100) / 100}%`;

/** Where the rendering rules (WebVTT, 7.2) put a cue of `lineCount` lines. */
export function placementOf(settings: CueSettings, lineCount: number, rtl: boolean): Placement | undefined {
  const { region, vertical, align } = settings;
  const { across, anchor } = region
    ? { across: regionSpans(region)[1], anchor: undefined }
    : lineSpan(settings, lineCount);
  const along = region ? regionSpans(region)[0] : positionSpan(settings, rtl);
  const whole = along[1] - along[0] === 100 && across[1] - across[0] === 100;
  const placement: Placement = {
    ...(!whole && { area: toArea(along, across, vertical) }),
    ...(align !== 'center' && { align }),
    ...(anchor && { anchor }),
    ...(vertical !== '' && { vertical }),
    ...(rtl && { direction: 'rtl' }),
  };
  return Object.keys(placement).length > 0 ? placement : undefined;
}

/** The settings that put a cue at `placement`. */
export function settingsFor({ area, align = 'center', anchor = 'bottom', vertical, direction }: Placement): string {
  const [along, across] = area ? fromArea(area, vertical) : [WHOLE, WHOLE];
  const settings = vertical ? [`vertical:${vertical}`] : [];
  if (anchor === 'top') settings.push(area ? `line:${percent(across[0])}` : 'line:0');
  else if (anchor === 'middle') settings.push(`line:${percent((across[0] + across[1]) / 2)},center`);
  else if (across[1] < 100) settings.push(`line:${percent(across[1])},end`);
  if (along[1] - along[0] < 100) {
    const position = along[0] + (along[1] - along[0]) * sideOf(align, direction === 'rtl');
    settings.push(`position:${percent(position)}`, `size:${percent(along[1] - along[0])}`);
  }
  if (align !== 'center') settings.push(`align:${align}`);
  return settings.join(' ');
}

/** How far along its box a line is anchored, from the left or top. */
const sideOf = (align: CueSettings['align'], rtl: boolean): number =>
  ({ left: 0, center: 0.5, right: 1, start: rtl ? 1 : 0, end: rtl ? 0 : 1 })[align];

function positionSpan({ position, positionAlign, size, align }: CueSettings, rtl: boolean): Span {
  const side = { 'line-left': 0, center: 0.5, 'line-right': 1, auto: sideOf(align, rtl) }[positionAlign];
  const at = position === 'auto' ? sideOf(align, rtl) * 100 : position;
  const room = side === 0 ? 100 - at : side === 1 ? at : 2 * Math.min(at, 100 - at);
  // A box of no size would hide its text in a format that clips.
  const length = Math.min(size, room) || 100;
  return length === 100 ? WHOLE : [at - length * side, at + length * (1 - side)];
}

function lineSpan(settings: CueSettings, lineCount: number): { across: Span; anchor?: 'top' | 'middle' } {
  const { line, snapToLines, lineAlign } = settings;
  if (line === 'auto') return { across: WHOLE };
  const height = Math.max(1, lineCount) * LINE_HEIGHT;
  const at = snapToLines ? line * LINE_HEIGHT + (line < 0 ? 100 + height : 0) : line;
  const side = snapToLines ? (line < 0 ? 1 : 0) : { start: 0, center: 0.5, end: 1 }[lineAlign];
  // A player moves a cue that would stick out back into the picture.
  if (at + height * (1 - side) >= 100) return { across: WHOLE };
  if (at - height * side <= 0) return { across: WHOLE, anchor: 'top' };
  if (side === 0) return { across: [at, 100], anchor: 'top' };
  if (side === 1) return { across: [0, at] };
  const reach = Math.min(at, 100 - at);
  return { across: [at - reach, at + reach], anchor: 'middle' };
}

function regionSpans(region: Region): [along: Span, across: Span] {
  const span = (size: number, anchor: number, at: number): Span => {
    const from = Math.min(100 - size, inPicture(at - (size * anchor) / 100));
    return size === 0 ? WHOLE : [from, from + size];
  };
  return [
    span(region.width, region.regionAnchorX, region.viewportAnchorX),
    span(inPicture(region.lines * REGION_LINE_HEIGHT), region.regionAnchorY, region.viewportAnchorY),
  ];
}

const mirrored = ([from, to]: Span): Span => [100 - to, 100 - from];

function toArea(along: Span, across: Span, vertical: CueSettings['vertical']): Area {
  const [x, y] = vertical === '' ? [along, across] : [vertical === 'rl' ? mirrored(across) : across, along];
  return { left: fraction(x[0]), top: fraction(y[0]), width: fraction(x[1] - x[0]), height: fraction(y[1] - y[0]) };
}

function fromArea({ left, top, width, height }: Area, vertical: Placement['vertical']): [along: Span, across: Span] {
  const x: Span = [inPicture(left * 100), inPicture((left + width) * 100)];
  const y: Span = [inPicture(top * 100), inPicture((top + height) * 100)];
  return vertical ? [y, vertical === 'rl' ? mirrored(x) : x] : [x, y];
}
