import { add, formatClock, later, ZERO, type Flicks } from '../../model/time.js';
import { clockTime } from '../text/clock-time.js';

/** The syntax that "collect a WebVTT timestamp" accepts (WebVTT, 6.3), as the source of a pattern without groups. */
export const TIMESTAMP = String.raw`(?:\d+:)?[0-5]\d:[0-5]\d\.\d{3}(?!\d)`;

const WHOLE = new RegExp(`^${TIMESTAMP}$`);
const TAG = new RegExp(`<(${TIMESTAMP})(?=>|$)`, 'g');

export function parseTimestamp(text: string): Flicks | undefined {
  if (!WHOLE.test(text)) return undefined;
  const field = (from: number, to?: number): number => Number(text.slice(from, to));
  return clockTime(field(0, -10), field(-9, -7), field(-6, -4), field(-3));
}

export const hasTimestampTags = (payload: string): boolean => payload.search(TAG) !== -1;

/** Moves the timestamps inside cue text; WebVTT has none before zero. */
export const shiftTimestampTags = (payload: string, by: Flicks): string =>
  by === 0
    ? payload
    : payload.replace(TAG, (_, time: string) => `<${formatClock(later(ZERO, add(parseTimestamp(time) ?? ZERO, by)))}`);
