/** Writes a TTML source again, whole or a segment at a time, with every time resolved to media time. */
import { clamp } from '../../model/clamp.js';
import { ZERO } from '../../model/time.js';
import { segmentsOf } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { escapeText } from '../xml/escape.js';
import { toMicroseconds, writeTime } from './clock.js';
import { ancestors, imageReference, type Block, type TimedElement, type TtmlDocument } from './document.js';
import { HeadWriter } from './head.js';
import { tag, tokens, writeAttributes, writeMarkup, XML_DECLARATION, type Attributes } from './markup.js';
import { TTML_NAMESPACE } from './namespaces.js';
import { conformanceOf, withTrueClaims, type Profile } from './profile.js';
import type { Rendition } from './rendition.js';
import { ResourceList } from './resources.js';
import { ALWAYS, boundsOf, overlap, overlapping, type TimeSpan } from './spans.js';

const INLINE_CONTENT = new Set(['p', 'span', 'br']);

export function renderDocument(document: TtmlDocument, track: TextTrack): Rendition {
  const { profile, outside } = conformanceOf(document);
  const head = new HeadWriter(document);
  const own = document.attributes['xml:lang'];
  const keepsLanguage =
    own !== undefined && (track.language === 'und' || own.toLowerCase() === track.language.toLowerCase());
  const root = (holds: Profile | undefined): string => {
    const attributes: Attributes = { xmlns: TTML_NAMESPACE };
    for (const [prefix, namespace] of document.namespaces) attributes[`xmlns:${prefix}`] = namespace;
    Object.assign(attributes, document.attributes, { 'xml:lang': keepsLanguage ? own : track.language });
    return `${XML_DECLARATION}<tt${writeAttributes(withTrueClaims(attributes, holds))}>\n`;
  };
  const write = (
    opening: string,
    window: TimeSpan,
    bounds: TimeSpan,
    resources: ResourceList,
    isWhole: boolean,
  ): string => {
    const writer = new ContentWriter(document, window, track.shift, bounds, resources);
    const body = writer.body();
    const regions = writer.regions();
    return `${opening}${head.write({ regions, styles: writer.styles, resources, isWhole, hasBody: body !== '' })}${body}</tt>\n`;
  };
  const { width, height } = document.canvas;
  return {
    profile,
    outside,
    namespaces: [TTML_NAMESPACE, ...document.namespaces.values()],
    resourceTypes: [...new Set([...document.resources.values()].map(({ mediaType }) => mediaType))],
    ...(document.attributes['tts:extent']?.includes('px') && { extent: { width, height } }),
    // IMSC allows no embedded images.
    whole: (within) =>
      write(
        root(profile?.endsWith('t') ? profile : undefined),
        { begin: (within?.start ?? ZERO) - track.shift, end: (within?.end ?? Infinity) - track.shift },
        within ? { begin: within.start, end: within.end } : ALWAYS,
        new ResourceList(true),
        true,
      ),
    *segments(plan, { cutAtEdges } = {}) {
      const opening = root(profile);
      for (const { start, end } of segmentsOf(plan)) {
        const resources = new ResourceList(false);
        const bounds = cutAtEdges ? { begin: start, end } : boundsOf(plan);
        const window = { begin: start - track.shift, end: end - track.shift };
        yield { start, end, text: write(opening, window, bounds, resources, false), resources: resources.items };
      }
    },
  };
}

/**
 * Writes the regions and the body for a window of the document's time. The body and its divisions are written without
 * times, so that each paragraph carries its own on the track's timeline. A paragraph that has none, because its spans
 * have, stays so: EBU-TT-D allows times on only one of the two.
 */
class ContentWriter {
  /** The styles that what has been written refers to. */
  readonly styles = new Set<string>();
  private readonly blocks: readonly Block[];
  private readonly usedRegions = new Set<TimedElement>();

  constructor(
    private readonly document: TtmlDocument,
    private readonly window: TimeSpan,
    private readonly shift: number,
    /** The track times to which everything is cut. */
    private readonly bounds: TimeSpan,
    private readonly resources: ResourceList,
  ) {
    this.blocks = overlapping(document.blocks, window);
  }

