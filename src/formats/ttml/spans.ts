import type { SegmentPlan } from '../../model/timeline.js';

/** From `begin` up to, but not including, `end`, in flicks. `end` is `Infinity` where it is indefinite. */
export interface TimeSpan {
  readonly begin: number;
  readonly end: number;
}

export const ALWAYS: TimeSpan = { begin: 0, end: Infinity };

/** From a plan's first edge to its last. Text is cut to this, since not every player cuts it to its sample. */
export const boundsOf = ({ edges }: SegmentPlan): TimeSpan => ({ begin: edges[0] ?? 0, end: edges.at(-1) ?? Infinity });

export const isEmpty = (span: TimeSpan): boolean => span.end <= span.begin;

/** Times on a live clock are past 2^53, where adding 1 changes nothing. */
export const instant = (time: number): TimeSpan => ({ begin: time, end: time + 1 + time * Number.EPSILON });

export const intersection = (a: TimeSpan, b: TimeSpan): TimeSpan => ({
  begin: Math.max(a.begin, b.begin),
  end: Math.min(a.end, b.end),
});

export const overlap = (a: TimeSpan, b: TimeSpan): boolean => Math.max(a.begin, b.begin) < Math.min(a.end, b.end);

/** The shortest span that covers both. */
export function hull(a: TimeSpan | undefined, b: TimeSpan | undefined): TimeSpan | undefined {
  if (!a || !b) return a ?? b;
  return { begin: Math.min(a.begin, b.begin), end: Math.max(a.end, b.end) };
}

/** Sorted, each time once. */
export const sortedTimes = (times: Iterable<number>): number[] => [...new Set(times)].sort((a, b) => a - b);

/** Up to this many items, looking at each is quicker than an index. */
const SHORT_LIST = 12;

type Search = (window: TimeSpan) => number[];
const searches = new WeakMap<readonly TimeSpan[], Search>();

/** The items that overlap `window`, in their own order. A long list is indexed on first use, and must not change. */
export function overlapping<T extends TimeSpan>(items: readonly T[], window: TimeSpan): readonly T[] {
  if (items.length <= SHORT_LIST) return items.length === 0 ? items : items.filter((item) => overlap(item, window));
  const search = searches.get(items) ?? buildSearch(items);
  searches.set(items, search);
  return search(window).map((position) => items[position] as T);
}

/** An interval tree: the items sorted by begin, where the middle of each range knows the range's latest end. */
function buildSearch(items: readonly TimeSpan[]): Search {
  const nodes = items
    .map(({ begin, end }, position) => ({ begin, end, position, latest: end }))
    .sort((a, b) => Math.sign(a.begin - b.begin) || 0);

  function noteLatest(low: number, high: number): number {
    const middle = (low + high) >>> 1;
    const node = low < high ? nodes[middle] : undefined;
    if (!node) return -Infinity;
    return (node.latest = Math.max(node.end, noteLatest(low, middle), noteLatest(middle + 1, high)));
  }
  noteLatest(0, nodes.length);

  function collect(low: number, high: number, window: TimeSpan, found: number[]): number[] {
    const middle = (low + high) >>> 1;
    const node = low < high ? nodes[middle] : undefined;
    if (!node || node.latest <= window.begin) return found;
    collect(low, middle, window, found);
    if (overlap(node, window)) found.push(node.position);
    return node.begin < window.end ? collect(middle + 1, high, window, found) : found;
  }
  return (window) => collect(0, nodes.length, window, []).sort((a, b) => a - b);
}
