import type { RunStyle } from '../../model/cue.js';
import { parseCssColor } from '../text/color.js';
import { DEFAULT_COLORS } from './classes.js';

/** Something that a rule can select: an element, or with the tag `cue` a whole cue. */
export interface Selectable {
  readonly tag: string;
  readonly classes: readonly string[];
  /** A voice, a language, or a whole cue's identifier. */
  readonly annotation: string;
}

interface Rule {
  /** What the element must have, each as `tag`, `.class` or `tag=annotation`. */
  readonly needs: readonly string[];
  readonly specificity: number;
  order: number;
  style: RunStyle;
}

/** Every element is tried against the rules filed under what it has; this keeps that from growing with the sheet. */
const RULES_PER_NEED = 64;
const LONGEST_SELECTOR = 1024;

const STRING = String.raw`"[^"\n]*"?|'[^'\n]*'?`;
const TOKENS = new RegExp(String.raw`/\*[^]*?(?:\*/|$)|${STRING}|[{};]|[^{};"'/]+|/`, 'g');
const NAME = String.raw`(?:[\w\-\x80-\uffff]|\\[\da-f]{1,6} ?|\\[^\da-f])`;
const COMPOUND = new RegExp(
  String.raw`^([a-z]*)((?:\.[\w\-\x80-\uffff]+)*)(?:\[(voice|lang)=(?:"([^"]*)"|'([^']*)'|([\w-]+))\]|:lang\(([\w-]+)\))?$`,
);
const IDENTIFIER = new RegExp(`^${NAME}$`, 'i');

/** The `::cue` rules of a file that select one element and say what the cue model can say. */
export class StyleSheet {
  private readonly bySelector = new Map<string, Rule>();
  private readonly byNeed = new Map<string, Rule[]>();
  private count = 0;

  /** `lose` is told of whatever else the rules say. */
  constructor(private readonly lose: (what: string) => void) {}

  get isEmpty(): boolean {
    return this.count === 0;
  }

  add(css: string): void {
    let [depth, selectors, pending] = [0, '', ''];
    let style: RunStyle = {};
    for (const [token] of css.matchAll(TOKENS)) {
      if (token.startsWith('/*')) continue;
      if (!'{};'.includes(token)) {
        pending += token;
        continue;
      }
      if (token === '{' && depth++ === 0) [selectors, style] = [pending, {}];
      else if (token !== '{' && depth === 1) style = { ...style, ...this.declaration(pending) };
      if (token === '}' && depth > 0 && --depth === 0) {
        for (const selector of selectors.split(/,(?=\s*::cue)/)) this.addRule(selector.trim(), style);
      }
      pending = '';
    }
  }

  /** What the default classes and the rules say of this element itself. */
  styleOf({ tag, classes, annotation }: Selectable): RunStyle {
    let style: RunStyle = {};
    for (const name of classes) {
      const color = DEFAULT_COLORS.get(name.replace(/^bg_/, ''));
      if (color !== undefined) style = { ...style, [name.startsWith('bg_') ? 'background' : 'color']: color };
    }
    if (this.isEmpty) return style;
    const has = new Set([tag, `${tag}=${annotation}`, ...classes.map((name) => `.${name}`)]);
    return [...has]
      .flatMap((need) => this.byNeed.get(need) ?? [])
      .filter(({ needs }) => needs.every((need) => has.has(need)))
      .sort((a, b) => a.specificity - b.specificity || a.order - b.order)
      .reduce((merged, rule) => ({ ...merged, ...rule.style }), style);
  }

  private addRule(selector: string, style: RunStyle): void {
    const needs = selector.length > LONGEST_SELECTOR ? undefined : needsOf(selector);
    const key = needs?.at(-1);
    if (!needs || key === undefined) {
      this.lose('CSS with a complex selector');
      return;
    }
    const order = ++this.count;
    const same = this.bySelector.get(selector);
    if (same) {
      Object.assign(same, { order, style: { ...same.style, ...style } });
      return;
    }
    const specificity = needs.reduce((sum, need) => sum + (/[.=]/.test(need) ? 10 : 1), 0);
    const rule = { needs, specificity, order, style };
    const rules = this.byNeed.get(key) ?? [];
    if (rules.length < RULES_PER_NEED) rules.push(rule);
    else this.lose('CSS with a complex selector');
    this.byNeed.set(key, rules);
    this.bySelector.set(selector, rule);
  }

  private declaration(text: string): RunStyle {
    const colon = text.indexOf(':');
    if (colon === -1) return {};
    const property = text.slice(0, colon).trim().toLowerCase();
    const style = styleFor(
      property,
      text
        .slice(colon + 1)
        .replace(/!important/i, '')
        .trim(),
    );
    if (!style) this.lose(`the CSS property ${property.replace(/[^a-z-]/g, '').slice(0, 40)}`);
    return style ?? {};
  }
}

function needsOf(selector: string): string[] | undefined {
  if (selector === '::cue') return ['cue'];
  const argument = /^::cue\((.*)\)$/.exec(selector)?.[1]?.trim();
  if (argument?.startsWith('#')) {
    const parts = argument.slice(1).match(/\\[\da-f]{1,6} ?|\\.|./gi) ?? [];
    return parts.every((part) => IDENTIFIER.test(part)) ? [`cue=${unescapeCss(argument.slice(1))}`] : undefined;
  }
  const match = COMPOUND.exec(argument ?? '?');
  if (!match) return undefined;
  const [, tag = '', classes = '', attribute, doubleQuoted, singleQuoted, bare, language] = match;
  const needs = [...(tag === '' ? [] : [tag]), ...(classes.match(/\.[^.]+/g) ?? [])];
  const value = doubleQuoted ?? singleQuoted ?? bare ?? language;
  return value === undefined ? needs : [...needs, `${attribute === 'voice' ? 'v' : 'lang'}=${unescapeCss(value)}`];
}

const unescapeCss = (text: string): string =>
  text.replace(/\\(?:([\da-f]{1,6}) ?|(.))/gi, (_, hex?: string, character?: string) =>
    hex === undefined ? (character ?? '') : String.fromCodePoint(Math.min(parseInt(hex, 16), 0x10ffff)).toWellFormed(),
  );

function styleFor(property: string, written: string): RunStyle | undefined {
  const value = written.toLowerCase();
  switch (property) {
    case 'color':
    case 'background':
    case 'background-color': {
      const color = parseCssColor(value);
      return color === undefined ? undefined : { [property === 'color' ? 'color' : 'background']: color };
    }
    case 'font-weight':
      return { bold: value.startsWith('bold') || Number(value) >= 600 };
    case 'font-style':
      return { italic: value !== 'normal' };
    case 'text-decoration':
    case 'text-decoration-line':
      return {
        ...(value.includes('underline') && { underline: true }),
        ...(value.includes('line-through') && { strikethrough: true }),
        ...(value === 'none' && { underline: false }),
      };
    case 'font-family':
      return { fontFamily: unescapeCss(written.replace(/["']/g, '')).replace(/\s+/g, ' ') };
    case 'font-size': {
      const scale = /^[\d.]{1,9}(?:%|em)$/.test(value) ? parseFloat(value) / (value.endsWith('%') ? 100 : 1) : 0;
      return scale > 0 ? { fontScale: scale } : undefined;
    }
    default:
      return undefined;
  }
}
