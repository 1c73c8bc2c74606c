import { FLICKS_PER_SECOND, fromSeconds, type Flicks } from '../../model/time.js';

const DURATION = /^P(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?|\.\d+)S)?)?$/;
const DAY = 86_400;
/** xs:duration gives a year and a month no length; these are the ones that players use. */
const UNIT_SECONDS = [365 * DAY, 30 * DAY, DAY, 3600, 60, 1];

/** Reads an xs:duration that is not negative. */
export function parseDuration(text: string): Flicks | undefined {
  const match = text.length <= 100 && /\d/.test(text) ? DURATION.exec(text.trim()) : null;
  if (!match) return undefined;
  return fromSeconds(UNIT_SECONDS.reduce((sum, unit, at) => sum + unit * Number(match[at + 1] ?? 0), 0));
}

/** To the microsecond, rounded down: a duration that is a hair too long would imply one more numbered segment. */
export function formatDuration(time: Flicks): string {
  const fraction = time % FLICKS_PER_SECOND;
  const micros = Math.floor((fraction * 1_000_000) / FLICKS_PER_SECOND);
  const decimals = `.${String(micros).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return `PT${(time - fraction) / FLICKS_PER_SECOND}${decimals}S`;
}
