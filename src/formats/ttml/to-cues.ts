import { isDeepStrictEqual } from 'node:util';
import { clamp } from '../../model/clamp.js';
import type { Area, Cue, CueImage, Line, Placement, Run } from '../../model/cue.js';
import { flicks, OPEN_END } from '../../model/time.js';
import { WHITE, type ComputedStyle } from './computed-style.js';
import type { Block, TimedElement, TtmlDocument } from './document.js';
import { BACKGROUND, BANDS, FONT_FAMILY } from './house-style.js';
import { influences, present, regionStyleAt, timesWithin, type Box, type Fragment, type Presented } from './isd.js';
import { regionArea, resolveLength } from './lengths.js';
import { childrenNamed, descendants, textOf, tokens } from './markup.js';

type Mutable<T> = { -readonly [Key in keyof T]: T[Key] };
type Look = Omit<Run, 'text'>;

const ANCHORS: Partial<Record<string, Placement['anchor']>> = { center: 'middle', after: 'bottom' };
const ALIGNMENTS = ['left', 'center', 'right', 'start', 'end'] as const;
/** A few large words in a short file should not make the rest small, nor a rare single-height line the rest large. */
const PARAGRAPH_SIZE_WEIGHT = 3;
const PLAIN_FONTS = new Set([undefined, 'default', 'sansSerif', FONT_FAMILY]);
const GENERIC_FONTS: Partial<Record<string, string>> = {
  sansSerif: 'sans-serif',
  proportionalSansSerif: 'sans-serif',
  proportionalSerif: 'serif',
  monospaceSansSerif: 'monospace',
  monospaceSerif: 'monospace',
};

/** Makes the cues of one or more documents: one for each stretch in which a block does not change. */
export class CueMaker {
  /** Font sizes are absolute until `finish` knows which size is the ordinary one. */
  private readonly runs: { run: Mutable<Run>; size: number }[] = [];
  private readonly charactersBySize = new Map<number, number>();
  private readonly paragraphSizes = new Set<number>();
  private readonly looks = new WeakMap<ComputedStyle, Look>();
  private readonly placements = new WeakMap<ComputedStyle, Placement | undefined>();
  private readonly voices = new WeakMap<TtmlDocument, Map<string | undefined, string>>();

  /** The elements whose own text is in the cues that were made last. */
  readonly shown = new Set<TimedElement>();
  /** What the cues leave out, beside the documents' `nativeFeatures`. */
  readonly lostFeatures = new Set<string>();

  cuesOf(document: TtmlDocument, block: Block): Cue[] {
    this.shown.clear();
    const cues: Mutable<Cue>[] = [];
    const times = timesWithin(influences(block, block), block);
    const id = block.element.attributes['xml:id'];
    for (const region of block.regions) {
      for (const [index, time] of times.entries()) {
        const style = regionStyleAt(document, region, time);
        const presented = style && Number(style.values['tts:opacity']) !== 0 && present(block, region, style, time);
        const content = presented && this.content(document, presented, region, style);
        if (!content) continue;
        const until = times[index + 1] ?? block.end;
        const end = until === Infinity ? OPEN_END : flicks(until);
        const last = cues.at(-1);
        if (last?.end === time && showsTheSame(last, content)) last.end = end;
        else cues.push({ start: flicks(time), end, ...content, sourceLine: block.element.line });
      }
    }
    if (id !== undefined && cues[0]) cues[0].id = id;
    return cues;
  }

  /** Turns font sizes into scales. Ordinary text has the commonest size, by preference one that paragraphs set. */
  finish(): void {
    const weight = ([size, count]: [number, number]): number =>
      count * (this.paragraphSizes.has(size) ? PARAGRAPH_SIZE_WEIGHT : 1);
    const ordinary = [...this.charactersBySize].sort((a, b) => weight(b) - weight(a))[0]?.[0] ?? 1;
    for (const { run, size } of this.runs) {
      const scale = ordinary > 0 ? Math.round((size / ordinary) * 1000) / 1000 : 1;
      if (scale === 1 || scale <= 0) delete run.fontScale;
      else run.fontScale = scale;
    }
  }

