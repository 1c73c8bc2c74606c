import { asBuffer } from '../../bytes/reader.js';
import type { ByteSource } from '../../bytes/source.js';
import type { Mp4Track } from '../../containers/mp4/read/movie.js';
import { durationAttribute, integerAttribute } from '../../manifests/dash/attributes.js';
import { ROUNDING } from '../../manifests/dash/period-clock.js';
import type { Mpd, Period, Representation } from '../../manifests/dash/read.js';
import type { Segments } from '../../manifests/dash/segments.js';
import type { Finding } from '../../model/finding.js';
import { toSeconds, type Flicks, type Interval } from '../../model/time.js';
import type { CheckedRun } from '../mp4/check-track.js';

/** One period of a text track: what the manifest says, and what was found. */
export interface SegmentFacts {
  readonly mpd: Mpd;
  readonly period: Period;
  readonly representation: Representation;
  readonly segments: Segments;
  /** The period's stretch of the programme, and programme time less period time. */
  readonly window: Interval & { readonly shift: Flicks };
  /** Absent for text that is not in MP4. */
  readonly track?: Mp4Track;
  readonly runs: readonly (CheckedRun & { readonly segment: number })[];
  readonly missing: ReadonlySet<number>;
}

/** A segment as its samples have it, in seconds of period time. */
interface Found {
  start: number;
  end: number;
  bytes: number;
  input?: string;
}

const TIMELINE_CLAUSE = 'ISO/IEC 23009-1, 5.3.9.6';
const shown = (seconds: number): string => `${Number(seconds.toFixed(6))} s`;

export function checkSegments(facts: SegmentFacts): Finding[] {
  const found = measure(facts);
  return [
    ...timelineFaults(facts),
    ...coverageFaults(facts),
    ...timeFaults(facts, found),
    ...bandwidthFaults(facts, found),
  ];
}

function measure({ track, runs, segments }: SegmentFacts): Map<number, Found> {
  const found = new Map<number, Found>();
  if (!track) return found;
  const origin = (segments.offset * BigInt(track.timescale)) / BigInt(segments.timescale);
  const edited = track.edits.find(({ mediaTime }) => mediaTime >= 0n)?.mediaTime ?? 0n;
  let indexed = 0;
  for (const { base, samples, fragment, input, segment } of runs) {
    const beyond = (at: number): boolean => (fragment?.offset ?? 0) >= (segments.part(at).end ?? Infinity);
    if (segments.form === 'index') while (indexed + 1 < segments.count && beyond(indexed)) indexed++;
    const index = segments.form === 'index' ? indexed : segment;
    for (const { decodeTime, compositionOffset, duration, size } of samples) {
      const ticks = Number(base - origin - edited) + decodeTime + compositionOffset;
      const [start, end] = [ticks / track.timescale, (ticks + duration) / track.timescale];
      const so = found.get(index) ?? { start, end, bytes: 0 };
      found.set(index, { start: Math.min(so.start, start), end: Math.max(so.end, end), bytes: so.bytes + size, input });
    }
  }
  return found;
}

function* timelineFaults({ segments: { spans, timescale }, representation, window }: SegmentFacts): Generator<Finding> {
  for (const [index, { start }] of spans.entries()) {
    const before = spans[index - 1];
    const gap = before ? (start - before.start - before.duration) / timescale : 0;
    if (gap === 0) continue;
    yield {
      code: gap > 0 ? 'dash-timeline-gap' : 'dash-timeline-overlap',
      severity: 'error',
      message: `the segment is listed ${shown(Math.abs(gap))} ${gap > 0 ? 'after' : 'before'} the end of the one before it`,
      clause: TIMELINE_CLAUSE,
      line: representation.element.line,
      segment: index + 1,
      time: start / timescale + toSeconds(window.shift),
    };
  }
}

