import type { Diagnostics } from '../../model/diagnostics.js';
import type { FrameRate } from '../../model/timecode.js';
import { refuseTooManyCues } from '../text/limits.js';
import { parseXml, type XmlElement } from '../xml/parse.js';
import { checkLoad, findBlocks, type Unshown } from './blocks.js';
import { Clock } from './clock.js';
import { isVisible, parseColor } from './colors.js';
import type { Resource, TimedElement, TtmlDocument } from './document.js';
import type { Canvas } from './lengths.js';
import {
  childrenNamed,
  descendants,
  textOf,
  tokens,
  toMarkup,
  without,
  type Attributes,
  type Markup,
} from './markup.js';
import { currentNamespace, TTML_NAMESPACE } from './namespaces.js';
import { embeddedData, fontsOf, resolveEmbedded, sourceOf, toResource, type ResourceUse } from './resources.js';
import { StyleSheet } from './style-sheet.js';
import { TimingResolver } from './timing.js';

export interface ParsedTtml {
  readonly document: TtmlDocument;
  readonly clock: Clock;
  /** EBU-TT's start of programme, in flicks. */
  readonly programmeStart?: number;
  readonly lost: number;
  readonly unshown: readonly Unshown[];
  readonly faultyEnds: ReadonlyMap<TimedElement, number>;
  /** The images and fonts that lie outside the document. The caller finds each and passes its bytes to `supply`. */
  readonly wanted: readonly WantedResource[];
}

export interface WantedResource extends ResourceUse {
  supply(data: Uint8Array): void;
}

/** What only the source's own time base needs. */
const SOURCE_TIMING = ['tickRate', 'subFrameRate', 'markerMode', 'dropMode', 'clockMode'].map((name) => `ttp:${name}`);
/** Embedded files, and a start of programme that would be subtracted twice from times that have been moved. */
const NOT_KEPT = new Set(['smpte:image', 'data', 'image', 'audio', 'source', 'ebuttm:documentStartOfProgramme']);

export function parseTtml(text: string, diagnostics: Diagnostics, frameRate?: FrameRate): ParsedTtml {
  refuseTooManyCues(text, /<(?:\w{1,20}:)?p[\s>/]|:backgroundImage\s?=/gi);
  const { tt, namespaces } = toMarkup(checkRoot(parseXml(text), diagnostics));
  dropUnqualified(tt, diagnostics);
  const head = onlyChild(tt, 'head', diagnostics);
  const clock = new Clock(tt, frameRate, diagnostics);
  const sheet = new StyleSheet(head, diagnostics);
  const timing = new TimingResolver(tt, clock, sheet, diagnostics);
  const embedded = /image|data/.test(text) ? embeddedData(tt) : new Map<string, Markup>();
  for (const element of /<(?:\w+:)?source\b/.test(text) ? descendants(tt) : []) {
    if (element.name === 'image' || element.name === 'font') element.attributes.src = sourceOf(element);
  }

  for (const layout of childrenNamed(head, 'layout'))
    for (const region of childrenNamed(layout, 'region')) timing.resolve(region);
  const defaultRegion =
    timing.regions.size > 0 ? undefined : timing.resolve({ ...tt, name: 'region', attributes: {}, children: [] });
  const regions = defaultRegion ? [defaultRegion] : [...timing.regions.values()];
  const bodyMarkup = onlyChild(tt, 'body', diagnostics);
  const body = bodyMarkup && timing.resolve(bodyMarkup);
  const { blocks, unshown } = findBlocks(body, defaultRegion);
  checkLoad(blocks, diagnostics);

  const resources = new Map<string, Resource>();
  const document: TtmlDocument = {
    format: 'ttml',
    attributes: inMediaTime({ ...tt.attributes, ...clock.mendedRate }),
    namespaces,
    head: head && without(head, (element) => NOT_KEPT.has(element.name)),
    canvas: canvasOf(tt, sheet.used, diagnostics),
    styleDefinitions: sheet.definitions,
    initialStyles: sheet.initial,
    usedStyles: sheet.used,
    regions,
    backdrops: regions.filter((region) => mayPaintWhenEmpty(region, sheet.initial)),
    body,
    blocks,
    resources,
  };
  return {
    document,
    clock,
    programmeStart: programmeStart(head, clock, diagnostics),
    lost: timing.lost + strayContent(tt, diagnostics),
    unshown,
    faultyEnds: timing.faultyEnds,
    wanted: gatherResources(document, embedded, resources),
  };
}

function checkRoot(root: XmlElement, diagnostics: Diagnostics): XmlElement {
  const { name, namespace, line } = root;
  if (name.toLowerCase() === 'tt' && (namespace === '' || currentNamespace(namespace) === TTML_NAMESPACE)) return root;
  const found = name === 'tt' ? `in the namespace ${namespace}` : `<${name}>`;
  const message = `the root element is ${found}, and that of TTML is <tt> in ${TTML_NAMESPACE}`;
  throw diagnostics.error('ttml-root-invalid', message, { line });
}

