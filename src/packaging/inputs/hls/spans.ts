import { TS_CLOCK } from '../../../containers/ts/clock.js';
import type { MediaPlaylist, Period, Segment } from '../../../manifests/hls/media-playlist.js';
import { endingAt, statedStretch, type Stretch } from '../../../manifests/hls/period-clock.js';
import { add, fromTicks, later, MILLISECOND, subtract, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import type { PeriodWindow } from '../segmented/period-window.js';

export interface PlacedSegment {
  readonly segment: Segment;
  /** Where the playlist puts it in the programme. */
  readonly time: Interval;
}

/** A track's segments that are on one clock. */
export interface Span {
  readonly window: PeriodWindow;
  /** The video's timestamp at the window's start, at 90 kHz, if it is known. */
  readonly timestamp?: number;
  /** Whether that clock is a transport stream's, which wraps. */
  readonly wraps: boolean;
  readonly segments: readonly PlacedSegment[];
}

/** Lays a playlist's periods end to end, each as long as the video's. A filler takes no programme time. */
export function spansOf(playlist: MediaPlaylist, clock: ReadonlyMap<number, readonly Stretch[]>): Span[] {
  const own = new Map(playlist.periods.map((period) => [period.sequence, period]));
  const follows = playlist.periods.every(({ sequence }) => clock.has(sequence));
  const parts = [...(follows ? clock.keys() : own.keys())].flatMap((sequence) => {
    const period = own.get(sequence);
    if (period?.filler) return [];
    const stretches = (follows ? clock.get(sequence) : period && [statedStretch(period, 0)]) ?? [];
    return stretches.map((stretch, index) => ({ period, stretch, nextInPeriod: stretches[index + 1] }));
  });
  let start = ZERO;
  const spans = parts.map(({ period, stretch, nextInPeriod }, index): Span => {
    const { ends } = endingAt(stretch, parts[index + 1]?.stretch);
    const end = add(start, fromTicks(ends.at(-1) ?? 0, TS_CLOCK));
    const window = { start, end, shift: start, follows: index > 0, isFollowed: true };
    start = end;
    return {
      window,
      timestamp: stretch.format && stretch.timestamp,
      wraps: stretch.format !== 'mp4',
      segments: period ? placeSegments(period, stretch, nextInPeriod, window.start) : [],
    };
  });
  // Text that runs on where the video has a discontinuity is on its own clock throughout, and is cut by no period.
  const last = spans.findLastIndex(({ segments }) => segments.length > 0);
  return spans.map((span, index) => (index < last ? span : { ...span, window: { ...span.window, isFollowed: false } }));
}

/** The segments of `period` that begin in `stretch`. Where the video's durations are inexact, its timestamps correct theirs. */
function placeSegments(
  { segments }: Period,
  stretch: Stretch,
  next: Stretch | undefined,
  start: Flicks,
): PlacedSegment[] {
  const [from, to] = [stretch.segments[0]?.offset ?? ZERO, next?.segments[0]?.offset ?? Infinity];
  let at = 0;
  const place = (stated: Flicks): Flicks => {
    while ((stretch.segments[at + 1]?.offset ?? Infinity) <= stated + MILLISECOND) at++;
    const into = subtract(stated, stretch.segments[at]?.offset ?? ZERO);
    return later(add(add(start, fromTicks(stretch.ends[at - 1] ?? 0, TS_CLOCK)), into), start);
  };
  return segments
    .filter(({ offset, gap }) => !gap && offset + MILLISECOND >= from && offset + MILLISECOND < to)
    .map((segment) => ({
      segment,
      time: { start: place(segment.offset), end: place(add(segment.offset, segment.duration)) },
    }));
}
