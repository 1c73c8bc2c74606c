import type { Diagnostics } from '../../model/diagnostics.js';
import { formatClock, MILLISECOND, ZERO, type Flicks, type Interval } from '../../model/time.js';
import { MOST_HELD_BYTES, type Reception } from './receiver.js';

/** A warning for each kind of packet that could not be used. */
export function warnOfPackets({ packets }: Reception, diagnostics: Diagnostics): void {
  const warn = (count: number, code: string, what: string): void => {
    if (count > 0) diagnostics.warn(code, `${what}: ${count}`);
  };
  warn(packets.lost, 'rtp-packets-lost', 'packets that were sent and did not arrive');
  warn(packets.malformed, 'rtp-packets-malformed', 'malformed packets, dropped whole or in part');
  warn(packets.foreign, 'rtp-packets-foreign', 'packets of another source or payload type, dropped');
  warn(packets.overflowed, 'limit-rtp-buffer', `packets past the limit of ${MOST_HELD_BYTES / 2 ** 20} MiB, dropped`);
}

/** The stretches up to `end` that no sample covers. Clocks round to a millisecond at worst. */
export function gapsBetween(samples: readonly Interval[], end: Flicks = ZERO): Interval[] {
  const gaps: Interval[] = [];
  let covered = ZERO;
  for (const sample of [...samples, { start: end, end }]) {
    if (sample.start - covered >= MILLISECOND) gaps.push({ start: covered, end: sample.start });
    if (sample.end > covered) covered = sample.end;
  }
  return gaps;
}

export function warnOfGaps(gaps: readonly Interval[], diagnostics: Diagnostics): void {
  for (const { start, end } of gaps) {
    const stretch = `from ${formatClock(start)} to ${formatClock(end)}`;
    diagnostics.warn('rtp-stretch-lost', `the stream is incomplete ${stretch}; whatever showed then may be missing`);
  }
}
