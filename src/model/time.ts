declare const flicksBrand: unique symbol;

/**
 * A time or duration as a whole number of flicks. Milliseconds, 90 kHz ticks and frames at every 1001 rate are whole
 * flicks, and the longest programme stays below 2^53, so sums and comparisons are exact.
 */
export type Flicks = number & { readonly [flicksBrand]: true };

/** From `start` up to, but not including, `end`. */
export interface Interval {
  readonly start: Flicks;
  readonly end: Flicks;
}

export const FLICKS_PER_SECOND = 705_600_000;
const FLICKS_PER_MILLISECOND = 705_600;

export const ZERO = 0 as Flicks;
export const MILLISECOND = FLICKS_PER_MILLISECOND as Flicks;
export const SECOND = FLICKS_PER_SECOND as Flicks;

/** The end of a cue that its file never ends. Packaging replaces it with the programme's end. */
export const OPEN_END = Number.MAX_SAFE_INTEGER as Flicks;

/** Brands a count of flicks, rounded to the nearest. Adding 0 turns -0 into 0. */
export const flicks = (count: number): Flicks => (Math.round(count) + 0) as Flicks;

export const fromSeconds = (seconds: number): Flicks => flicks(seconds * FLICKS_PER_SECOND);
export const fromMillis = (millis: number): Flicks => flicks(millis * FLICKS_PER_MILLISECOND);
export const toSeconds = (time: Flicks): number => time / FLICKS_PER_SECOND;
export const toMillis = (time: Flicks): number => toTicks(time, 1000);

export const add = (a: Flicks, b: Flicks): Flicks => (a + b) as Flicks;
export const subtract = (a: Flicks, b: Flicks): Flicks => (a - b) as Flicks;
export const earlier = (a: Flicks, b: Flicks): Flicks => (a < b ? a : b);
export const later = (a: Flicks, b: Flicks): Flicks => (a > b ? a : b);

/** The time of `ticks` whole ticks of a clock with `timescale` ticks a second, to the nearest flick. */
export function fromTicks(ticks: number | bigint, timescale: number): Flicks {
  if (typeof ticks === 'number' && FLICKS_PER_SECOND % timescale === 0) {
    return flicks(ticks * (FLICKS_PER_SECOND / timescale));
  }
  return flicks(divideRounded(BigInt(ticks) * BigInt(FLICKS_PER_SECOND), BigInt(timescale)));
}

/** The nearest tick, halves rounded up. Round absolute times and subtract the results: rounded durations drift. */
export function toTicks(time: Flicks, timescale: number): number {
  if (FLICKS_PER_SECOND % timescale === 0) return Math.round(time / (FLICKS_PER_SECOND / timescale)) + 0;
  return divideRounded(BigInt(time) * BigInt(timescale), BigInt(FLICKS_PER_SECOND));
}

/** The time of the nearest tick. */
export const snap = (time: Flicks, timescale: number): Flicks => fromTicks(toTicks(time, timescale), timescale);

function divideRounded(dividend: bigint, divisor: bigint): number {
  const doubled = 2n * dividend + divisor;
  const quotient = doubled / (2n * divisor);
  return Number(doubled % (2n * divisor) < 0n ? quotient - 1n : quotient);
}

/** `hh:mm:ss.mmm`, with as many digits of hours as it takes. */
export function formatClock(time: Flicks, decimalMark: '.' | ',' = '.'): string {
  const signed = toMillis(time);
  const millis = Math.abs(signed);
  const field = (value: number, width: number): string => String(Math.floor(value)).padStart(width, '0');
  const clock = `${field(millis / 3_600_000, 2)}:${field((millis / 60_000) % 60, 2)}:${field((millis / 1000) % 60, 2)}`;
  return `${signed < 0 ? '-' : ''}${clock}${decimalMark}${field(millis % 1000, 3)}`;
}

/** Of two clock rates or counts of ticks. */
export const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));
