import type { Diagnostics } from '../../../model/diagnostics.js';
import { fromSeconds, later, ZERO, type Flicks } from '../../../model/time.js';

/** More than any break has adverts. */
const MOST_IN_A_BREAK = 64;
const LONGEST_ADVERT = fromSeconds(120);
const MOST_NAMED = 20;

export interface Clocks<Period> {
  readonly length: (period: Period) => Flicks;
  /** Whether the media's clock in one period begins where it ends in another. */
  readonly resumes: (before: Period, after: Period) => boolean;
}

/**
 * The periods that their clocks give away as adverts: those after which the programme goes on from where it stopped, and
 * those that are short beside the programme and on a clock of their own, as a pre-roll is.
 */
export function advertsByClock<Period>(periods: readonly Period[], { length, resumes }: Clocks<Period>): Set<Period> {
  const adverts = new Set<Period>();
  const joined = new Set<Period>();
  for (const [at, before] of periods.entries()) {
    if (adverts.has(before)) continue;
    const following = periods.slice(at + 1, at + 2 + MOST_IN_A_BREAK);
    const after = following.find((each) => resumes(before, each));
    if (after === undefined) continue;
    joined.add(before).add(after);
    for (const between of following.slice(0, following.indexOf(after))) adverts.add(between);
  }
  const short = Math.min(LONGEST_ADVERT, periods.map(length).reduce(later, ZERO) / 5);
  for (const period of periods) if (!joined.has(period) && length(period) <= short) adverts.add(period);
  return adverts;
}

/** An advert that counts as programme time puts all the text after it early. `periods` are named as `skipPeriods` takes them. */
export function warnOfAdverts(
  code: string,
  periods: readonly { readonly name: string; readonly line?: number }[],
  diagnostics: Diagnostics,
): void {
  const names = [...new Set(periods.map(({ name }) => name))];
  if (names.length === 0) return;
  const listed = names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ' …' : '');
  const message =
    names.length === 1
      ? `period ${listed} looks like an advert and counts as programme time; if the subtitles do not allow for it, skip it (--skip-period)`
      : `periods ${listed} look like adverts and count as programme time; if the subtitles do not allow for them, skip them (--skip-period)`;
  diagnostics.warn(code, message, { line: periods[0]?.line });
}
