import type { Diagnostics } from '../../../model/diagnostics.js';
import type { StoredTrack } from '../../../model/sample.js';
import { countLeading } from '../../../model/search.js';
import { formatClock, MILLISECOND, subtract, ZERO, type Flicks, type Interval } from '../../../model/time.js';
import { count } from '../../../model/wording.js';
import type { TimedPayload } from './programme-time.js';
import { MOST_HELD_BYTES, type Reception } from './receiver.js';

/** One flow as a file would store it. */
export interface UnpackedFlow {
  readonly track: StoredTrack;
  /** Samples that last until the next, where the real next one may have been lost. */
  readonly doubtful: readonly Interval[];
  readonly holesIn: (stretch: Interval) => number;
}

/** A warning for each kind of packet that could not be used. */
export function warnOfPackets({ packets }: Reception, diagnostics: Diagnostics): void {
  const warn = (number: number, code: string, what: string): void => {
    if (number > 0) diagnostics.warn(code, `${what}: ${number}`);
  };
  warn(packets.lost, 'rtp-packets-lost', 'packets that were sent and did not arrive');
  warn(packets.malformed, 'rtp-packets-malformed', 'malformed packets, dropped whole or in part');
  warn(packets.foreign, 'rtp-packets-foreign', 'packets of another source or payload type, dropped');
  warn(packets.overflowed, 'limit-rtp-buffer', `packets past the limit of ${MOST_HELD_BYTES / 2 ** 20} MiB, dropped`);
}

/** How many of the sorted values are below `limit`. */
function countBelow(sorted: ArrayLike<number>, limit: number): number {
  return countLeading(sorted.length, (index) => (sorted[index] ?? 0) < limit);
}

/**
 * Counts the packets that are missing or damaged among those from a stretch's first to the first after it. `flow`, in
 * order of time, holds the packets of the stretch; `all` holds those of the other flows too.
 */
export function holeCounter(
  flow: readonly TimedPayload[],
  all: readonly TimedPayload[],
): (stretch: Interval) => number {
  const sound = Float64Array.from(new Set(all.flatMap(({ sequences, damaged }) => (damaged ? [] : sequences)))).sort();
  const times = flow.map(({ time }) => time);
  return ({ start, end }) => {
    // A sample may begin inside a packet, and so later than its timestamp.
    const packetTime = times[countBelow(times, start + 1) - 1] ?? start;
    let [first, last] = [Infinity, -Infinity];
    for (const { sequences } of flow.slice(countBelow(times, packetTime), countBelow(times, end + 1))) {
      for (const sequence of sequences) [first, last] = [Math.min(first, sequence), Math.max(last, sequence)];
    }
    return last < first ? 0 : last - first + 1 - (countBelow(sound, last + 1) - countBelow(sound, first));
  };
}

/** The stretches up to `end` that no sample covers. Clocks round to a millisecond at worst. */
function gapsBetween(samples: readonly Interval[], end: Flicks = ZERO): Interval[] {
  const gaps: Interval[] = [];
  let covered = ZERO;
  for (const sample of [...samples, { start: end, end }]) {
    if (sample.start - covered >= MILLISECOND) gaps.push({ start: covered, end: sample.start });
    if (sample.end > covered) covered = sample.end;
  }
  return gaps;
}

/** The stretches in which samples may be missing. `end` is the programme's, where the times are known to be its own. */
export function gapsIn({ track, holesIn }: UnpackedFlow, { session, packets }: Reception, end?: Flicks): Interval[] {
  if (session.own) return gapsBetween(track.samples, end);
  if (packets.lost + packets.malformed === 0) return [];
  // Another sender may leave silence without samples, so a gap means something only where packets are missing.
  return gapsBetween(track.samples).filter(
    (gap) => gap.start === 0 || holesIn({ ...gap, start: subtract(gap.start, MILLISECOND) }) > 0,
  );
}

export function warnOfGaps(gaps: readonly Interval[], doubtful: readonly Interval[], diagnostics: Diagnostics): void {
  const stretch = ({ start, end }: Interval): string => `from ${formatClock(start)} to ${formatClock(end)}`;
  for (const gap of gaps) {
    diagnostics.warn(
      'rtp-stretch-lost',
      `the stream is incomplete ${stretch(gap)}; whatever showed then may be missing`,
    );
  }
  for (const sample of doubtful) {
    const message = `the sample ${stretch(sample)} has no duration, and packets after it are missing; it may last too long, in the place of others`;
    diagnostics.warn('rtp-end-unknown', message);
  }
}

/** Where the programme's end is unknown, no gap can show that the last packets were lost. */
export function warnOfLostEnd({ track }: UnpackedFlow, { lostAtEnd }: Reception, diagnostics: Diagnostics): void {
  if (lostAtEnd === 0) return;
  const end = formatClock(track.samples.at(-1)?.end ?? ZERO);
  const message = `the sender reports ${count(lostAtEnd, 'packet')} more than the stream spans; text after ${end}, or before the first packet, may be missing`;
  diagnostics.warn('rtp-stretch-lost', message);
}
