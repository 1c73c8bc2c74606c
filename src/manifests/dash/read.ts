import { attribute, textContent, type XmlElement } from '../../formats/xml/tree.js';
import { CuepackError } from '../../model/diagnostics.js';
import { add, subtract, ZERO, type Flicks } from '../../model/time.js';
import { joinReferences } from '../references.js';
import { baseUrlOf, children, durationAttribute, invalid } from './attributes.js';
import { parseDocument, type MpdDocument } from './document.js';
import type { Descriptor, RoleSignals } from './roles.js';
import { TRACK_SCHEME } from './text-set.js';

export const XLINK_NAMESPACE = 'http://www.w3.org/1999/xlink';
const SEGMENT_INFORMATION = ['SegmentTemplate', 'SegmentList', 'SegmentBase'];

export type ContentKind = 'video' | 'audio' | 'text' | 'other';

export interface Representation {
  readonly element: XmlElement;
  readonly id: string;
  readonly kind: ContentKind;
  readonly mimeType?: string;
  readonly codecs?: string;
  /** The first BaseURL of every level joined: what its references count from, as seen from the manifest. */
  readonly base: string;
  /** Its SegmentTemplate, SegmentList and SegmentBase elements and those that it inherits, nearest first. */
  readonly segmentInformation: readonly XmlElement[];
}

export interface AdaptationSet extends RoleSignals {
  readonly element: XmlElement;
  readonly kind: ContentKind;
  readonly language?: string;
  readonly label?: string;
  /** The identity of its track, if cuepack wrote it. */
  readonly track?: string;
  /** Whether it has an EssentialProperty, as trick-play and thumbnail sets do, that says more than its colour space. */
  readonly special: boolean;
  readonly representations: readonly Representation[];
}

export interface Period {
  readonly element: XmlElement;
  readonly id?: string;
  /** Its id, or `#1`, `#2` … where it has none. */
  readonly name: string;
  /** Absent where the manifest leaves them to a remote period or to the segments. */
  readonly start?: Flicks;
  readonly duration?: Flicks;
  /** Whether a player fetches its content from elsewhere (ISO/IEC 23009-1, 5.5). */
  readonly remote: boolean;
  readonly base: string;
  readonly segmentInformation: readonly XmlElement[];
  readonly sets: readonly AdaptationSet[];
}

export interface Mpd extends MpdDocument {
  readonly live: boolean;
  readonly duration?: Flicks;
  readonly periods: readonly Period[];
}

export function readMpd(data: Uint8Array): Mpd {
  const document = parseDocument(data);
  const { root } = document;
  const elements = children(root, 'Period');
  if (elements.length === 0) throw invalid(root, 'the manifest has no Period');
  const duration = durationAttribute(root, 'mediaPresentationDuration');
  const base = baseBelow('', root);

  let next: Flicks | undefined = ZERO;
  const periods = elements.map((element, index) => {
    const period = readPeriod(element, index, base);
    const start: Flicks | undefined = durationAttribute(element, 'start') ?? next;
    const stated = durationAttribute(element, 'duration');
    const following = elements[index + 1];
    // The next period's start, or the presentation's end, wins over a stated duration (ISO/IEC 23009-1, 5.3.2.1).
    const end = following ? durationAttribute(following, 'start') : stated === undefined ? duration : undefined;
    const length = start !== undefined && end !== undefined ? subtract(end, start) : stated;
    if (length !== undefined && length < 0) throw invalid(element, `period ${period.name} ends before it starts`);
    next = start !== undefined && length !== undefined ? add(start, length) : undefined;
    return { ...period, start, duration: length };
  });
  return { ...document, live: attribute(root, 'type')?.trim() === 'dynamic', duration, periods };
}

export function refuseLive({ live, root }: Mpd): void {
  if (!live) return;
  const message = 'this is a live manifest (type="dynamic"), and cuepack works on finished titles only';
  throw new CuepackError('manifest-live', message, { line: root.line });
}

function baseBelow(above: string, element: XmlElement): string {
  const [first] = children(element, 'BaseURL');
  return first ? joinReferences(above, baseUrlOf(first)) : above;
}

const segmentInformationOf = (element: XmlElement): XmlElement[] =>
  SEGMENT_INFORMATION.flatMap((name) => children(element, name).slice(0, 1));

function readPeriod(element: XmlElement, index: number, above: string): Period {
  const id = attribute(element, 'id');
  const level = { base: baseBelow(above, element), segmentInformation: segmentInformationOf(element) };
  const sets = children(element, 'AdaptationSet').map((set) => readSet(set, level));
  const remote = attribute(element, 'href', XLINK_NAMESPACE) !== undefined;
  return { element, id, name: id ?? `#${index + 1}`, remote, ...level, sets };
}

const descriptors = (element: XmlElement, name: string): Descriptor[] =>
  children(element, name).map((each) => ({
    schemeIdUri: attribute(each, 'schemeIdUri') ?? '',
    value: attribute(each, 'value') ?? '',
  }));

function readSet(element: XmlElement, period: Pick<Period, 'base' | 'segmentInformation'>): AdaptationSet {
  const base = baseBelow(period.base, element);
  const inherited = [...segmentInformationOf(element), ...period.segmentInformation];
  const representations = children(element, 'Representation').map((each, index): Representation => {
    const [mimeType, codecs] = ['mimeType', 'codecs'].map((name) => attribute(each, name) ?? attribute(element, name));
    return {
      element: each,
      id: attribute(each, 'id') ?? String(index),
      kind: kindOf(attribute(element, 'contentType'), mimeType, codecs),
      mimeType,
      codecs,
      base: baseBelow(base, each),
      segmentInformation: [...segmentInformationOf(each), ...inherited],
    };
  });
  const [label] = children(element, 'Label');
  return {
    element,
    kind: representations[0]?.kind ?? 'other',
    language: attribute(element, 'lang'),
    label: label ? textContent(label) : attribute(element, 'label'),
    accessibility: descriptors(element, 'Accessibility'),
    roles: descriptors(element, 'Role'),
    track: descriptors(element, 'SupplementalProperty').find(({ schemeIdUri }) => schemeIdUri === TRACK_SCHEME)?.value,
    special: descriptors(element, 'EssentialProperty').some(({ schemeIdUri }) => !schemeIdUri.includes(':cicp:')),
    representations,
  };
}

/** The codec goes first, since some packagers label text tracks `video/mp4`. */
function kindOf(contentType?: string, mimeType = '', codecs = ''): ContentKind {
  if (/^(?:wvtt|stpp|tx3g|tigr|dims)/i.test(codecs) || /^application\/(?:ttml|x-subrip)/.test(mimeType)) return 'text';
  const type = contentType ?? mimeType.split('/')[0];
  return type === 'video' || type === 'audio' || type === 'text' ? type : 'other';
}
