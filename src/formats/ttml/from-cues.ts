/** Writes IMSC from the cue model. */
import type { Cue, CueImage } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { OPEN_END, type Interval } from '../../model/time.js';
import { cuesBySegment } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { escapeAttribute, escapeText } from '../xml/escape.js';
import { toMicroseconds, writeTime } from './clock.js';
import { writeColor } from './colors.js';
import { BACKGROUND, CELL_ROWS, FONT_FAMILY } from './house-style.js';
import { placeCues, type PlacedCue, type Region } from './layout.js';
import { XML_DECLARATION } from './markup.js';
import { NAMESPACES, TTML_NAMESPACE } from './namespaces.js';
import { paragraphAttributes, paragraphContent, percent, warnOfLosses } from './paragraph.js';
import { imageRegion, rootExtent, type Size } from './pictures.js';
import { MIXED_CONTENT, NOT_PNG, profileClaim, type Conformance, type Profile } from './profile.js';
import type { Rendition } from './rendition.js';
import { ResourceList } from './resources.js';
import { ALWAYS, boundsOf, intersection, type TimeSpan } from './spans.js';

const STYLING =
  `<styling><style xml:id="text" tts:color="#ffffff" tts:fontFamily="${FONT_FAMILY}" tts:fontSize="100%" tts:textAlign="center"/>` +
  `<style xml:id="boxed" tts:backgroundColor="${writeColor(BACKGROUND)}"/></styling>\n`;
const DISPLAY_ALIGN = { top: 'before', middle: 'center', bottom: 'after' };
const IMAGE_TYPES = new Set(['image/png', 'image/jpeg', 'image/gif']);
/** An XML name that is none of those that this file gives out. */
const USABLE_ID = /^(?!(?:text|boxed|[riv]\d+|cuepack-.*)$)[a-z_][\w.-]*$/i;

/** What is known of a whole track before any of it is written. */
interface Survey {
  readonly agents: Map<string, string>;
  readonly imageTypes: Set<string>;
  extent?: Size;
  hasText: boolean;
  hasRuby: boolean;
}

export function renderCues(track: TextTrack, diagnostics: Diagnostics): Rendition {
  const placed = placeCues(track.cues);
  const found = survey(placed, diagnostics);
  const { agents, imageTypes, extent } = found;
  const { profile, outside } = chooseProfile(found);
  const prefixes = [
    'ttp',
    'tts',
    ...(agents.size > 0 ? (['ttm'] as const) : []),
    ...(extent ? (['smpte', 'ittm'] as const) : []),
  ] as const;
  const root = (claim: Profile | undefined): string =>
    `${XML_DECLARATION}<tt xmlns="${TTML_NAMESPACE}"${prefixes.map((prefix) => ` xmlns:${prefix}="${NAMESPACES[prefix]}"`).join('')}` +
    ` xml:lang="${escapeAttribute(track.language)}"${claim ? profileClaim(claim) : ''} ttp:cellResolution="32 ${CELL_ROWS}"` +
    `${extent ? ` tts:extent="${extent.width}px ${extent.height}px"` : ''}>\n`;
  return {
    profile,
    outside,
    namespaces: [TTML_NAMESPACE, ...prefixes.map((prefix) => NAMESPACES[prefix])],
    resourceTypes: [...imageTypes],
    extent,
    // IMSC allows no embedded images.
    whole: () => root(extent ? undefined : profile) + new DocumentWriter(found).write(placed, new ResourceList(true)),
    *segments(plan, { cutAtEdges } = {}) {
      if (track.cues.some(({ images }) => images?.some(({ alt }) => alt))) {
        diagnostics.once('feature-lost', 'the alternative text of images is not carried into stpp');
      }
      const opening = root(profile);
      const uncut = new DocumentWriter(found, boundsOf(plan));
      for (const { start, end, cues } of cuesBySegment(placed, plan)) {
        const resources = new ResourceList(false);
        const writer = cutAtEdges ? new DocumentWriter(found, { begin: start, end }) : uncut;
        yield { start, end, text: opening + writer.write(cues, resources), resources: resources.items };
      }
    },
  };
}

function survey(placed: readonly PlacedCue[], diagnostics: Diagnostics): Survey {
  const found: Survey = { agents: new Map(), imageTypes: new Set(), hasText: false, hasRuby: false };
  for (const { cue, isDisplaced } of placed) {
    const place = { line: cue.sourceLine };
    warnOfLosses(cue, diagnostics);
    if (isDisplaced && cue.lines.length > 0) {
      const message = 'IMSC shows at most four regions at once, and none over another; some cues are stacked instead';
      diagnostics.once('placement-changed', message, place);
    }
    for (const line of cue.lines) {
      for (const { voice, ruby } of line) {
        found.hasText = true;
        if (ruby) found.hasRuby = true;
        if (voice && !found.agents.has(voice)) found.agents.set(voice, `v${found.agents.size + 1}`);
      }
    }
    for (const image of cue.images ?? []) {
      if (!IMAGE_TYPES.has(image.mediaType)) {
        throw diagnostics.error('image-unsupported', `TTML cannot carry ${image.mediaType}; give PNG images`, place);
      }
      found.imageTypes.add(image.mediaType);
      found.extent ??= rootExtent(image);
    }
  }
  return found;
}

