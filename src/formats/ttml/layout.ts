/** Gives cues their regions. IMSC allows four at a time, and no two of them may overlap. */
import { clamp } from '../../model/clamp.js';
import { lineText, type Area, type Cue, type Placement } from '../../model/cue.js';
import type { Interval } from '../../model/time.js';
import { BANDS, FONT_SIZE } from './house-style.js';
import { areasOverlap, MOST_REGIONS } from './region-rules.js';

export interface Region {
  readonly id: string;
  readonly area: Area;
  readonly anchor: NonNullable<Placement['anchor']>;
  readonly vertical: Placement['vertical'];
}

export interface PlacedCue extends Interval {
  readonly cue: Cue;
  readonly region: Region;
  /** Whether it had to join another cue's region instead of its own place. */
  readonly isDisplaced: boolean;
}

/** Cues that follow or overlap each other in one region. */
interface Stack {
  region: Region;
  /** What the first of them asked for. */
  readonly wished: Region;
  end: number;
  /** The room that they all need. */
  wanted: Area;
  /** The stacks that are on screen with it. */
  readonly beside: Stack[];
}

const LINE_HEIGHT = 1.25;
/** A generous guess at the width of a letter, in ems; ideographs take a whole one. */
const LETTER_WIDTH = 0.55;
/** An em as a fraction of the width of a 4:3 picture, the narrowest to allow for. */
const EM_WIDTH = FONT_SIZE * 0.75;
const SAFE_AREA: Area = { left: 0.05, top: 0.05, width: 0.9, height: 0.9 };
const SHARE = { top: 0, middle: 0.5, bottom: 1, left: 0, center: 0.5, right: 1 };

/**
 * A cue gets the room that it asks for. Where that collides with another cue's, both shrink to their text; where they
 * still collide, the later one stacks in the region of the earlier, which grows to hold both if there is room.
 * Those that start together stack from the top down. `cues` is sorted by start.
 */
export function placeCues(cues: readonly Cue[]): PlacedCue[] {
  const regions = new Map<string, Region>();
  const regionFor = (area: Area, { anchor = 'bottom', vertical }: Placement = {}): Region => {
    const fitted = onGrid(area);
    const key = `${fitted.left} ${fitted.top} ${fitted.width} ${fitted.height} ${anchor} ${vertical ?? ''}`;
    const region = regions.get(key) ?? { id: `r${regions.size + 1}`, area: fitted, anchor, vertical };
    regions.set(key, region);
    return region;
  };
  const usual = regionFor(BANDS.bottom);
  const wishes = cues.map((cue) => {
    const isUsual = !cue.placement && cue.lines.length <= 4;
    return { cue, region: isUsual ? usual : regionFor(roomFor(cue), cue.placement), isCrowded: false };
  });

  let showing: typeof wishes = [];
  for (const wish of wishes) {
    showing = showing.filter(({ cue }) => cue.end > wish.cue.start);
    for (const other of showing) if (collide(wish.region, other.region)) wish.isCrowded = other.isCrowded = true;
    showing.push(wish);
  }

  const stacks: Stack[] = [];
  let open: Stack[] = [];
  const placed = wishes.map(({ cue, region: wished, isCrowded }) => {
    open = open.filter(({ end }) => end > cue.start);
    const own = isCrowded ? regionFor(shrink(wished.area, cue), cue.placement) : wished;
    const distance = ({ area }: Region): number => Math.hypot(area.left - own.area.left, area.top - own.area.top);
    let host = open.find(({ region }) => region === own || collide(region, own));
    if (!host && open.length >= MOST_REGIONS)
      host = open.toSorted((a, b) => distance(a.region) - distance(b.region))[0];
    if (!host) {
      host = { region: own, wished, end: cue.end, wanted: own.area, beside: [...open] };
      for (const other of open) other.beside.push(host);
      open.push(host);
      stacks.push(host);
    } else if (host.region !== own) host.wanted = hull(host.wanted, own.area);
    host.end = Math.max(host.end, cue.end);
    const level = isCrowded ? wished.area.top + wished.area.height * SHARE[wished.anchor] : 0;
    return { cue, host, level, isDisplaced: host.region !== own && host.wished !== wished };
  });

  for (const stack of stacks) {
    if (stack.wanted === stack.region.area) continue;
    const grown = regionFor(stack.wanted, stack.region);
    if (!stack.beside.some(({ region }) => areasOverlap(region.area, grown.area, 1e-9))) stack.region = grown;
  }
  return placed
    .sort((a, b) => a.cue.start - b.cue.start || a.level - b.level)
    .map(({ cue, host: { region }, isDisplaced }) => ({ start: cue.start, end: cue.end, cue, region, isDisplaced }));
}

