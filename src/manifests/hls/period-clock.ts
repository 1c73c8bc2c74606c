import { clockDifference, TS_CLOCK, unwrapClock } from '../../containers/ts/clock.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { add, toTicks } from '../../model/time.js';
import { unlessFaulty } from '../unless-faulty.js';
import type { Period, Segment } from './media-playlist.js';
import type { SegmentFormat, TimestampReader } from './timestamps.js';

/** Segments whose timestamps run on. A period is one, unless its clock jumps where the playlist does not say so. */
export interface Stretch {
  readonly segments: readonly Segment[];
  /** Of its first frame, at 90 kHz. */
  readonly timestamp: number;
  /** Where each segment ends, in ticks from the first frame. */
  readonly ends: readonly number[];
  /** Absent if no segment was read. */
  readonly format?: SegmentFormat;
}

/** More than the frames that a rough reading can miss. Cues are timed by the media's clock, so less does no harm. */
export const CLOCK_TOLERANCE = 0.15 * TS_CLOCK;
/** An EXTINF is at worst rounded to a whole second; a segment that differs by more has a jump in its clock. */
const JUMP = TS_CLOCK;

export const isReadable = ({ gap, sealed, duration }: Segment): boolean => !gap && !sealed && duration > 0;

const statedStart = ({ offset }: Segment): number => toTicks(offset, TS_CLOCK);
const statedEnd = ({ offset, duration }: Segment): number => toTicks(add(offset, duration), TS_CLOCK);

/** A period as its playlist states it. */
export const statedStretch = ({ segments }: Period, timestamp: number): Stretch => ({
  segments,
  timestamp,
  ends: segments.map(statedEnd),
});

/** Whether the clock of `after` begins where that of `before` ends, as far as durations can say. */
export function resumes(before: Stretch, after: Stretch): boolean {
  const [lastStart = 0, end = 0] = [before.ends.at(-2), before.ends.at(-1)];
  const gap = clockDifference(after.timestamp, before.timestamp + end);
  return Math.abs(gap) <= JUMP / 2 + CLOCK_TOLERANCE && end + gap > lastStart;
}

/** A stretch that ends where the programme's next one resumes its clock, lest rounded durations add up from break to break. */
export function endingAt(stretch: Stretch, next?: Stretch): Stretch {
  if (!next || !resumes(stretch, next)) return stretch;
  const end = unwrapClock(next.timestamp - stretch.timestamp, stretch.ends.at(-1) ?? 0);
  return { ...stretch, ends: stretch.ends.with(-1, end) };
}

/**
 * A period's clock, from its first and last segment. Only where their timestamps belie the durations between them are
 * others read: three in all if the durations are rounded alike, and a few more for each jump.
 */
export async function measurePeriod(
  period: Period,
  reader: TimestampReader,
  diagnostics: Diagnostics,
): Promise<Stretch[]> {
  const { segments } = period;
  const readable = segments.filter(isReadable);
  const [first, last] = [readable[0], readable.at(-1)];
  if (!first || !last) {
    const [code, fault] = segments.some(({ sealed }) => sealed)
      ? ['hls-encrypted', 'are encrypted whole, so their timestamps cannot be read']
      : ['hls-timestamp-unknown', 'are all gaps'];
    throw diagnostics.error(code, `the segments ${fault}`, { line: segments[0]?.line });
  }
  const { ticks, format } = await reader.read(first);
  const stated = { ...statedStretch(period, ticks - statedStart(first)), format };
  const lead = (segment: Segment, near: number): Promise<number | undefined> =>
    unlessFaulty(
      reader
        .read(segment, true)
        .then((found) => unwrapClock(found.ticks - stated.timestamp - statedStart(segment), near)),
      (error) => {
        const message = `${error.input ?? 'a segment'}: ${error.message}; the playlist's durations are taken on trust`;
        diagnostics.once('hls-durations-unchecked', message, { line: segment.line });
      },
    );
  const isText = format === 'webvtt' || format === 'ttml';
  const total = last === first || isText ? 0 : ((await lead(last, 0)) ?? 0);
  if (Math.abs(total) <= CLOCK_TOLERANCE) return [stated];

  const leads = await leadsBetween(readable, total, lead);
  const stretches = cutAtJumps(segments, leads, stated.timestamp).map((stretch) => ({ ...stretch, format }));
  for (const {
    segments: [after],
  } of stretches.slice(1)) {
    const message =
      'the timestamps jump here, and no EXT-X-DISCONTINUITY says so; the text follows the jump, but players may not';
    diagnostics.warn('hls-clock-jump', message, { line: after?.line });
  }
  if (stretches.length === 1) {
    const message = `by this segment the EXTINF durations are ${(Math.abs(total) / TS_CLOCK).toFixed(3)} s ${total > 0 ? 'short of' : 'ahead of'} the timestamps; the text follows the timestamps`;
    diagnostics.warn('hls-durations-inexact', message, { line: last.line });
  }
  return stretches;
}

/** How far each segment's timestamp is ahead of its stated start, found by halving until the lead grows evenly. */
async function leadsBetween(
  segments: readonly Segment[],
  total: number,
  read: (segment: Segment, near: number) => Promise<number | undefined>,
): Promise<Map<Segment, number>> {
  const leads = new Map<Segment, number>();
  const starts = segments.map(statedStart);
  const fill = async (low: number, high: number, from: number, to: number): Promise<void> => {
    const [start = 0, end = 0] = [starts[low], starts[high]];
    const evenly = (at: number): number =>
      from + Math.round(((to - from) * ((starts[at] ?? 0) - start)) / Math.max(end - start, 1));
    const middle = (low + high) >> 1;
    const probe = middle > low && Math.abs(to - from) > CLOCK_TOLERANCE ? segments[middle] : undefined;
    const found = probe && (await read(probe, evenly(middle)));
    if (found !== undefined && Math.abs(found - evenly(middle)) > CLOCK_TOLERANCE) {
      await fill(low, middle, from, found);
      await fill(middle, high, found, to);
    } else for (const [at, segment] of segments.slice(low, high + 1).entries()) leads.set(segment, evenly(low + at));
  };
  await fill(0, segments.length - 1, 0, total);
  return leads;
}

function cutAtJumps(segments: readonly Segment[], leads: ReadonlyMap<Segment, number>, origin: number): Stretch[] {
  const stretches: { segments: Segment[]; timestamp: number; ends: number[] }[] = [];
  let lead = 0;
  for (const segment of segments) {
    const step = (leads.get(segment) ?? lead) - lead;
    lead += step;
    const start = origin + lead + statedStart(segment);
    let stretch = stretches.at(-1);
    const before = (stretch?.timestamp ?? 0) + (stretch?.ends.at(-2) ?? 0);
    if (!stretch || Math.abs(step) > JUMP || start < before)
      stretches.push((stretch = { segments: [], timestamp: start, ends: [] }));
    else stretch.ends[stretch.ends.length - 1] = start - stretch.timestamp;
    stretch.segments.push(segment);
    stretch.ends.push(origin + lead + statedEnd(segment) - stretch.timestamp);
  }
  return stretches;
}