/** Every attribute of `tt` has a namespace. A `timeBase` without one means nothing, though its author thinks so. */
function dropUnqualified({ attributes, line }: Markup, diagnostics: Diagnostics): void {
  for (const name of Object.keys(attributes).filter((each) => !each.includes(':'))) {
    attributes[name] = undefined;
    const message = `<tt> has no attribute ${name} in TTML; ignored. Does it lack a prefix, such as ttp: or xml:?`;
    diagnostics.once('ttml-attribute-unknown', message, { line });
  }
}

function onlyChild(tt: Markup, name: string, diagnostics: Diagnostics): Markup | undefined {
  const [first, second] = childrenNamed(tt, name);
  if (second) throw diagnostics.error('ttml-structure-invalid', `there is a second <${name}>`, { line: second.line });
  return first;
}

/** Counts what has text outside the head and the body, such as a body in the wrong namespace. */
function strayContent(tt: Markup, diagnostics: Diagnostics): number {
  let count = 0;
  for (const child of tt.children) {
    if (typeof child === 'string' || /^(?:head|body|metadata)$/.test(child.name) || !/\S/.test(textOf(child))) continue;
    diagnostics.warn('ttml-element-unknown', `<${child.name}> in <tt> is not TTML content; dropped`, {
      line: child.line,
    });
    count++;
  }
  return count;
}

function inMediaTime(source: Attributes): Attributes {
  const attributes = { ...source };
  for (const name of SOURCE_TIMING) if (name in attributes) attributes[name] = undefined;
  attributes['ttp:timeBase'] &&= 'media';
  attributes['ttp:frameRateMultiplier'] &&= attributes['ttp:frameRateMultiplier'].trim().replace(/[\s:/]+/, ' ');
  return attributes;
}

function canvasOf({ attributes, line }: Markup, styles: readonly Attributes[], diagnostics: Diagnostics): Canvas {
  const positive = (value: string | undefined): number[] => {
    const numbers = tokens(value).map((word) => Number(word.replace(/px$/, '')));
    return numbers.length === 2 && numbers.every((number) => number > 0 && number < 1e6) ? numbers : [];
  };
  const extent = positive(attributes['tts:extent']);
  const placesInPixels = (each: Attributes): boolean =>
    /\dpx/.test(`${each['tts:origin'] ?? ''} ${each['tts:extent'] ?? ''}`);
  if (extent.length === 0 && styles.some(placesInPixels)) {
    const message = 'regions are given in pixels, but <tt> has no tts:extent; a picture of 1920x1080 is assumed';
    diagnostics.once('ttml-extent-assumed', message, { line });
  }
  const [width = 1920, height = 1080] = extent;
  const [columns = 32, rows = 15] = positive(attributes['ttp:cellResolution']);
  return { width, height, columns, rows };
}

function mayPaintWhenEmpty(region: TimedElement, initial: Attributes): boolean {
  const states = [{ ...initial, ...region.styles }, ...region.sets.map((set) => set.styles)];
  const isAlways = (styles: Attributes, index: number): boolean =>
    (styles['tts:showBackground'] ?? (index === 0 ? 'always' : '')) === 'always';
  return states.some(isAlways) && states.some((styles) => isVisible(parseColor(styles['tts:backgroundColor'])));
}

function programmeStart(head: Markup | undefined, clock: Clock, diagnostics: Diagnostics): number | undefined {
  for (const element of descendants(head)) {
    if (element.name !== 'ebuttm:documentStartOfProgramme') continue;
    const [text, line] = [textOf(element).trim(), element.line];
    const time = clock.read(text, line, 'programme-start');
    if (time !== undefined) return time;
    diagnostics.warn('programme-start-invalid', `the start of programme "${text}" is not a time; ignored`, { line });
  }
  return undefined;
}

/** Decodes the embedded resources into `resources`, and returns the others. A font on the web stays a link. */
function gatherResources(
  document: TtmlDocument,
  embedded: ReadonlyMap<string, Markup>,
  resources: Map<string, Resource>,
): WantedResource[] {
  const uses = new Map<string, ResourceUse>();
  for (const { image, element } of document.blocks) {
    if (image !== undefined && !uses.has(image))
      uses.set(image, { reference: image, kind: 'image', line: element.line });
  }
  for (const { attributes, line } of fontsOf(document.head)) {
    const reference = attributes.src;
    if (reference !== undefined && !/^https?:/.test(reference)) uses.set(reference, { reference, kind: 'font', line });
  }
  return [...uses.values()].flatMap((use) => {
    const supply = (data: Uint8Array): void => void resources.set(use.reference, toResource(data, use));
    const found = resolveEmbedded(use, embedded);
    if (typeof found === 'string') return [{ ...use, reference: found, supply }];
    supply(found);
    return [];
  });
}
