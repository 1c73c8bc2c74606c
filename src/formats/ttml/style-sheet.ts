import type { Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { parseColor } from './colors.js';
import { LENGTH } from './lengths.js';
import { childrenNamed, tokens, type Attributes, type Markup } from './markup.js';

const isStyleName = (name: string): boolean => /^(?:tts|itts|ebutts):/.test(name);

/** A check gives a value in its standard spelling, or undefined when it is invalid. */
type Check = (value: string) => string | undefined;

const oneOf =
  (choices: string): Check =>
  (value) =>
    choices.split(' ').find((choice) => choice.toLowerCase() === value.toLowerCase());

const lengths =
  (least: number, most: number, otherwise?: Check): Check =>
  (value) => {
    const words = tokens(value);
    const isValid = words.length >= least && words.length <= most && words.every((word) => LENGTH.test(word));
    return isValid ? words.join(' ') : otherwise?.(value);
  };

const color: Check = (value) => (parseColor(value) === undefined ? undefined : value.toLowerCase());

/** The properties that cuepack interprets. The others pass through as they are written. */
const CHECKS: Partial<Record<string, Check>> = {
  'tts:backgroundColor': color,
  'tts:color': color,
  'tts:direction': oneOf('ltr rtl'),
  'tts:display': oneOf('auto none inlineBlock'),
  'tts:displayAlign': oneOf('before center after justify'),
  'tts:extent': lengths(2, 2, oneOf('auto contain cover')),
  'tts:fontSize': lengths(1, 2),
  'tts:fontStyle': oneOf('normal italic oblique'),
  'tts:fontWeight': oneOf('normal bold'),
  'tts:origin': lengths(2, 2, oneOf('auto')),
  'tts:ruby': oneOf('none container base baseContainer text textContainer delimiter'),
  'tts:showBackground': oneOf('always whenActive'),
  'tts:textAlign': oneOf('left center right start end justify'),
  'tts:visibility': oneOf('visible hidden'),
  'tts:writingMode': oneOf('lrtb rltb tbrl tblr lr rl tb'),
};

/** Style attributes that people write without their namespace, where they mean nothing. */
const UNQUALIFIED = new Set(Object.keys(CHECKS).map((name) => name.replace('tts:', '')));

/** Resolves referential, nested and inline styling (TTML2, 10.4.1), and takes what is invalid out of the markup. */
export class StyleSheet {
  readonly definitions = new Map<string, Markup>();
  readonly initial: Attributes = {};
  /** Every distinct set of styles that an element specifies. */
  private readonly distinct = new Map<string, Attributes>();
  private readonly resolved = new Map<Markup, Attributes>();
  private readonly resolving = new Set<Markup>();

  constructor(
    head: Markup | undefined,
    private readonly diagnostics: Diagnostics,
  ) {
    for (const styling of childrenNamed(head, 'styling')) {
      for (const initial of childrenNamed(styling, 'initial')) Object.assign(this.initial, this.inline(initial));
      for (const style of childrenNamed(styling, 'style')) {
        const id = takeId(style);
        if (id !== undefined) this.definitions.set(id, style);
      }
    }
    for (const style of this.definitions.values()) this.resolve(style);
  }

  /** The styles in use, the initial ones included. */
  get used(): Attributes[] {
    return [this.initial, ...this.distinct.values()];
  }

  /** What an element specifies. Elements that specify the same share one object, so it can be a cache's key. */
  specified(element: Markup): Attributes {
    const { attributes } = element;
    const refersOnly = element.name !== 'region' && !hasInlineStyle(attributes);
    const known = refersOnly ? this.distinct.get(attributes.style ?? '') : undefined;
    if (known) return known;
    const inline = this.inline(element);
    const nested = childrenNamed(element, 'style').map((style) => this.resolve(style));
    const referenced = this.referenced(element);
    const key = refersOnly ? (attributes.style ?? '') : `\0${JSON.stringify([attributes.style, nested, inline])}`;
    const styles = this.distinct.get(key) ?? merge([...referenced, ...nested, inline]);
    this.distinct.set(key, styles);
    return styles;
  }

  private resolve(style: Markup): Attributes {
    const known = this.resolved.get(style);
    if (known) return known;
    if (this.resolving.has(style) || this.resolving.size >= LIMITS.nestingDepth) {
      const fault = this.resolving.has(style) ? 'refers to itself' : `is chained past ${LIMITS.nestingDepth} styles`;
      const message = `the style "${style.attributes['xml:id'] ?? ''}" ${fault}`;
      throw this.diagnostics.error('ttml-style-loop', message, { line: style.line });
    }
    this.resolving.add(style);
    const styles = merge([...this.referenced(style), this.inline(style)]);
    this.resolving.delete(style);
    this.resolved.set(style, styles);
    return styles;
  }

  private referenced({ attributes, line }: Markup): Attributes[] {
    if (attributes.style === undefined) return [];
    const styles = tokens(attributes.style).flatMap((id) => {
      const style = this.definitions.get(id);
      if (!style) this.diagnostics.once('ttml-style-unknown', `the style "${id}" is not defined; ignored`, { line });
      return style ?? [];
    });
    attributes.style = styles.map((style) => style.attributes['xml:id']).join(' ') || undefined;
    return styles.map((style) => this.resolve(style));
  }

  private inline({ attributes, line }: Markup): Attributes {
    const styles: Attributes = {};
    for (const name in attributes) {
      const value = attributes[name]?.trim();
      const isMisnamed = UNQUALIFIED.has(name) || name === 'tts:style';
      if (value === undefined || !(isMisnamed || isStyleName(name))) continue;
      const check = CHECKS[name];
      attributes[name] = isMisnamed ? undefined : check ? check(value) : value;
      if (attributes[name] !== undefined) styles[name] = attributes[name];
      else this.diagnostics.once('ttml-style-invalid', `${name}="${value}" is not valid TTML; ignored`, { line });
    }
    return styles;
  }
}

function hasInlineStyle(attributes: Attributes): boolean {
  for (const name in attributes) if (UNQUALIFIED.has(name) || isStyleName(name)) return true;
  return false;
}

function merge(layers: readonly Attributes[]): Attributes {
  const styles: Attributes = {};
  for (const layer of layers) Object.assign(styles, layer);
  return styles;
}

/** An element's identifier. The DFXP drafts spelled it `id`; that becomes `xml:id`. */
export function takeId({ attributes }: Markup): string | undefined {
  if (attributes.id !== undefined) {
    attributes['xml:id'] ??= attributes.id;
    attributes.id = undefined;
  }
  return attributes['xml:id'];
}