/** Some players stall, or end playback, where a track has no segment. */
function* coverageFaults({ segments, period, representation, window }: SegmentFacts): Generator<Finding> {
  const { spans, timescale, form } = segments;
  if (form === 'whole') return;
  const [first, last] = [spans[0], spans.at(-1)];
  const inProgramme = (ticks: number): number => ticks / timescale + toSeconds(window.shift);
  const late = first ? inProgramme(first.start) - toSeconds(window.start) : 0;
  const early = toSeconds(window.end) - (last ? inProgramme(last.start + last.duration) : toSeconds(window.start));
  const common = { severity: 'warning', clause: 'ISO/IEC 23009-1, 7.2.1', line: representation.element.line } as const;
  if (late > toSeconds(ROUNDING)) {
    yield { code: 'dash-text-late', message: `the text starts ${shown(late)} into period ${period.name}`, ...common };
  }
  if (early > toSeconds(ROUNDING)) {
    yield {
      code: 'dash-text-short',
      message: `the text ends ${shown(early)} before period ${period.name} does`,
      ...common,
    };
  }
}

/** A timeline or an index is exact, to a tick. Numbered segments may start half a segment off. */
function* timeFaults(
  { segments, track, missing, window, representation }: SegmentFacts,
  found: ReadonlyMap<number, Found>,
): Generator<Finding> {
  const { spans, timescale, form } = segments;
  if (!track) return;
  const tick = 1 / Math.min(Math.max(timescale, 1000), track.timescale) + 1e-9;
  for (const [index, span] of spans.entries()) {
    const [start, duration] = [span.start / timescale, span.duration / timescale];
    const actual = found.get(index);
    const place = {
      severity: 'error',
      clause: form === 'number' ? 'ISO/IEC 23009-1, 7.2.1' : TIMELINE_CLAUSE,
      segment: index + 1,
      time: start + toSeconds(window.shift),
      ...(actual ? { input: actual.input } : { line: representation.element.line }),
    } as const;
    if (!actual) {
      if (!missing.has(index)) yield { code: 'dash-segment-empty', message: 'the segment holds no sample', ...place };
    } else if (Math.abs(actual.start - start) > (form === 'number' ? duration / 2 : tick)) {
      const message = `the manifest puts the segment at ${shown(start)} in its period, and its samples start at ${shown(actual.start)}`;
      yield { code: 'dash-segment-time', message, ...place };
    } else if (form === 'timeline' && Math.abs(actual.end - actual.start - duration) > tick) {
      const message = `the manifest gives the segment ${shown(duration)}, and its samples last ${shown(actual.end - actual.start)}`;
      yield { code: 'dash-segment-duration', message, ...place };
    }
  }
}

/** Delivered at the stated rate from any segment on, each must be whole by its end once minBufferTime has passed. */
function* bandwidthFaults(
  { mpd, representation: { element } }: SegmentFacts,
  found: ReadonlyMap<number, Found>,
): Generator<Finding> {
  const bandwidth = integerAttribute(element, 'bandwidth');
  const buffer = durationAttribute(mpd.root, 'minBufferTime');
  if (bandwidth === undefined || buffer === undefined) return;
  let owed = 0;
  for (const [index, { start, end, bytes }] of found) {
    owed = Math.max(owed + 8 * bytes - bandwidth * (end - start), 0);
    if (owed <= bandwidth * toSeconds(buffer)) continue;
    const message = `at the stated bandwidth of ${bandwidth} b/s the segment comes late: it alone needs ${Math.ceil((8 * bytes) / (end - start))} b/s`;
    yield {
      code: 'dash-bandwidth-low',
      severity: 'warning',
      message,
      clause: 'ISO/IEC 23009-1, 5.3.5.2',
      line: element.line,
      segment: index + 1,
    };
    return;
  }
}

/** A player fetches just the bytes of `indexRange`, and expects a whole `sidx` there. */
export async function checkIndexRange(
  manifest: ByteSource,
  { element }: Representation,
  { indexPart }: Segments,
): Promise<Finding[]> {
  if (!indexPart) return [];
  const { reference, start = 0, end = Infinity } = indexPart;
  const header = asBuffer(await (await manifest.follow(reference)).read(start, 8));
  if (header.toString('latin1', 4, 8) === 'sidx' && start + header.readUInt32BE(0) <= end) return [];
  const message = `indexRange does not hold a whole "sidx" box from byte ${start}`;
  return [
    { code: 'dash-index-range', severity: 'error', message, clause: 'ISO/IEC 23009-1, 5.3.9.2', line: element.line },
  ];
}
