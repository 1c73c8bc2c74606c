import type { Flicks, Interval } from '../../model/time.js';
import { clockTime } from '../text/clock-time.js';

/** Machine translation gives times the punctuation of its target language. */
export const COLON = /[:：]/;
const TIME = String.raw`(-?)(?:(\d{1,9}) ?[:：] ?)?(\d{1,3}) ?[:：] ?(\d{1,3})(?: ?([,.:;：，،]) ?(\d{1,9}))?`;
const ARROW = String.raw`(?:(?:[-–—]{1,3}|- -) ?(?:>|&gt;)|→)`;
const TIMING = new RegExp(String.raw`^\s*(?:\d+\s+)?${TIME}\s*${ARROW}\s*${TIME}(?:\s+(\S.*)|\s*)$`, 's');
const FULL_TIME = String.raw`\d+:\d\d:\d\d[,.]\d+`;
const DAMAGED = new RegExp(
  String.raw`^(?:-?\w+:\w+[:,.][^\s>]{0,20}\s*${ARROW}|(?:\S{1,20}\s*)?-->\s*-?\d+:\d|${FULL_TIME}\D{1,9}${FULL_TIME}[\s-]{0,9}$)`,
);

export interface Timing extends Interval {
  /** What follows the times, such as coordinates. */
  readonly rest?: string;
  /** How a time that could mean two things was read. */
  readonly doubt?: string;
}

/** Reads a trimmed line as two times. */
export function parseTiming(line: string): Timing | undefined {
  const fields = TIMING.exec(line);
  if (!fields) return undefined;
  const doubt = doubtAbout(fields, 1) ?? doubtAbout(fields, 7);
  return { start: timeAt(fields, 1), end: timeAt(fields, 7), rest: fields[13], doubt };
}

/** Whether a trimmed line was meant to hold a cue's times, readable or not. */
export const looksLikeTiming = (line: string): boolean => TIMING.test(line) || DAMAGED.test(line);

function timeAt(fields: RegExpExecArray, at: number): Flicks {
  const sign = fields[at] === '-' ? -1 : 1;
  const field = (offset: number): number => sign * Number(fields[at + offset] ?? 0);
  const fraction = fields[at + 5] ?? '';
  return clockTime(field(1), field(2), field(3), sign * Math.round(Number(fraction) * 10 ** (3 - fraction.length)));
}

function doubtAbout(fields: RegExpExecArray, at: number): string | undefined {
  if (Number(fields[at + 3]) > 59 || (fields[at + 1] !== undefined && Number(fields[at + 2]) > 59)) {
    return 'a time has more than 59 minutes or seconds; they were carried over';
  }
  const fraction = fields[at + 5];
  if (fraction === undefined || fraction.length === 3 || Number(fraction) === 0) return undefined;
  return `a time does not end in three digits; they were read as a decimal fraction of a second, not as frames`;
}