function chooseProfile({ imageTypes, hasText, hasRuby }: Survey): Conformance {
  if (imageTypes.size === 0) return { profile: hasRuby ? 'im2t' : 'im1t' };
  if (hasText) return { outside: MIXED_CONTENT };
  return imageTypes.size === 1 && imageTypes.has('image/png') ? { profile: 'im1i' } : { outside: NOT_PNG };
}

/** Writes all of a document after its opening tag. */
class DocumentWriter {
  private readonly regionTags = new Map<Region, string>();
  private last?: { cue: Cue; text: string };

  constructor(
    private readonly track: Survey,
    private readonly bounds: TimeSpan = ALWAYS,
  ) {}

  write(cues: readonly PlacedCue[], resources: ResourceList): string {
    if (cues.length === 0) return '<body><div/></body>\n</tt>\n';
    const regions = new Set<Region>();
    const imageRegions = new Map<string, string>();
    const ids = new Set<string>();
    let [paragraphs, pictures] = ['', ''];
    for (const { cue, region } of cues) {
      for (const image of cue.images ?? []) pictures += this.picture(image, cue, imageRegions, resources);
      if (cue.lines.length === 0) continue;
      regions.add(region);
      const id = cue.id !== undefined && USABLE_ID.test(cue.id) && !ids.has(cue.id) ? cue.id : undefined;
      if (id !== undefined) ids.add(id);
      paragraphs += `<p${id === undefined ? '' : ` xml:id="${id}"`}${this.paragraphRest(cue, region)}`;
    }
    let layout = '';
    for (const region of regions) layout += this.regionTag(region);
    for (const [place, id] of imageRegions) layout += `<region xml:id="${id}"${place}/>\n`;
    const metadata = resources.embedded() + this.agents(cues);
    const head = `${metadata && `<metadata>${metadata}</metadata>\n`}${paragraphs && STYLING}<layout>\n${layout}</layout>`;
    return `<head>\n${head}\n</head>\n<body>\n${pictures}${paragraphs && `<div>\n${paragraphs}</div>\n`}</body>\n</tt>\n`;
  }

  /** All of a `p` after its identifier. A cue that crosses an edge is, as a rule, the last of one segment and the first of the next. */
  private paragraphRest(cue: Cue, region: Region): string {
    if (this.last?.cue !== cue) {
      const attributes = `${times(cue, this.bounds)} region="${region.id}" style="text"${paragraphAttributes(cue)}`;
      this.last = { cue, text: `${attributes}>${paragraphContent(cue, this.track.agents)}</p>\n` };
    }
    return this.last.text;
  }

  private regionTag(region: Region): string {
    const known = this.regionTags.get(region);
    if (known !== undefined) return known;
    const { id, area, anchor, vertical } = region;
    const text =
      `<region xml:id="${id}" tts:origin="${percent(area.left)} ${percent(area.top)}"` +
      ` tts:extent="${percent(area.width)} ${percent(area.height)}" tts:displayAlign="${DISPLAY_ALIGN[anchor]}"` +
      `${vertical ? ` tts:writingMode="tb${vertical}"` : ''} tts:overflow="visible"/>\n`;
    this.regionTags.set(region, text);
    return text;
  }

  private picture(image: CueImage, time: Interval, regions: Map<string, string>, resources: ResourceList): string {
    const place = imageRegion(image, this.track.extent ?? rootExtent(image));
    const id = regions.get(place) ?? `i${regions.size + 1}`;
    regions.set(place, id);
    // Shaka Player draws any text in a `div` over its picture, so segments go without it.
    const alt =
      image.alt && resources.inline ? `<metadata><ittm:altText>${escapeText(image.alt)}</ittm:altText></metadata>` : '';
    return `<div${times(time, this.bounds)} region="${id}" smpte:backgroundImage="${resources.background(image)}">${alt}</div>\n`;
  }

  private agents(cues: readonly PlacedCue[]): string {
    if (this.track.agents.size === 0) return '';
    const voices = new Set(cues.flatMap(({ cue }) => cue.lines.flat().flatMap(({ voice }) => (voice ? [voice] : []))));
    const agent = (voice: string): string =>
      `<ttm:agent xml:id="${this.track.agents.get(voice) ?? ''}" type="character"><ttm:name type="alias">${escapeText(voice)}</ttm:name></ttm:agent>`;
    return [...voices].map(agent).join('');
  }
}

function times(cue: Interval, bounds: TimeSpan): string {
  const { begin, end } = intersection({ begin: cue.start, end: cue.end === OPEN_END ? Infinity : cue.end }, bounds);
  return ` begin="${writeTime(toMicroseconds(begin))}"${end === Infinity ? '' : ` end="${writeTime(toMicroseconds(end))}"`}`;
}
