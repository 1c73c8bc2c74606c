import type { ByteSource } from '../../bytes/source.js';
import {
  flicks,
  FLICKS_PER_SECOND,
  fromSeconds,
  fromTicks,
  later,
  MILLISECOND,
  subtract,
  toTicks,
  ZERO,
  type Flicks,
} from '../../model/time.js';
import { numberedDelay } from './numbered-start.js';
import type { ContentKind, Period, Representation } from './read.js';
import { endless, listSegments, type Segments } from './segments.js';

/** What a period's video says of the programme. */
export interface PeriodClock {
  /** The period's time at its first frame: more than 0 where the video starts late. */
  readonly lead: Flicks;
  /** How much of the programme the period shows, from that frame. */
  readonly length: Flicks;
  /** Where segments begin, from that frame: 0 first, all below `length`. Empty if the media is not cut. */
  readonly starts: readonly Flicks[];
  /** Where the last of them ends; below `length` if the segments stop early. */
  readonly covered: Flicks;
  readonly timescale?: number;
  /** The media's own time at the first frame, in ticks of `timescale`. */
  readonly origin?: bigint;
}

const LEADERS: readonly ContentKind[] = ['video', 'audio', 'text'];
/** FFmpeg states durations in tenths of a second, and audio outlasts video by part of a frame. */
export const ROUNDING = fromSeconds(0.1);
/** A period that holds no more than this of a segment does so by rounding: Shaka Packager's offsets are a tick early. */
const SLIVER = MILLISECOND;

/** The track whose segments stand for the period's: video if there is any, and never a trick-play track by choice. */
export function leadingTrack({ sets }: Period): Representation | undefined {
  for (const kind of LEADERS) {
    const candidates = sets.filter((set) => set.kind === kind);
    const set = candidates.find(({ special }) => !special) ?? candidates[0];
    if (set) return set.representations[0];
  }
  return undefined;
}

/** For a period of which only the duration is known. */
export const statedClock = (length: Flicks): PeriodClock => ({ lead: ZERO, length, starts: [], covered: ZERO });

export async function readPeriodClock(manifest: ByteSource, period: Period): Promise<PeriodClock> {
  const track = leadingTrack(period);
  const { form, timescale = 1, offset = 0n, spans = [] } = track ? await shownSegments(manifest, period, track) : {};
  const shown = spans.filter(
    ({ start, duration }) => start + duration > 0 && fromTicks(start + duration, timescale) > SLIVER,
  );
  const [first, last] = [shown[0], shown.at(-1)];
  if (!first || !last) {
    if (period.duration === undefined) throw endless(period);
    return statedClock(period.duration);
  }
  // Text that starts late says nothing about the programme.
  const lead = track?.kind === 'text' ? ZERO : later(fromTicks(first.start, timescale), ZERO);
  const covered = subtract(fromTicks(last.start + last.duration, timescale), lead);
  const length = lengthOf(period.duration, lead, covered, form === 'number');
  const starts = [ZERO];
  for (const span of shown) {
    const start = subtract(fromTicks(span.start, timescale), lead);
    if (start > (starts.at(-1) ?? ZERO) && start < length - SLIVER) starts.push(start);
  }
  return { lead, length, starts, covered, timescale, origin: offset + BigInt(toTicks(lead, timescale)) };
}

async function shownSegments(manifest: ByteSource, period: Period, track: Representation): Promise<Segments> {
  const segments = await listSegments(manifest, period, track);
  const delay = await numberedDelay(manifest, period, track, segments);
  if (delay === 0) return segments;
  return { ...segments, spans: segments.spans.map(({ start, duration }) => ({ start: start + delay, duration })) };
}

/** From one period's first frame to another's, on the media's clock. */
function timeBetween(before: PeriodClock, after: PeriodClock): Flicks | undefined {
  const inFlicks = ({ origin, timescale = 1 }: PeriodClock): bigint | undefined =>
    origin === undefined ? undefined : (origin * BigInt(FLICKS_PER_SECOND)) / BigInt(timescale);
  const [from, to] = [inFlicks(before), inFlicks(after)];
  return from === undefined || to === undefined || to <= from ? undefined : flicks(Number(to - from));
}

/** Whether the media's clock in `after` begins where it ends in `before`. */
export const resumes = (before: PeriodClock, after: PeriodClock): boolean =>
  Math.abs((timeBetween(before, after) ?? Infinity) - before.length) <= ROUNDING;

/** A period that ends where the programme's next one resumes its clock, lest rounded durations add up from break to break. */
export function endingAt(clock: PeriodClock, next?: PeriodClock): PeriodClock {
  const length = next && resumes(clock, next) ? timeBetween(clock, next) : undefined;
  if (length === undefined) return clock;
  const covered = length - clock.covered <= ROUNDING ? length : clock.covered;
  return { ...clock, length, covered, starts: clock.starts.filter((start, at) => at === 0 || start < length - SLIVER) };
}

/** Measured segments are more exact than the period's stated duration, where the two agree but for rounding. */
function lengthOf(stated: Flicks | undefined, lead: Flicks, covered: Flicks, nominal: boolean): Flicks {
  if (stated === undefined) return covered;
  if (nominal) return lead <= ROUNDING || stated <= lead ? stated : subtract(stated, lead);
  // Packagers differ on whether a late start counts towards the duration.
  const agrees = Math.abs(stated - lead - covered) <= ROUNDING || Math.abs(stated - covered) <= ROUNDING;
  return agrees || stated <= lead ? covered : subtract(stated, lead);
}
