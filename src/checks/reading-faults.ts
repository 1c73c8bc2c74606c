import type { Diagnostics, Warning } from '../model/diagnostics.js';
import type { Finding } from '../model/finding.js';
import { count } from '../model/wording.js';

/** The readers' warnings that mean that the file breaks a rule, and the rule. */
const BROKEN_RULES: ReadonlyMap<string, string> = new Map([
  ['mp4-damaged', 'ISO/IEC 14496-12, 4.2'],
  ['mp4-data-offset', 'ISO/IEC 14496-12, 8.8.8'],
  ['mp4-description-missing', 'ISO/IEC 14496-12, 8.5.2'],
  ['mp4-sub-samples', 'ISO/IEC 14496-12, 8.7.7'],
  ['mp4-track-unknown', 'ISO/IEC 14496-12, 8.8.7'],
  ['wvtt-sample-invalid', 'ISO/IEC 14496-30, WebVTT sample format'],
  ['encoding-invalid-bytes', 'RFC 3629, 3'],
  ['ttml-text-misplaced', 'W3C TTML1, 7.1'],
  ['tx3g-sample-invalid', '3GPP TS 26.245, 5.17'],
  ['tx3g-text-invalid', '3GPP TS 26.245, 5.1'],
  ['tx3g-modifier-invalid', '3GPP TS 26.245, 5.17.1'],
  ['tigr-sample-invalid', '3GPP TS 26.430, 6.5.2.5'],
  ['tigr-type-wrong', '3GPP TS 26.430, 6.5.2.5'],
  ['tigr-modifier-invalid', '3GPP TS 26.430, 6.5.2.6'],
  ['dims-sample-invalid', '3GPP TS 26.430, 5.4'],
  ['dims-unit-header', '3GPP TS 26.430, 5.4'],
  ['dims-profile', '3GPP TS 26.430, 5.9'],
]);

/** The warnings of a reader or codec that are about a broken rule, as findings. The others go on to `rest`. */
export function findingsAmong(warnings: readonly Warning[], rest: Diagnostics): Finding[] {
  const findings: Finding[] = [];
  for (const warning of warnings) {
    const clause = BROKEN_RULES.get(warning.code);
    if (clause === undefined) rest.warn(warning.code, warning.message, warning);
    else findings.push({ ...warning, severity: 'error', clause });
  }
  return findings;
}

/** Fails a track of a container or manifest that loses cues, unless one of the `known` findings fails it already. */
export function lostTextFindings(track: string, lostCues: number, known: readonly Finding[]): Finding[] {
  const failed = known.some((each) => each.severity === 'error' && (each.track ?? track) === track);
  if (lostCues === 0 || failed) return [];
  const message = `the text of ${count(lostCues, 'cue')} cannot be shown; the warnings say where and why`;
  return [{ code: 'text-lost', severity: 'error', message, clause: "the syntax of the track's format", track }];
}