  body(): string {
    let text = '';
    const open: { element: TimedElement; written: TimeSpan }[] = [];
    const closeFrom = (depth: number): void => {
      for (const { element } of open.splice(depth).reverse()) text += `</${element.name}>\n`;
    };
    for (const { element } of this.blocks) {
      const path = element.name === 'div' ? [...ancestors(element), element] : ancestors(element);
      let depth = 0;
      while (depth < path.length && open[depth]?.element === path[depth]) depth++;
      closeFrom(depth);
      for (const container of path.slice(depth)) {
        const outer = open.at(-1)?.written ?? ALWAYS;
        // A division is timed where it shows a picture, itself or as IMSC's one `image` to a `div`.
        const isTimed = imageReference(container) !== undefined;
        const written = isTimed ? this.onTrack(container) : outer;
        const attributes = this.attributes(container) + (isTimed ? times(written, outer) : '');
        text += `<${container.name}${attributes}>${this.preamble(container, written)}\n`;
        open.push({ element: container, written });
      }
      if (element.name === 'div') continue;
      const isTimed = element.isTimed || path.some((container) => container.isTimed) || !hasTimedSpan(element);
      text += `${this.element(element, open.at(-1)?.written ?? ALWAYS, isTimed)}\n`;
    }
    closeFrom(0);
    return text;
  }

  /** Call it after `body`. There is always one, since without any the default region would come into force. */
  regions(): string[] {
    const { regions, backdrops } = this.document;
    for (const region of overlapping(backdrops, this.window)) this.usedRegions.add(region);
    const used = this.usedRegions.size > 0 ? [...this.usedRegions] : regions.slice(0, 1);
    return inLayoutOrder(used, this.document)
      .filter((region) => region.attributes['xml:id'] !== undefined)
      .map((region) => this.element(region, ALWAYS, region.isTimed));
  }

  private element(element: TimedElement, outer: TimeSpan, isTimed: boolean): string {
    const written = isTimed ? this.onTrack(element) : outer;
    let content = this.preamble(element, written);
    const hasText = element.children.some((child) => typeof child === 'string');
    for (const child of element.children) {
      if (typeof child === 'string')
        content += escapeText(element.preservesSpace ? child : child.replace(/[ \t\r\n]+/g, ' '));
      else if (overlap(child, this.window)) content += this.element(child, written, child.isTimed);
      // The text on either side of what is left out stays in separate anonymous spans, as in the source.
      else if (hasText && !content.endsWith('<span/>') && !content.endsWith('<span/> ')) content += '<span/>';
    }
    return tag(element.name, this.attributes(element) + (isTimed ? times(written, outer) : ''), content);
  }

  /** What comes before an element's content: metadata, sets and nested styles. */
  private preamble(element: TimedElement, written: TimeSpan): string {
    let [metadata, styles] = ['', ''];
    for (const annotation of element.annotations) {
      for (const id of tokens(annotation.attributes.style)) this.styles.add(id);
      if (annotation.name === 'style') styles += writeMarkup(annotation);
      // Shaka Player shows the text of a paragraph's metadata, such as a translator's note, as if it were the subtitle.
      else if (this.resources.inline || !INLINE_CONTENT.has(element.name)) metadata += writeMarkup(annotation);
    }
    const sets = overlapping(element.sets, this.window).map((set) => this.element(set, written, true));
    return metadata + sets.join('') + styles;
  }

  private attributes(element: TimedElement): string {
    const { attributes, region, name } = element;
    for (const id of tokens(attributes.style)) this.styles.add(id);
    if (region) this.usedRegions.add(region);
    const resource = this.document.resources.get(imageReference(element) ?? '');
    if (!resource) return writeAttributes(attributes);
    if (name === 'image')
      return writeAttributes({ ...attributes, src: this.resources.source(resource), type: resource.mediaType });
    return writeAttributes({ ...attributes, 'smpte:backgroundImage': this.resources.background(resource) });
  }

  /** In microseconds of track time. */
  private onTrack({ begin, end }: TimeSpan): TimeSpan {
    const place = (time: number): number =>
      toMicroseconds(clamp(time + this.shift, this.bounds.begin, this.bounds.end));
    return { begin: place(begin), end: place(Math.max(begin, end)) };
  }
}

const hasTimedSpan = ({ children }: TimedElement): boolean =>
  children.some((child) => typeof child !== 'string' && (child.isTimed || hasTimedSpan(child)));

function times({ begin, end }: TimeSpan, outer: TimeSpan): string {
  const offset = (time: number): string => writeTime(Math.max(time - outer.begin, 0));
  return ` begin="${offset(begin)}"${end === Infinity ? '' : ` end="${offset(end)}"`}`;
}

const layoutOrders = new WeakMap<TtmlDocument, Map<TimedElement, number>>();

/** The order of regions decides which is painted over which. */
function inLayoutOrder(regions: TimedElement[], document: TtmlDocument): TimedElement[] {
  const order = layoutOrders.get(document) ?? new Map(document.regions.map((region, index) => [region, index]));
  layoutOrders.set(document, order);
  return regions.sort((a, b) => (order.get(a) ?? 0) - (order.get(b) ?? 0));
}
