import { element, type Markup } from './markup.js';

/** A segment's place on its track's timeline, in ticks. */
export interface Span {
  readonly start: number;
  readonly duration: number;
}

export interface ByteRange {
  readonly offset: number;
  readonly size: number;
}

interface Clock {
  readonly timescale: number;
  /** The track's time at the start of the period, in ticks. */
  readonly offset: number;
}

/** `init.mp4` and numbered segments in one folder. */
export interface Numbered extends Clock {
  readonly kind: 'timeline' | 'number' | 'list';
  readonly folder: string;
  readonly firstNumber: number;
  readonly segments: readonly Span[];
  /** For `number`: the ticks from each segment's start to the next. */
  readonly step?: number;
}

export interface Indexed extends Clock {
  readonly kind: 'single-file';
  readonly path: string;
  readonly init: ByteRange;
  readonly index: ByteRange;
}

export interface Sidecar {
  readonly kind: 'sidecar';
  readonly path: string;
}

/** How a Representation names its files in one period. Paths count from the output folder. */
export type Addressing = Numbered | Indexed | Sidecar;

/** Where a Representation stands in its manifest. */
export interface Surroundings {
  /** The way to the output folder from the base URL in force. */
  readonly toOutput: string;
  /** Whether the Period has segment information of its own, whose values must then all be overridden. */
  readonly inherits: boolean;
  /** Whether that has an endNumber, which would cut the text short. Older schemas lack it, so it is stated only then. */
  readonly inheritsEnd?: boolean;
}

const range = ({ offset, size }: ByteRange): string => `${offset}-${offset + size - 1}`;

/** The attributes by which a set says that a player can start at any segment; profiles let it ignore sets without them. */
export function accessAttributes({ kind }: Addressing, startsClean = true): Markup['attributes'] {
  if (kind === 'sidecar') return {};
  const accessPoint = startsClean ? 1 : undefined;
  return kind === 'single-file'
    ? { subsegmentAlignment: true, subsegmentStartsWithSAP: accessPoint }
    : { segmentAlignment: true, startWithSAP: accessPoint };
}

/** The children of a Representation (ISO/IEC 23009-1, 5.3.9). */
export function addressingElements(
  addressing: Addressing,
  { toOutput, inherits, inheritsEnd }: Surroundings,
): Markup[] {
  if (addressing.kind === 'sidecar') return [element('BaseURL', {}, toOutput + addressing.path)];
  const clock = {
    timescale: addressing.timescale,
    presentationTimeOffset: addressing.offset !== 0 || inherits ? addressing.offset : undefined,
  };
  if (addressing.kind === 'single-file') {
    return [
      element('BaseURL', {}, toOutput + addressing.path),
      element('SegmentBase', { ...clock, indexRange: range(addressing.index) }, [
        element('Initialization', { range: range(addressing.init) }),
      ]),
    ];
  }

  const { kind, firstNumber: startNumber, segments } = addressing;
  const numbers = { startNumber, endNumber: inheritsEnd ? startNumber + segments.length - 1 : undefined };
  const folder = toOutput + addressing.folder;
  if (kind === 'list') {
    const urls = segments.map((_, at) => element('SegmentURL', { media: `${folder}/${startNumber + at}.m4s` }));
    const init = element('Initialization', { sourceURL: `${folder}/init.mp4` });
    return [element('SegmentList', { ...clock, ...numbers }, [init, timeline(segments), ...urls])];
  }
  const literal = folder.split('$').join('$$');
  const names = { initialization: `${literal}/init.mp4`, media: `${literal}/$Number$.m4s`, ...numbers };
  return kind === 'number'
    ? [element('SegmentTemplate', { ...clock, duration: addressing.step, ...names })]
    : [element('SegmentTemplate', { ...clock, ...names }, [timeline(segments)])];
}

/** Segments follow each other without a gap, so only the first needs its time. */
function timeline(segments: readonly Span[]): Markup {
  const runs: { t?: number; d: number; r?: number }[] = [];
  for (const { start, duration } of segments) {
    const last = runs.at(-1);
    if (last?.d === duration) last.r = (last.r ?? 0) + 1;
    else runs.push({ t: last ? undefined : start, d: duration });
  }
  return element(
    'SegmentTimeline',
    {},
    runs.map((run) => element('S', run)),
  );
}
