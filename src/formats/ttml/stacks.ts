/**
 * Paragraphs that share a region stand one below the other, in the document's order. As cues of their own they would
 * not: WebVTT players draw cues with one position over each other, and stack those without any from the bottom up.
 */
import type { Cue } from '../../model/cue.js';
import { later, MILLISECOND, type Flicks } from '../../model/time.js';
import { screensBySegment } from '../../model/timeline.js';

interface Paragraph extends Cue {
  readonly order: number;
}

/** Joins cues that show in one place at one time. Where the place is the player's, only those with equal times. */
export function stackParagraphs(cues: readonly Cue[]): Cue[] {
  const stacked: Cue[][] = cues.map((cue) => [cue]);
  const places = new Map<string, { end: Flicks; orders: number[] }>();
  const join = (orders: readonly number[] = []): void => {
    if (orders.length < 2) return;
    const paragraphs = orders.flatMap((order) => (stacked[order]?.splice(0) ?? []).map((cue) => ({ ...cue, order })));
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
