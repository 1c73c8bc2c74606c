import type { HtdSegment } from '../../../checks/htd/verdict.js';
import { formatClock, fromSeconds } from '../../../model/time.js';
import { SAMPLE_BUFFER_BYTES } from '../../../text-stream/delivery.js';
import { count, shortSeconds } from '../../../model/wording.js';
import { markup, Markup } from './markup.js';

/** However long the track, a plot has at most this many columns; each shows the worst of its segments. */
const COLUMNS = 360;
const HEIGHT = 100;
const CLOCK_STEPS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14_400, 43_200, 86_400, 172_800];

interface Verdict {
  readonly number: number;
  readonly start: number;
  readonly end: number;
  readonly pass: boolean;
}

interface Column<T> {
  readonly segments: readonly T[];
  /** In hundredths of the plot's width. */
  readonly left: number;
  readonly width: number;
  readonly label: string;
  readonly pass: boolean;
}

const clock = (seconds: number): string => formatClock(fromSeconds(seconds)).replace(/^0|\.000$/g, '');
const fixed = (value: number): number => Math.round(value * 1000) / 1000;

/** Holds only numbers and our own words, and there are hundreds, so nothing is escaped. */
const rect = (kind: string, box: string, title: string): Markup =>
  new Markup(`<rect class="${kind}" ${box}><title>${title}</title></rect>`);

function columnsOf<T extends Verdict>(all: readonly T[]): Column<T>[] {
  const duration = all.at(-1)?.end ?? 1;
  const size = Math.ceil(all.length / COLUMNS);
  const columns: Column<T>[] = [];
  for (let index = 0; index < all.length; index += size) {
    const segments = all.slice(index, index + size);
    const [first, last] = [segments[0], segments.at(-1)];
    if (!first || !last) continue;
    const numbers = first === last ? `Segment ${first.number}` : `Segments ${first.number}–${last.number}`;
    const left = fixed((100 * first.start) / duration);
    columns.push({
      segments,
      left,
      // A little over, or rounding to pixels leaves a hairline between some neighbours.
      width: fixed((100 * last.end) / duration - left + 0.01),
      label: `${numbers}, ${clock(first.start)}–${clock(last.end)}`,
      pass: segments.every(({ pass }) => pass),
    });
  }
  return columns;
}

interface Plot {
  readonly name: string;
  readonly valueOf: (segment: HtdSegment) => number;
  readonly amount: (value: number) => string;
  /** The dashed line, given the largest value. */
  readonly line: (most: number) => readonly [name: string, value: number];
  readonly className: string;
}

function barPlot(segments: readonly HtdSegment[], { name, valueOf, amount, line, className }: Plot): Markup {
  const columns = columnsOf(segments);
  const peaks = columns.map((column) => column.segments.reduce((most, each) => Math.max(most, valueOf(each)), 0));
  const most = Math.max(0, ...peaks);
  const [lineName, level] = line(most);
  const top = 1.3 * Math.max(level, most) || 1;
  const heightOf = (value: number): number => Math.round((10 * HEIGHT * value) / top) / 10;
  const bars = columns.map(({ left, width, label, pass }, index) => {
    const peak = peaks[index] ?? 0;
    const box = `x="${left}" width="${width}" y="${fixed(HEIGHT - heightOf(peak))}" height="${heightOf(peak)}"`;
    return rect(pass ? 'fill' : 'fail', box, `${label}: ${amount(peak)}`);
  });
  return markup`<div class="${className}"><svg viewBox="0 0 100 ${HEIGHT}" preserveAspectRatio="none" role="img"
aria-label="${name} by segment, at most ${amount(most)}">${bars}</svg>
<span class="limit" style="bottom:${heightOf(level)}%">${lineName}, ${amount(level)}</span></div>`;
}

/** The sample buffer's peak fill in each segment, under a line at its size. */
export const bufferPlot = (segments: readonly HtdSegment[]): Markup =>
  barPlot(segments, {
    name: 'Peak buffer fill',
    valueOf: (segment) => segment.peakBufferBytes,
    amount: (bytes) => count(bytes, 'byte'),
    line: () => ['Buffer size', SAMPLE_BUFFER_BYTES],
    className: 'plot',
  });

/** A healthy film's buffer is full from start to end, so only this shows where its text is dense. */
export const prerollPlot = (segments: readonly HtdSegment[]): Markup =>
  barPlot(segments, {
    name: 'Pre-roll',
    valueOf: (segment) => segment.prerollSeconds,
    amount: (seconds) => `${shortSeconds(seconds)} s`,
    line: (most) => ['Longest pre-roll', most],
    className: 'plot low',
  });

/** The segments in a row, coloured by verdict. */
export function verdictStrip(model: string, segments: readonly Verdict[]): Markup {
  const cells = columnsOf(segments).map(({ left, width, label, pass }) => {
    const verdict = pass ? 'pass' : 'fail';
    const gap = segments.length <= 120 ? Math.min(0.15, width / 4) : 0;
    return rect(verdict, `x="${left}" width="${fixed(width - gap)}" height="1"`, `${label}: ${verdict}`);
  });
  return markup`<div class="strip"><span>${model}</span><svg viewBox="0 0 100 1" preserveAspectRatio="none" role="img"
aria-label="${model} verdict by segment">${cells}</svg></div>`;
}

export function timeAxis(duration: number): Markup {
  const step = CLOCK_STEPS.find((each) => duration / each <= 6) ?? duration;
  const marks = Array.from({ length: Math.floor((duration * 0.93) / step) + 1 }, (_, index) => index * step);
  return markup`<div class="axis">${marks.map((time) => markup`<span style="left:${fixed((100 * time) / duration)}%">${clock(time)}</span>`)}</div>`;
}
