import type { Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { imageReference, subtree, type Block, type TimedElement } from './document.js';
import { hull, intersection, isEmpty, overlapping, type TimeSpan } from './spans.js';

/** A paragraph or image that can never be on screen, and why. */
export interface Unshown {
  readonly element: TimedElement;
  readonly cause: 'blank' | 'no-region' | 'no-time';
}

/** The paragraphs and images below `body`. `defaultRegion` is given where the document defines no region. */
export function findBlocks(
  body: TimedElement | undefined,
  defaultRegion: TimedElement | undefined,
): { blocks: Block[]; unshown: Unshown[] } {
  const blocks: Block[] = [];
  const unshown: Unshown[] = [];
  for (const element of body ? subtree(body) : []) {
    const image = imageReference(element);
    if (element.name !== 'p' && image === undefined) continue;
    const { words, breaks, regions, hasWords, hasHomeless } = survey(element, image !== undefined, defaultRegion);
    // In `<p><span begin end/><br/><span begin end/></p>` the break is active for ever. It goes with the words.
    const span = words && (element.end === Infinity || !element.isTimed) ? words : hull(words, breaks);
    if (span) blocks.push({ begin: span.begin, end: span.end, element, regions: [...regions], image });
    if (hasHomeless) unshown.push({ element, cause: 'no-region' });
    else if (!words) unshown.push({ element, cause: hasWords ? 'no-time' : 'blank' });
  }
  return { blocks, unshown };
}

interface Survey {
  words?: TimeSpan;
  /** Line breaks and preserved spaces, which take room but show nothing. */
  breaks?: TimeSpan;
  hasWords: boolean;
  hasHomeless: boolean;
  readonly regions: Set<TimedElement>;
}

function survey(block: TimedElement, isImage: boolean, defaultRegion: TimedElement | undefined): Survey {
  const found: Survey = { hasWords: false, hasHomeless: false, regions: new Set() };
  const note = (holder: TimedElement, kind: 'words' | 'breaks'): void => {
    const region = holder.region ?? defaultRegion;
    found.hasWords ||= kind === 'words';
    found.hasHomeless ||= kind === 'words' && !region;
    const span = region && intersection(holder, region);
    if (!region || !span || isEmpty(span)) return;
    found[kind] = hull(found[kind], span);
    found.regions.add(region);
  };
  if (isImage) note(block, 'words');
  for (const element of isImage ? [] : subtree(block)) {
    if (element.name === 'br') note(element, 'breaks');
    for (const child of element.children) {
      if (typeof child !== 'string') continue;
      if (/[^ \t\r\n]/.test(child)) note(element, 'words');
      else if (element.preservesSpace) note(element, 'breaks');
    }
  }
  return found;
}

/** The steps that working out one document's screens may take, beyond a fixed number for each element. */
const SPARE_STEPS = 20_000_000;
const STEPS_PER_ELEMENT = 100;

/**
 * Refuses a document whose screens cannot be worked out in time that is in step with its size: every change lays out
 * again all of each paragraph that it touches.
 */
export function checkLoad(blocks: readonly Block[], diagnostics: Diagnostics): void {
  const ends = Float64Array.from(blocks, (block) => block.end).sort();
  let ended = 0;
  for (const [started, block] of blocks.toSorted((a, b) => a.begin - b.begin).entries()) {
    while ((ends[ended] ?? Infinity) <= block.begin) ended++;
    if (started - ended < LIMITS.cuesOnScreen) continue;
    const message = `more than ${LIMITS.cuesOnScreen} paragraphs are on screen at once, which is the limit`;
    throw diagnostics.error('limit-cues-on-screen', message, { line: block.element.line });
  }

  let spare = SPARE_STEPS;
  for (const block of blocks) {
    const elements = subtree(block.element);
    let changes = 0;
    let size = elements.length;
    for (const element of elements) {
      if (element.isTimed) changes++;
      for (const child of element.children) if (typeof child === 'string') size += 1 + child.length / 16;
    }
    for (let outer = block.element.parent; outer; outer = outer.parent)
      changes += overlapping(outer.sets, block).length;
    for (const region of block.regions) changes += overlapping(region.sets, block).length;
    spare += size * (STEPS_PER_ELEMENT - 2 * changes * block.regions.length);
    if (spare >= 0) continue;
    const message = `a paragraph changes ${changes} times, past the limit for its size; split it into several`;
    throw diagnostics.error('limit-paragraph-changes', message, { line: block.element.line });
  }
}
