/** IMSC's rules for regions: inside the picture, at most four presented at once, and none over another. */
import type { Area } from '../../model/cue.js';
import { flicks, formatClock } from '../../model/time.js';
import { ComputedStyle } from './computed-style.js';
import type { TimedElement, TtmlDocument } from './document.js';
import { changesWithin, isdAt, isPresented } from './isd.js';
import { regionArea } from './lengths.js';
import { ALWAYS, instant, overlapping } from './spans.js';

export const MOST_REGIONS = 4;
/** Percentages that were rounded to two places may pass an edge by this much. */
const SLACK = 2e-4;

export function areasOverlap(a: Area, b: Area, slack: number): boolean {
  const across = Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left);
  const down = Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top);
  return across > slack && down > slack;
}

type Placed = readonly [region: TimedElement, area: Area];

const nameOf = (region: TimedElement): string => JSON.stringify(region.attributes['xml:id']);

function faultAmong(placed: readonly Placed[]): string | undefined {
  if (placed.length > MOST_REGIONS) return `${placed.length} regions are shown at once`;
  for (const [index, [region, area]] of placed.entries()) {
    const { left, top, width, height } = area;
    if (Math.max(-left, -top, left + width - 1, top + height - 1) > SLACK)
      return `the region ${nameOf(region)} reaches outside the picture`;
    const other = placed.slice(0, index).find(([, its]) => areasOverlap(area, its, SLACK));
    if (other) return `the regions ${nameOf(other[0])} and ${nameOf(region)} overlap`;
  }
  return undefined;
}

/** The first breach of those rules, in words. */
export function regionFault(document: TtmlDocument): string | undefined {
  const { regions, blocks, backdrops, canvas } = document;
  const root = ComputedStyle.root(document);
  const atRest = (region: TimedElement): Placed => [region, regionArea(root.of(region, 0).values, canvas)];
  const mayBreach = (some: readonly TimedElement[]): boolean =>
    some.some(({ sets }) => sets.length > 0) || faultAmong(some.map(atRest)) !== undefined;
  if (!mayBreach(regions)) return undefined;

  for (const time of changesWithin(document, ALWAYS)) {
    const active = overlapping(blocks, instant(time)).flatMap((block) => block.regions);
    // Laying a screen out costs far more than seeing which regions it could use.
    if (!mayBreach([...new Set([...overlapping(backdrops, instant(time)), ...active])])) continue;
    const shown = isdAt(document, time).filter(isPresented);
    const fault = faultAmong(shown.map(({ region, style }) => [region, regionArea(style.values, canvas)]));
    if (fault !== undefined) return `${fault} at ${formatClock(flicks(time))}`;
  }
  return undefined;
}
