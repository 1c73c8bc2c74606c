import type { Rgba } from '../../model/cue.js';
import { isVisible, parseColor } from './colors.js';
import type { TimedElement, TtmlDocument } from './document.js';
import { resolveLength } from './lengths.js';
import { tokens, type Attributes } from './markup.js';
import { instant, overlapping } from './spans.js';

/** The inherited properties that cuepack interprets, but for font size and decoration, which have rules of their own. */
const INHERITED = [
  'tts:color',
  'tts:direction',
  'tts:fontFamily',
  'tts:fontStyle',
  'tts:fontWeight',
  'tts:textAlign',
  'tts:textOutline',
  'tts:textShadow',
  'tts:visibility',
  'itts:forcedDisplay',
];
const DECORATIONS = { underline: 'noUnderline', lineThrough: 'noLineThrough', overline: 'noOverline' };

export const WHITE: Rgba = 0xffffffff;

/** An element's style after inheritance (TTML2, 10.4.4). Equal styles under one parent are one object. */
export class ComputedStyle {
  /** What is initial, inherited or specified, as written. */
  readonly values: Attributes;
  /** As a fraction of the root container's height. */
  readonly fontSize: number;
  readonly color: Rgba;
  readonly decorations: readonly string[];
  readonly hasBackground: boolean;
  /** The nearest background behind the element's text: its own or an ancestor's. */
  readonly backdrop?: Rgba;
  private glyphKey?: string;
  private readonly derived = new Map<Attributes | string, ComputedStyle>();

  private constructor(
    private readonly document: TtmlDocument,
    specified: Attributes,
    parent?: ComputedStyle,
  ) {
    const values = { ...document.initialStyles };
    if (parent) for (const name of INHERITED) values[name] = parent.values[name];
    this.values = Object.assign(values, specified);
    if (specified['tts:writingMode']?.startsWith('rl')) values['tts:direction'] = specified['tts:direction'] ?? 'rtl';

    const own = parent ? specified : values;
    const outerSize = parent?.fontSize ?? 1 / document.canvas.rows;
    const ruby = values['tts:ruby'];
    const isAnnotation =
      ruby === 'textContainer' || (ruby === 'text' && parent?.values['tts:ruby'] !== 'textContainer');
    const size = resolveLength(tokens(own['tts:fontSize']).at(-1), 'y', document.canvas, outerSize, outerSize);
    this.fontSize = size ?? (isAnnotation ? outerSize / 2 : outerSize);

    this.decorations = decorate(parent?.decorations ?? [], own['tts:textDecoration']);

    const background = parseColor(values['tts:backgroundColor']);
    this.color = parseColor(values['tts:color']) ?? WHITE;
    this.hasBackground = isVisible(background);
    this.backdrop = this.hasBackground ? background : parent?.backdrop;
  }

  private static readonly roots = new WeakMap<TtmlDocument, ComputedStyle>();

  /** The initial values, from which a region's style is derived. */
  static root(document: TtmlDocument): ComputedStyle {
    const root = ComputedStyle.roots.get(document) ?? new ComputedStyle(document, {});
    ComputedStyle.roots.set(document, root);
    return root;
  }

  /** Equal for two styles that draw a character the same (IMSC HRM, "glyph"). */
  get glyphStyle(): string {
    const { color, fontSize, decorations, values } = this;
    return (this.glyphKey ??= [
      color,
      fontSize.toFixed(9),
      decorations,
      values['tts:fontFamily'] ?? 'default',
      values['tts:fontStyle'] ?? 'normal',
      values['tts:fontWeight'] ?? 'normal',
      values['tts:textOutline'] ?? 'none',
      values['tts:textShadow'] ?? 'none',
    ].join('|'));
  }

  get isDisplayed(): boolean {
    return this.values['tts:display'] !== 'none';
  }

  /** The style at `time` of a child of the element that has this style. */
  of(element: TimedElement, time: number): ComputedStyle {
    let specified = element.styles;
    let key: Attributes | string = specified;
    if (element.sets.length > 0) {
      specified = { ...specified };
      for (const set of overlapping(element.sets, instant(time))) Object.assign(specified, set.styles);
      key = JSON.stringify(specified);
    }
    let style = this.derived.get(key);
    if (!style) this.derived.set(key, (style = new ComputedStyle(this.document, specified, this)));
    return style;
  }
}

function decorate(inherited: readonly string[], specified: string | undefined): readonly string[] {
  if (specified === undefined) return inherited;
  const words = tokens(specified);
  const kept = words.includes('none') ? [] : inherited;
  return Object.entries(DECORATIONS)
    .filter(([on, off]) => words.includes(on) || (kept.includes(on) && !words.includes(off)))
    .map(([on]) => on);
}
