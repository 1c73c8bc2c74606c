import type { HtdViolation } from '../../checks/htd/verdict.js';
import type { TrackReport } from './report.js';

/** Adds what only real delivery showed to a track's verdict, each in the segment in which its sample is shown. */
export function withDelivery(track: TrackReport, found: readonly HtdViolation[] = []): TrackReport {
  if (found.length === 0) return track;
  const pending = found.toSorted((a, b) => a.time - b.time);
  let next = 0;
  const segments = track.htd.segments.map((segment, index, all) => {
    const violations = [...segment.violations];
    const end = index === all.length - 1 ? Infinity : segment.end;
    let { marginSeconds } = segment;
    for (let violation = pending[next]; violation && violation.time < end; violation = pending[++next]) {
      const { code, time, lateSeconds } = violation;
      if (lateSeconds !== undefined) marginSeconds = Math.min(marginSeconds, -lateSeconds);
      // Sample times differ by less than a tick where the stream has rounded them.
      if (!violations.some((known) => known.code === code && Math.abs(known.time - time) < 0.001))
        violations.push(violation);
    }
    return { ...segment, pass: violations.length === 0, marginSeconds, violations };
  });
  return { ...track, htd: { ...track.htd, pass: false, segments } };
}
