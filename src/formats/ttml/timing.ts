import type { Diagnostics } from '../../model/diagnostics.js';
import type { Clock } from './clock.js';
import { imageReference, type TimedElement } from './document.js';
import { descendants, textOf, type Markup } from './markup.js';
import { PLAIN_ATTRIBUTES, spanForHtml } from './spelling.js';
import { takeId, type StyleSheet } from './style-sheet.js';

interface Draft extends TimedElement {
  end: number;
  readonly children: (Draft | string)[];
  readonly sets: Draft[];
  readonly annotations: Markup[];
}

/** What each element may hold (TTML2, 8.1), besides metadata and `set`. */
const CONTENT: Partial<Record<string, readonly string[]>> = {
  body: ['div'],
  div: ['div', 'p', 'image'],
  p: ['span', 'br'],
  span: ['span', 'br'],
};
const TIMING_ATTRIBUTES = new Set(['begin', 'end', 'dur', 'timeContainer']);
const RUBY_CONTAINERS = new Set<string | undefined>(['container', 'baseContainer', 'textContainer']);

const isMetadata = (name: string): boolean => name === 'metadata' || name.startsWith('ttm:');

/** Turns markup into elements on the document's timeline, by the timing model of TTML2, 12.4. */
export class TimingResolver {
  readonly regions = new Map<string, TimedElement>();
  /** How many pieces of content could not be read. */
  lost = 0;
  /** The paragraphs whose own times are reversed or equal, with the end that they state. */
  readonly faultyEnds = new Map<TimedElement, number>();