  private content(
    document: TtmlDocument,
    presented: Presented,
    region: TimedElement,
    style: ComputedStyle,
  ): Content | undefined {
    if (presented.block.image !== undefined) {
      const image = imageOf(document, presented, style);
      return image && { lines: [], images: [image] };
    }
    const lines = this.lines(document, presented);
    if (!lines.some((line) => line.some((run) => /\S/.test(run.text)))) return undefined;
    const paragraph = presented.box.style;
    if (!this.placements.has(paragraph))
      this.placements.set(paragraph, this.legible(placementOf(document, region, style, paragraph)));
    const placement = this.placements.get(paragraph);
    return placement ? { lines, placement } : { lines };
  }

  /** TTML text may overflow a region of no size, but other formats would hide it or set it a letter to a line. */
  private legible(placement: Placement | undefined): Placement | undefined {
    const { area, ...rest } = placement ?? {};
    if (!area || (area.width > 0 && area.height > 0)) return placement;
    this.lostFeatures.add('a region with no room in the picture');
    return Object.keys(rest).length > 0 ? rest : undefined;
  }

  private lines(document: TtmlDocument, { fragments, box: paragraph }: Presented): Line[] {
    let line: Mutable<Run>[] = [];
    const lines = [line];
    const annotations = rubyTexts(fragments);
    let last: { look: Look; element: TimedElement; container?: Box } | undefined;
    for (const { text, box, annotation } of fragments) {
      const { style, element } = box;
      if (style.values['tts:visibility'] === 'hidden' && element.name !== 'br') continue;
      this.shown.add(element);
      const container = annotations.size > 0 ? rubyContainer(box) : undefined;
      // Ruby text without a base is shown as ordinary text.
      if ((annotation && container && annotations.has(container)) || style.values['tts:ruby'] === 'delimiter') continue;
      const look = this.lookOf(style);
      const size = Math.round(style.fontSize * 1e6) / 1e6;
      for (const [index, part] of text.split('\n').entries()) {
        if (index > 0) lines.push((line = []));
        if (part === '') continue;
        this.charactersBySize.set(size, (this.charactersBySize.get(size) ?? 0) + part.length);
        if (style.fontSize === paragraph.style.fontSize) this.paragraphSizes.add(size);
        const previous = line.at(-1);
        const isSameSpeech = last?.element.language === element.language && last?.element.agent === element.agent;
        if (
          previous &&
          last &&
          last.container === container &&
          (container ?? (isSameSpeech && isDeepStrictEqual(last.look, look)))
        ) {
          previous.text += part;
          continue;
        }
        const run: Mutable<Run> = { text: part, ...look };
        const ruby = container && last?.container !== container ? annotations.get(container) : undefined;
        const voice = this.voiceOf(document, element.agent);
        if (ruby !== undefined) run.ruby = ruby;
        if (voice !== undefined) run.voice = voice;
        if (element.language && element.language !== document.attributes['xml:lang']) run.language = element.language;
        line.push(run);
        this.runs.push({ run, size });
        last = { look, element, container };
      }
    }
    return lines;
  }

  private lookOf(style: ComputedStyle): Look {
    const known = this.looks.get(style);
    if (known) return known;
    const { values, color, backdrop, decorations, fontSize } = style;
    const family = values['tts:fontFamily'];
    const look: Look = {
      ...(values['tts:fontWeight'] === 'bold' && { bold: true }),
      ...((values['tts:fontStyle'] ?? 'normal') !== 'normal' && { italic: true }),
      ...(decorations.includes('underline') && { underline: true }),
      ...(decorations.includes('lineThrough') && { strikethrough: true }),
      ...(color !== WHITE && { color }),
      ...(backdrop !== undefined && backdrop !== BACKGROUND && { background: backdrop }),
      ...(family && !PLAIN_FONTS.has(family) && { fontFamily: firstFamily(family) }),
      fontScale: fontSize,
    };
    this.looks.set(style, look);
    return look;
  }

  private voiceOf(document: TtmlDocument, agent: string | undefined): string | undefined {
    if (agent === undefined) return undefined;
    let names = this.voices.get(document);
    if (!names) {
      const agents = [...descendants(document.head)].filter(({ name }) => name === 'ttm:agent');
      const nameOf = (each: (typeof agents)[number]): string => textOf(childrenNamed(each, 'ttm:name')[0] ?? '').trim();
      names = new Map(agents.map((each) => [each.attributes['xml:id'], nameOf(each)]));
      this.voices.set(document, names);
    }
    const name = names.get(tokens(agent)[0]) ?? '';
    return name === '' ? agent : name;
  }
}

