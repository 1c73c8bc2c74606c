import type { HrmVerdict, HrmViolation } from '../../checks/imsc-hrm/verdict.js';
import { cueText, type Cue } from '../../model/cue.js';
import { countLeading } from '../../model/search.js';
import { fromSeconds, MILLISECOND } from '../../model/time.js';

const EXCERPT_CHARACTERS = 40;

/** Enough of a cue for a report's reader to find it. */
export function cueExcerpt(cue: Cue): string {
  const head = Array.from(cueText(cue).slice(0, 2 * EXCERPT_CHARACTERS + 2));
  return head.slice(0, EXCERPT_CHARACTERS).join('') + (head.length > EXCERPT_CHARACTERS ? '…' : '');
}

/** The render model judges screens, and knows no cues. `cues` are in order of start. */
export function withCueTexts(verdict: HrmVerdict, cues: readonly Cue[]): HrmVerdict {
  if (verdict.pass) return verdict;
  const withText = (violation: HrmViolation): HrmViolation => {
    // The model's times are those of the written documents, which are rounded.
    const time = fromSeconds(violation.time) + MILLISECOND / 2;
    const cue = cues[countLeading(cues.length, (at) => (cues[at]?.start ?? 0) <= time) - 1];
    return cue && cue.end > time ? { ...violation, text: cueExcerpt(cue) } : violation;
  };
  const segments = verdict.segments.map((segment) => ({ ...segment, violations: segment.violations.map(withText) }));
  return { ...verdict, segments };
}
