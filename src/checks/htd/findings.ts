import type { Finding } from '../../model/finding.js';
import type { HtdVerdict } from './verdict.js';

/** A verdict's violations, as `check` lists them. */
export const htdFindings = (verdict: HtdVerdict, track?: string, severity: Finding['severity'] = 'error'): Finding[] =>
  verdict.segments.flatMap(({ number, violations }) =>
    violations.map(({ code, message, time }) => ({
      code,
      severity,
      message,
      clause: 'ISO/IEC 14496-17, 7.7',
      ...(track !== undefined && { track }),
      segment: number,
      time,
    })),
  );
