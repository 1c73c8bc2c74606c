import type { ByteSource } from '../../bytes/source.js';
import { readSegmentIndex, type SegmentIndex } from '../../containers/mp4/segment-index.js';
import { attribute, type XmlElement } from '../../formats/xml/tree.js';
import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { FLICKS_PER_SECOND, toTicks, type Flicks } from '../../model/time.js';
import { joinReferences } from '../references.js';
import type { Part } from '../part.js';
import type { Span } from './addressing.js';
import { children, integerAttribute, invalid, longAttribute, rangeAttribute } from './attributes.js';
import type { Period, Representation } from './read.js';
import { expandTemplate } from './template.js';

/** A Representation's segments in one period (ISO/IEC 23009-1, 5.3.9). */
export interface Segments {
  readonly form: 'timeline' | 'number' | 'index' | 'whole';
  readonly timescale: number;
  /** The presentationTimeOffset, in the ticks of `spans`. */
  readonly offset: bigint;
  readonly init?: Part;
  /** From the period's start. For `number` they are nominal, and `whole` has none. */
  readonly spans: readonly Span[];
  /** How many parts there are. */
  readonly count: number;
  readonly firstNumber: number;
  part(index: number): Part;
  readonly index?: SegmentIndex;
  /** Where the manifest says that the index is, if it says. */
  readonly indexPart?: Part;
}

/** The elements of one kind from the Representation up: each attribute and child comes from the nearest that has it. */
class Inherited {
  constructor(
    readonly nearest: XmlElement,
    private readonly all: readonly XmlElement[],
  ) {}

  holder(name: string): XmlElement {
    return this.all.find((element) => attribute(element, name) !== undefined) ?? this.nearest;
  }

  text(name: string): string | undefined {
    return attribute(this.holder(name), name);
  }

  integer(name: string, least?: number): number | undefined {
    return integerAttribute(this.holder(name), name, least);
  }

  children(name: string): XmlElement[] {
    return this.all.map((element) => children(element, name)).find((found) => found.length > 0) ?? [];
  }
}

export function refuseTooMany(count: number, element: XmlElement): void {
  if (count <= LIMITS.segmentsPerTrack) return;
  const message = `the limit is ${LIMITS.segmentsPerTrack} segments in a track`;
  throw new CuepackError('limit-segments', message, { line: element.line });
}

/** A few bytes imply a whole track's segments, so a small manifest of many tracks could otherwise take hours. */
const MOST_IN_A_MANIFEST = 40 * LIMITS.segmentsPerTrack;
const listedSoFar = new WeakMap<ByteSource, number>();

/** Reads nothing but a `sidx`, and that only where the manifest does not list the segments itself. */
export async function listSegments(manifest: ByteSource, period: Period, track: Representation): Promise<Segments> {
  const before = listedSoFar.get(manifest) ?? 0;
  if (before >= MOST_IN_A_MANIFEST) {
    const message = `the limit is ${MOST_IN_A_MANIFEST} segments in a manifest`;
    throw new CuepackError('limit-segments', message, { line: track.element.line });
  }
  // Charged first, since a track that is refused may have cost as much as the longest.
  listedSoFar.set(manifest, before + LIMITS.segmentsPerTrack);
  const segments = await segmentsOf(manifest, period, track);
  listedSoFar.set(manifest, before + segments.count);
  return segments;
}

async function segmentsOf(manifest: ByteSource, period: Period, track: Representation): Promise<Segments> {
  const levels = track.segmentInformation;
  const nearest = levels[0] ?? track.element;
  const information = new Inherited(
    nearest,
    levels.filter(({ name }) => name === nearest.name),
  );
  const timescale = information.integer('timescale', 1) ?? 1;
  const offset = longAttribute(information.holder('presentationTimeOffset'), 'presentationTimeOffset') ?? 0n;
  const [initialization] = information.children('Initialization');
  const init = initialization && partOf(track, initialization, 'sourceURL', 'range');
  const common = { timescale, offset, init, firstNumber: information.integer('startNumber') ?? 1 };
  if (nearest.name === 'SegmentTemplate') return fromTemplate(information, period, track, common);
  if (nearest.name === 'SegmentList') return fromList(information, period, track, common);
  return fromFile(manifest, information, track, common);
}

type Common = Pick<Segments, 'timescale' | 'offset' | 'init' | 'firstNumber'>;

const partOf = (track: Representation, element: XmlElement, url: string, range: string): Part => ({
  reference: joinReferences(track.base, attribute(element, url)?.trim() ?? ''),
  ...rangeAttribute(element, range),
});

