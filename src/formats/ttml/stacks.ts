/**
 * Paragraphs that share a region stand one below the other, in the document's order. As cues of their own they would
 * not: WebVTT players draw cues with one position over each other, and stack those without any from the bottom up.
 */
import { cueText, type Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { countLeading } from '../../model/search.js';
import { formatClock, later, MILLISECOND, type Flicks } from '../../model/time.js';
import { screensBySegment } from '../../model/timeline.js';

interface Paragraph extends Cue {
  readonly order: number;
}

/** How much text joining may repeat in one track, in characters, and what a paragraph counts for besides its own. */
const SPARE_CHARACTERS = 8_000_000;
const PER_PARAGRAPH = 16;

/** Joins cues that show in one place at one time. Where the place is the player's, only those with equal times. */
export function stackParagraphs(cues: readonly Cue[], diagnostics: Diagnostics): Cue[] {
  const stacked: Cue[][] = cues.map((cue) => [cue]);
  const places = new Map<string, { end: Flicks; orders: number[] }>();
  let spare = SPARE_CHARACTERS;
  const join = (orders: readonly number[] = []): void => {
    if (orders.length < 2) return;
    const paragraphs = orders.flatMap((order) => (stacked[order] ?? []).map((cue) => ({ ...cue, order })));
    const [first] = paragraphs;
    const cost = repeatedCharacters(paragraphs);
    if (first && cost > spare) {
      const message = `from ${formatClock(first.start)}, too many paragraphs overlap in one region to be joined; outside TTML, players may draw them over each other`;
      diagnostics.warn('ttml-paragraphs-apart', message, { line: first.sourceLine });
      return;
    }
    spare -= cost;
    for (const order of orders) stacked[order] = [];
    stacked[orders[0] ?? 0] = screensOf(paragraphs);
  };
  for (const [order, cue] of [...cues.entries()].sort(([, a], [, b]) => a.start - b.start)) {
    const { start, end, placement, images } = cue;
    if (images || end - start < MILLISECOND) continue;
    const isFixed = placement?.area !== undefined || placement?.anchor === 'middle';
    const key = JSON.stringify(placement ?? {}) + (isFixed ? '' : `${start} ${end}`);
    const open = places.get(key);
    if (open && open.end - start >= MILLISECOND) {
      open.orders.push(order);
      open.end = later(open.end, end);
    } else {
      join(open?.orders);
      places.set(key, { end, orders: [order] });
    }
  }
  for (const { orders } of places.values()) join(orders);
  return stacked.flat();
}

/** A paragraph is written once more for each change while it shows. */
function repeatedCharacters(paragraphs: readonly Cue[]): number {
  const changes = Float64Array.from(new Set(paragraphs.flatMap(({ start, end }) => [start, end]))).sort();
  const before = (time: Flicks): number => countLeading(changes.length, (index) => (changes[index] ?? 0) < time);
  return paragraphs.reduce(
    (sum, cue) => sum + (before(cue.end) - before(cue.start) - 1) * (cueText(cue).length + PER_PARAGRAPH),
    0,
  );
}

/** A cue for each stretch in which the same paragraphs show. `paragraphs` is sorted by start, and leaves no gap. */
function screensOf(paragraphs: readonly Paragraph[]): Cue[] {
  const [first] = paragraphs;
  if (!first) return [];
  const edges = [first.start, paragraphs.reduce((last, { end }) => later(last, end), first.end)];
  const [screens = []] = screensBySegment(paragraphs, { edges, timescale: 1000 });
  return screens.flatMap(({ start, end, cues }) => {
    const showing = cues.toSorted((a, b) => a.order - b.order);
    const newest = showing.find((cue) => cue.start === cues.at(-1)?.start);
    if (!newest || end - start < MILLISECOND) return [];
    const { order, id, ...cue } = newest;
    const lines = showing.flatMap((paragraph) => paragraph.lines);
    return { ...cue, ...(id !== undefined && cue.start === start && { id }), start, end, lines };
  });
}