function hull(a: Area, b: Area): Area {
  const [left, top] = [Math.min(a.left, b.left), Math.min(a.top, b.top)];
  const [right, bottom] = [Math.max(a.left + a.width, b.left + b.width), Math.max(a.top + a.height, b.top + b.height)];
  return { left, top, width: right - left, height: bottom - top };
}

function roomFor(cue: Cue): Area {
  const { area, vertical, anchor = 'bottom' } = cue.placement ?? {};
  if (area) return area;
  const band = BANDS[anchor];
  return !vertical && textHeight(cue, band.width) <= band.height ? band : SAFE_AREA;
}

/** In ems. */
function lineWidths({ lines }: Cue): number[] {
  return lines.map((line) => {
    const text = lineText(line);
    const wide = text.length - text.replace(/[\u2E80-\uFFEF]/g, '').length;
    return (text.length - wide) * LETTER_WIDTH + wide;
  });
}

const largestScale = ({ lines }: Cue): number =>
  lines.flat().reduce((most, run) => Math.max(most, (run.fontScale ?? 1) * (run.ruby ? 1.5 : 1)), 0) || 1;

function textHeight(cue: Cue, width: number): number {
  const scale = largestScale(cue);
  const rows = lineWidths(cue).reduce((sum, ems) => sum + Math.max(Math.ceil((ems * scale * EM_WIDTH) / width), 1), 0);
  return rows * scale * FONT_SIZE * LINE_HEIGHT;
}

/** The part of `room` that the cue's text takes. */
function shrink(room: Area, cue: Cue): Area {
  const { anchor = 'bottom', align = 'center', vertical, direction } = cue.placement ?? {};
  if (vertical) {
    const width = Math.min(cue.lines.length * largestScale(cue) * EM_WIDTH * LINE_HEIGHT, room.width);
    const share = vertical === 'lr' ? SHARE[anchor] : 1 - SHARE[anchor];
    return { ...room, left: room.left + (room.width - width) * share, width };
  }
  const longest = lineWidths(cue).reduce((most, ems) => Math.max(most, ems), 0);
  const width = Math.min((longest + 1) * largestScale(cue) * EM_WIDTH, room.width);
  const height = Math.min(textHeight(cue, room.width), room.height);
  const share =
    align === 'start' || align === 'end' ? Number((align === 'end') !== (direction === 'rtl')) : SHARE[align];
  return {
    left: room.left + (room.width - width) * share,
    top: room.top + (room.height - height) * SHARE[anchor],
    width,
    height,
  };
}

/** Inside the picture, with edges at whole hundredths of a percent, so that what is written is what was compared. */
function onGrid({ left, top, width, height }: Area): Area {
  const step = (value: number, least: number, most: number): number => clamp(Math.round(value * 1e4), least, most);
  const [x, y] = [step(left, 0, 9900), step(top, 0, 9900)];
  const [right, bottom] = [step(left + width, x + 100, 1e4), step(top + height, y + 100, 1e4)];
  return { left: x / 1e4, top: y / 1e4, width: (right - x) / 1e4, height: (bottom - y) / 1e4 };
}

const collide = (first: Region, second: Region): boolean =>
  first !== second && areasOverlap(first.area, second.area, 1e-9);