  constructor(
    private readonly tt: Markup,
    private readonly clock: Clock,
    private readonly sheet: StyleSheet,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Resolves a region or the body. Regions come first, since the body refers to them. */
  resolve(markup: Markup): TimedElement | undefined {
    const element = this.build(markup, undefined, 0, false);
    if (!element) return undefined;
    clip(element, Infinity);
    const id = element.attributes['xml:id'];
    if (element.name === 'region' && id !== undefined && !this.regions.has(id)) this.regions.set(id, element);
    return element;
  }

  private build(markup: Markup, parent: Draft | undefined, syncBase: number, inSequence: boolean): Draft | undefined {
    const times = this.readTimes(markup, syncBase);
    if (!times) return undefined;
    takeId(markup);
    const styles = this.sheet.specified(markup);
    const attributes: Markup['attributes'] = {};
    for (const name in markup.attributes) if (this.keeps(markup, name)) attributes[name] = markup.attributes[name];
    const space = attributes['xml:space'] ?? (parent ? undefined : this.tt.attributes['xml:space']);
    const element: Draft = {
      name: markup.name,
      attributes,
      line: markup.line,
      styles,
      parent,
      children: [],
      sets: [],
      annotations: [],
      begin: Math.max(times.begin ?? syncBase, parent?.begin ?? 0),
      end: Infinity,
      isTimed: inSequence || times.begin !== undefined || times.end !== undefined,
      region: this.regionOf(attributes, markup.line) ?? parent?.region ?? this.adopt(markup, attributes),
      language: attributes['xml:lang'] ?? parent?.language,
      agent: attributes['ttm:agent'] ?? parent?.agent,
      preservesSpace: space === undefined ? (parent?.preservesSpace ?? false) : space === 'preserve',
    };
    const childrenEnd = this.addChildren(element, markup);
    const isLeaf = !CONTENT[element.name] || imageReference(element) !== undefined;
    const leafEnd = inSequence ? element.begin : Infinity;
    const isBareText = element.name === 'span' && markup.children.every((child) => typeof child === 'string');
    element.end = times.end ?? (isLeaf || (isBareText && inSequence) ? leafEnd : childrenEnd);
    if (element.name === 'p' && times.end !== undefined && times.end <= (times.begin ?? syncBase)) {
      this.faultyEnds.set(element, times.end);
    }
    return element;
  }

  /** Times are written anew. An attribute that TTML lacks, such as `start`, would make the output invalid. */
  private keeps({ name: element, attributes, line }: Markup, name: string): boolean {
    if (attributes[name] === undefined || TIMING_ATTRIBUTES.has(name)) return false;
    if (name === 'smpte:backgroundImage' && element !== 'div') {
      this.lost++;
      this.diagnostics.warn('ttml-image-misplaced', `an image belongs on a <div>, not on this <${element}>; dropped`, {
        line,
      });
      return false;
    }
    if (name === 'condition') {
      const message = 'conditions are not evaluated: cues show their content whatever they say';
      this.diagnostics.once('ttml-condition-ignored', message, { line });
    }
    if (name.includes(':') || PLAIN_ATTRIBUTES.has(name)) return true;
    this.diagnostics.once('ttml-attribute-unknown', `<${element}> has no attribute ${name} in TTML; ignored`, { line });
    return false;
  }

  /** Returns when the last of them ends, which is a container's implicit end. */
  private addChildren(element: Draft, markup: Markup): number {
    const isSequence = markup.attributes.timeContainer?.trim() === 'seq';
    const holdsText = element.name === 'p' || element.name === 'span';
    let end = element.begin;
    for (const child of this.contentOf(markup)) {
      if (typeof child === 'string') {
        // Text lasts no time in a sequence, and as long as it may otherwise.
        if (!holdsText || RUBY_CONTAINERS.has(element.styles['tts:ruby'])) this.passOver(child, markup);
        else if (isSequence) this.passOver(child, markup, 'ttml-never-shown');
        else {
          element.children.push(child);
          end = Infinity;
        }
      } else if (isMetadata(child.name) || (child.name === 'style' && element.name === 'region')) {
        element.annotations.push(child);
      } else if (child.name === 'set' || CONTENT[element.name]?.includes(child.name)) {
        const built = this.build(child, element, isSequence ? end : element.begin, isSequence);
        if (!built) continue;
        (built.name === 'set' ? element.sets : element.children).push(built);
        end = Math.max(end, built.end, isSequence ? built.begin : 0);
      } else if (element.name !== 'image') {
        this.refuse(child, markup);
      }
    }
    return end;
  }

  /** Paragraphs straight in the body are invalid, but common and clear in meaning: they get the `div` that they lack. */
  private contentOf(markup: Markup): (Markup | string)[] {
    const { name, children, attributes, line } = markup;
    if (name === 'p' || name === 'span') return children.map((child) => this.inTtml(child));
    if (name !== 'body' || !children.some((child) => typeof child !== 'string' && child.name === 'p')) return children;
    return [{ name: 'div', attributes: { timeContainer: attributes.timeContainer }, children, line }];
  }

  private inTtml(child: Markup | string): Markup | string {
    const span = typeof child === 'string' || child.name === 'span' ? undefined : spanForHtml(child);
    if (!span) return child;
    const message = "HTML's style tags, such as <i>, are not TTML; they were read as spans";
    this.diagnostics.once('ttml-html-tag', message, { line: span.line });
    return span;
  }

  private passOver(text: string, parent: Markup, code = 'ttml-text-misplaced'): void {
    if (!/\S/.test(text)) return;
    const why = code === 'ttml-never-shown' ? 'lasts no time in a sequence' : `may not stand in this <${parent.name}>`;
    this.diagnostics.warn(code, `the text ${quote(text)} ${why}; dropped`, { line: parent.line });
  }

  private refuse(child: Markup, { name }: Markup): void {
    const [text, place] = [textOf(child), { line: child.line }];
    if (/\S/.test(text)) {
      if (name === 'body' || name === 'div') this.lost++;
      const message = `<${child.name}> in <${name}> is not TTML content; its text ${quote(text)} is dropped`;
      this.diagnostics.warn('ttml-element-unknown', message, place);
    } else {
      this.diagnostics.once('ttml-element-unknown', `<${child.name}> in <${name}> is not supported; dropped`, place);
    }
  }

  private readTimes(
    { name, attributes, line }: Markup,
    syncBase: number,
  ): { begin?: number; end?: number } | undefined {
    const times: Partial<Record<string, number>> = {};
    for (const key of ['begin', 'end', 'dur']) {
      const text = attributes[key];
      if (text === undefined || (text === 'indefinite' && key !== 'begin')) continue;
      const use = key === 'dur' ? 'duration' : key === 'begin' && name === 'p' ? 'paragraph-begin' : undefined;
      const time = this.clock.read(text, line, use);
      if (time === undefined) {
        if (name !== 'set') this.lost++;
        this.diagnostics.warn('ttml-time-invalid', `${key}=${quote(text)} is not a time; the <${name}> is dropped`, {
          line,
        });
        return undefined;
      }
      times[key] = key === 'dur' || this.clock.isLabel(text) ? time : syncBase + time;
    }
    const { begin, end, dur } = times;
    return { begin, end: dur === undefined ? end : Math.min((begin ?? syncBase) + dur, end ?? Infinity) };
  }

  /** TTML hides a paragraph that names none of the layout's regions. No author means that, and most players show it. */
  private adopt(markup: Markup, attributes: Markup['attributes']): TimedElement | undefined {
    const [first] = this.regions.values();
    const isBlock = markup.name === 'p' || markup.name === 'image' || attributes['smpte:backgroundImage'] !== undefined;
    if (!first || !isBlock || [...descendants(markup)].some((each) => each.attributes.region !== undefined))
      return undefined;
    attributes.region = first.attributes['xml:id'];
    const message = `content that names no region would not be shown; it is put in "${attributes.region ?? ''}"`;
    this.diagnostics.once('ttml-region-missing', message, { line: markup.line });
    return first;
  }

  private regionOf(attributes: Markup['attributes'], line: number): TimedElement | undefined {
    const id = attributes.region?.trim();
    if (id === undefined) return undefined;
    const [first] = this.regions.values();
    const region = this.regions.get(id) ?? first;
    attributes.region = region?.attributes['xml:id'];
    if (attributes.region !== id) {
      const message = `the region "${id}" is not defined; the ${first ? 'first' : 'default'} region is used`;
      this.diagnostics.once('ttml-region-unknown', message, { line });
    }
    return region;
  }
}

function clip(element: Draft, parentEnd: number): void {
  element.end = Math.min(element.end, parentEnd);
  for (const set of element.sets) clip(set, element.end);
  for (const child of element.children) if (typeof child !== 'string') clip(child, element.end);
}

export const quote = (text: string): string =>
  JSON.stringify(text.trim().slice(0, 200).replace(/\s+/g, ' ').slice(0, 40));