function fromTemplate(information: Inherited, period: Period, track: Representation, common: Common): Segments {
  const media = information.text('media');
  if (media === undefined) throw invalid(information.nearest, 'the SegmentTemplate has no media attribute');
  const lastNumber = information.integer('endNumber');
  const count = lastNumber === undefined ? undefined : lastNumber - common.firstNumber + 1;
  const { form, spans } = timesOf(information, period, common, { most: count });
  const values = { RepresentationID: track.id, Bandwidth: attribute(track.element, 'bandwidth') };
  const expand = (template: string, more = {}): Part => ({
    reference: joinReferences(track.base, expandTemplate(template, { ...values, ...more }, information.nearest)),
  });
  const init = information.text('initialization');
  return {
    ...common,
    form,
    spans,
    count: form === 'whole' ? 1 : spans.length,
    init: init === undefined ? common.init : expand(init),
    part: (index) =>
      expand(media, { Number: common.firstNumber + index, Time: common.offset + BigInt(spans[index]?.start ?? 0) }),
  };
}

function fromList(information: Inherited, period: Period, track: Representation, common: Common): Segments {
  const urls = information.children('SegmentURL');
  const { form, spans } = timesOf(information, period, common, { exactly: urls.length });
  return {
    ...common,
    form,
    spans: spans.slice(0, urls.length),
    count: form === 'whole' ? urls.length : Math.min(spans.length, urls.length),
    part: (index) => partOf(track, urls[index] ?? information.nearest, 'media', 'mediaRange'),
  };
}

async function fromFile(
  manifest: ByteSource,
  information: Inherited,
  track: Representation,
  common: Common,
): Promise<Segments> {
  if (track.base === '' || track.base.endsWith('/')) {
    throw invalid(track.element, `representation ${track.id} names neither a file nor segments`);
  }
  const [external] = information.children('RepresentationIndex');
  const place = external
    ? partOf(track, external, 'sourceURL', 'range')
    : { reference: track.base, ...rangeAttribute(information.holder('indexRange'), 'indexRange') };
  const indexPart = place.start === undefined ? undefined : place;
  const file = { reference: track.base };
  const whole: Segments = { ...common, form: 'whole', spans: [], count: 1, part: () => file, indexPart };
  if (!track.mimeType?.endsWith('/mp4')) return whole;
  const index = await readSegmentIndex(await manifest.follow(place.reference), place.start);
  if (!index?.subsegments.length) return whole;

  // The manifest counts the offset in its own timescale, which need not be the index's.
  const offset = (common.offset * BigInt(index.timescale)) / BigInt(common.timescale);
  let next = Number(index.earliest - offset);
  const spans = index.subsegments.map(({ duration }) => ({ start: (next += duration) - duration, duration }));
  const part = (at: number): Part => {
    const { offset: start = 0, size = 0 } = index.subsegments[at] ?? {};
    return { reference: track.base, start, end: start + size };
  };
  return { ...whole, form: 'index', timescale: index.timescale, offset, spans, count: spans.length, part, index };
}

function timesOf(
  information: Inherited,
  period: Period,
  { timescale, offset }: Common,
  { most = Infinity, exactly }: { most?: number; exactly?: number },
): Pick<Segments, 'form' | 'spans'> {
  const [timeline] = information.children('SegmentTimeline');
  if (timeline) return { form: 'timeline', spans: readTimeline(timeline, period, timescale, offset) };
  const duration = information.integer('duration', 1);
  if (duration === undefined) return { form: 'whole', spans: [] };
  const fitting = period.duration === undefined ? Infinity : impliedCount(period.duration, duration, timescale);
  const count = exactly ?? Math.min(most, fitting);
  if (count === Infinity) throw endless(period);
  refuseTooMany(count, information.nearest);
  return { form: 'number', spans: Array.from({ length: count }, (_, at) => ({ start: at * duration, duration })) };
}

/** How many segments of `step` ticks a period implies. Less than a microsecond is a rounded duration, not a segment. */
export const impliedCount = (period: Flicks, step: number, timescale: number): number =>
  Math.ceil((Math.max(period / FLICKS_PER_SECOND - 1e-6, 0) * timescale) / step);

export const endless = ({ element, name }: Period): CuepackError =>
  invalid(
    element,
    `nothing says how long period ${name} lasts: it needs a duration, or the MPD a mediaPresentationDuration`,
  );

function readTimeline(timeline: XmlElement, period: Period, timescale: number, offset: bigint): Span[] {
  const runs = children(timeline, 'S');
  const startOf = (run?: XmlElement): number | undefined => {
    const time = run && longAttribute(run, 't');
    return time === undefined ? undefined : Number(time - offset);
  };
  const spans: Span[] = [];
  let next = Number(-offset);
  for (const [index, run] of runs.entries()) {
    next = startOf(run) ?? next;
    const duration = integerAttribute(run, 'd', 1);
    if (duration === undefined) throw invalid(run, 'an S element has no duration');
    let count = (integerAttribute(run, 'r', -1) ?? 0) + 1;
    if (count === 0) {
      const until = startOf(runs[index + 1]) ?? (period.duration && toTicks(period.duration, timescale));
      if (until === undefined) throw endless(period);
      count = Math.ceil((until - next) / duration);
    }
    refuseTooMany(spans.length + count, run);
    for (; count > 0; count--, next += duration) spans.push({ start: next, duration });
  }
  return spans;
}
