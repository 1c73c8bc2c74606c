/** What a document shows at an instant: its intermediate synchronic documents (TTML2, 11.3.1.3). */
import { ComputedStyle } from './computed-style.js';
import { ancestors, subtree, type Block, type TimedElement, type TtmlDocument } from './document.js';
import { instant, overlapping, sortedTimes, type TimeSpan } from './spans.js';

/** An element as it is laid out, linked up to the body. */
export interface Box {
  readonly element: TimedElement;
  readonly style: ComputedStyle;
  readonly parent?: Box;
}

/** Text with its white space handled, or a line break, which is `\n`. */
export interface Fragment {
  text: string;
  readonly box: Box;
  /** The ruby text that it is part of, if any. */
  readonly annotation?: Box;
}

/** A block as one region shows it. An image has no fragments. */
export interface Presented {
  readonly block: Block;
  readonly box: Box;
  readonly fragments: readonly Fragment[];
}

export interface PresentedRegion {
  readonly region: TimedElement;
  readonly style: ComputedStyle;
  readonly content: Presented[];
}

const isActive = (span: TimeSpan, time: number): boolean => span.begin <= time && time < span.end;

/** A region's style, if it is active and displayed. */
export function regionStyleAt(document: TtmlDocument, region: TimedElement, time: number): ComputedStyle | undefined {
  const style = isActive(region, time) ? ComputedStyle.root(document).of(region, time) : undefined;
  return style?.isDisplayed ? style : undefined;
}

/** The regions that have content at `time`, or that may paint a background without any. */
export function isdAt(document: TtmlDocument, time: number): PresentedRegion[] {
  const regions = new Map<TimedElement, PresentedRegion>();
  const open = (region: TimedElement): PresentedRegion | undefined => {
    const style = regions.has(region) ? undefined : regionStyleAt(document, region, time);
    if (style) regions.set(region, { region, style, content: [] });
    return regions.get(region);
  };
  for (const region of overlapping(document.backdrops, instant(time))) open(region);
  for (const block of overlapping(document.blocks, instant(time))) {
    for (const region of block.regions) {
      const target = open(region);
      const presented = target && present(block, region, target.style, time);
      if (presented) target.content.push(presented);
    }
  }
  return [...regions.values()];
}

/** Whether anything of a region is drawn: IMSC's "presented region". */
export function isPresented({ style: { values, hasBackground }, content }: PresentedRegion): boolean {
  if (Number(values['tts:opacity']) === 0 || values['tts:visibility'] === 'hidden') return false;
  return content.length > 0 || (hasBackground && values['tts:showBackground'] !== 'whenActive');
}

/** Lays a block out in a region; undefined when nothing of it is there at `time`. */
export function present(
  block: Block,
  region: TimedElement,
  regionStyle: ComputedStyle,
  time: number,
): Presented | undefined {
  const enter = (element: TimedElement, parent: Box | undefined): Box | undefined => {
    if (!isActive(element, time) || (element.region && element.region !== region)) return undefined;
    const style = (parent?.style ?? regionStyle).of(element, time);
    return style.isDisplayed ? { element, style, parent } : undefined;
  };
  let box: Box | undefined;
  for (const element of [...ancestors(block.element), block.element]) {
    box = enter(element, box);
    if (!box) return undefined;
  }
  if (!box) return undefined;
  if (block.image !== undefined) return { block, box, fragments: [] };

  const isDefaultRegion = region.attributes['xml:id'] === undefined;
  const all: Fragment[] = [];
  /** White space is handled apart in the paragraph and in each ruby text. */
  const collect = (holder: Box, flow: Fragment[], annotation?: Box): void => {
    const isHere = isDefaultRegion || holder.element.region === region;
    const add = (text: string): void => {
      const fragment = { text, box: holder, annotation };
      flow.push(fragment);
      all.push(fragment);
    };
    if (holder.element.name === 'br' && isHere) add('\n');
    for (const child of holder.element.children) {
      if (typeof child === 'string') {
        if (isHere && child !== '') add(child);
        continue;
      }
      const inner = enter(child, holder);
      if (inner?.style.values['tts:ruby'] === 'text') {
        const own: Fragment[] = [];
        collect(inner, own, inner);
        collapseSpace(own);
      } else if (inner) {
        collect(inner, flow, annotation);
      }
    }
  };
  const flow: Fragment[] = [];
  collect(box, flow);
  collapseSpace(flow);
  const fragments = all.filter(({ text }) => text !== '');
  return fragments.length > 0 ? { block, box, fragments } : undefined;
}

/** `xml:space="default"`: a stretch of white space is one space, and there is none at either end of a line. */
function collapseSpace(flow: readonly Fragment[]): void {
  let afterSpace = true;
  let trimmable: Fragment | undefined;
  const trimEnd = (): void => {
    if (trimmable?.text.endsWith(' ')) trimmable.text = trimmable.text.slice(0, -1);
  };
  for (const fragment of flow) {
    const { name, preservesSpace } = fragment.box.element;
    const isKept = preservesSpace || name === 'br';
    if (!isKept) fragment.text = fragment.text.replace(/[ \t\r\n]{2,}|[\t\r\n]/g, ' ');
    if (!isKept && afterSpace && fragment.text.startsWith(' ')) fragment.text = fragment.text.slice(1);
    if (fragment.text === '') continue;
    if (fragment.text.startsWith('\n')) trimEnd();
    afterSpace = ' \t\r\n'.includes(fragment.text.slice(-1));
    trimmable = isKept ? undefined : fragment;
  }
  trimEnd();
}

/** Every instant at which an element of the document begins or ends, and 0; none without a body or a layout. */
export function significantTimes({ regions, body }: TtmlDocument): number[] {
  if (!body && regions[0]?.attributes['xml:id'] === undefined) return [];
  const elements = [...regions, ...(body ? [body] : [])].flatMap((root) => subtree(root));
  return timesWithin(elements, { begin: 0, end: Infinity });
}

/** What can change how a block looks within `window`: its own elements, its regions, and the sets above it. */
export function influences(block: Block, window: TimeSpan): TimeSpan[] {
  const found: TimeSpan[] = subtree(block.element);
  for (const outer of [...ancestors(block.element), ...block.regions]) {
    found.push(outer);
    for (const set of overlapping(outer.sets, window)) found.push(set);
  }
  return found;
}

/** The window's begin, and each begin and end of `spans` after it and before the window's end. */
export function timesWithin(spans: readonly TimeSpan[], window: TimeSpan): number[] {
  const times = [window.begin];
  for (const { begin, end } of spans) {
    if (end <= begin) continue;
    if (begin > window.begin && begin < window.end) times.push(begin);
    if (end > window.begin && end < window.end) times.push(end);
  }
  return times.length === 1 ? times : sortedTimes(times);
}

/** The instants in `window` at which what is shown may change, starting with the window's begin. */
export function changesWithin(document: TtmlDocument, window: TimeSpan): number[] {
  const blocks = overlapping(document.blocks, window).flatMap((block) => [block, ...influences(block, window)]);
  const backdrops = overlapping(document.backdrops, window).flatMap((each) => [
    each,
    ...overlapping(each.sets, window),
  ]);
  return timesWithin([...blocks, ...backdrops], window);
}