type Content = Pick<Cue, 'lines' | 'placement' | 'images'>;

export const showsTheSame = (a: Content, b: Content): boolean =>
  isDeepStrictEqual([a.lines, a.placement, a.images], [b.lines, b.placement, b.images]);

function firstFamily(families: string): string {
  const [first = ''] = families.split(',');
  const name = first.trim().replace(/^["']|["']$/g, '');
  return GENERIC_FONTS[name] ?? name;
}

function rubyContainer(box: Box | undefined): Box | undefined {
  while (box && box.style.values['tts:ruby'] !== 'container') box = box.parent;
  return box;
}

/** The annotation of each ruby container. Where there are two, on either side of the base, they are joined. */
function rubyTexts(fragments: readonly Fragment[]): Map<Box, string> {
  const texts = new Map<Box, string>();
  if (!fragments.some(({ annotation }) => annotation)) return texts;
  const based = new Set(fragments.filter(({ annotation }) => !annotation).map(({ box }) => rubyContainer(box)));
  for (const { annotation, text } of fragments) {
    const container = rubyContainer(annotation);
    if (container && based.has(container))
      texts.set(container, (texts.get(container) ?? '') + text.replaceAll('\n', ' '));
  }
  return texts;
}

function placementOf(
  document: TtmlDocument,
  region: TimedElement,
  { values }: ComputedStyle,
  paragraph: ComputedStyle,
): Placement | undefined {
  // A document without regions leaves placement to the player, although TTML's own default is the top left corner.
  // Older DFXP places the paragraph itself.
  const isSelfPlaced = tokens(paragraph.values['tts:origin']).length === 2;
  const isPlaced = isSelfPlaced || region.attributes['xml:id'] !== undefined;
  const textAlign = paragraph.values['tts:textAlign'] ?? (isPlaced ? 'start' : 'center');
  const align = ALIGNMENTS.find((each) => each === textAlign) ?? 'start';
  const anchor = ANCHORS[values['tts:displayAlign'] ?? (isPlaced ? 'before' : 'after')] ?? 'top';
  const mode = values['tts:writingMode'] ?? '';
  const area = withinPicture(regionArea(isSelfPlaced ? { ...values, ...paragraph.values } : values, document.canvas));
  const placement: Placement = {
    ...(isPlaced && !isDeepStrictEqual(area, BANDS[anchor]) && { area }),
    ...(align !== 'center' && { align }),
    ...(anchor !== 'bottom' && { anchor }),
    ...(mode.startsWith('tb') && { vertical: mode === 'tblr' ? 'lr' : 'rl' }),
    ...(paragraph.values['tts:direction'] === 'rtl' && { direction: 'rtl' }),
  };
  return Object.keys(placement).length > 0 ? placement : undefined;
}

function withinPicture(area: Area): Area {
  const fit = (value: number, most = 1): number => Math.round(clamp(value, 0, most) * 1e6) / 1e6;
  const [left, top] = [fit(area.left), fit(area.top)];
  return { left, top, width: fit(area.width, 1 - left), height: fit(area.height, 1 - top) };
}

function imageOf(document: TtmlDocument, { block, box }: Presented, region: ComputedStyle): CueImage | undefined {
  const resource = document.resources.get(block.image ?? '');
  if (!resource || box.style.values['tts:visibility'] === 'hidden') return undefined;
  const room = regionArea(region.values, document.canvas);
  const [width, height] = tokens(block.element.styles['tts:extent']);
  const area = withinPicture({
    ...room,
    width: resolveLength(width, 'x', document.canvas, room.width) ?? room.width,
    height: resolveLength(height, 'y', document.canvas, room.height) ?? room.height,
  });
  const alt = block.element.annotations
    .flatMap((metadata) => [metadata, ...descendants(metadata)])
    .find(({ name, attributes }) => name === 'ittm:altText' || (name === 'ttm:item' && attributes.name === 'altText'));
  return { ...resource, area, ...(alt && { alt: textOf(alt).trim() }) };
}
