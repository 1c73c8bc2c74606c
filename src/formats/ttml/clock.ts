import type { Diagnostics } from '../../model/diagnostics.js';
import { Midnight } from '../../model/midnight.js';
import { FLICKS_PER_SECOND } from '../../model/time.js';
import { frameNumber, nominalRate, parseFrameRate, type FrameRate } from '../../model/timecode.js';
import type { Attributes, Markup } from './markup.js';

/** TTML wants `hh:mm:ss`, but short fields are as clear, and so is `m:ss` before a fraction. */
const CLOCK_TIME = /^(?:(\d{1,9}):|(?=\d+:\d+[.,]))(\d\d?):(\d\d?)(?:[.,](\d+)|([:;])(\d{1,4})(?:\.(\d{1,4}))?)?$/;
const OFFSET_TIME = /^(\d{1,20}(?:\.\d+)?)(h|ms|m|s|f|t|)$/;
const SECONDS_PER_UNIT: Partial<Record<string, number>> = { h: 3600, m: 60, s: 1, ms: 0.001, '': 1 };
/** What is left of the 1001 rates where a tool cuts off the fraction. */
const CUT_RATES: Partial<Record<string, string>> = { 23: '23.976', 29: '29.97', 59: '59.94' };
const DEFAULT_RATE: FrameRate = { numerator: 30, denominator: 1 };

/** What a time is for, where that matters to labels that pass midnight. */
type Use = 'paragraph-begin' | 'duration' | 'programme-start';

/** Reads a document's time expressions under its timing parameters (TTML2, 7.2). */
export class Clock {
  rate: FrameRate;
  /** Whether any time was given in frames. */
  countsFrames = false;
  dropFrame = false;
  /** The attributes that say a rate such as `29.97` as TTML does. */
  readonly mendedRate: Attributes = {};
  private readonly base: string;
  private readonly dropMode: string;
  private readonly continuous: boolean;
  private readonly labelsPerSecond: number;
  private readonly subFrames: number;
  private readonly ticksPerSecond: number;
  private readonly rateIsGuess: boolean;
  private readonly midnight = new Midnight();

  constructor(
    tt: Markup,
    private readonly givenRate: FrameRate | undefined,
    private readonly diagnostics: Diagnostics,
  ) {
    const invalid = (name: string, expected: string): Error => {
      const message = `${name}="${tt.attributes[name] ?? ''}" is not ${expected}, so the times cannot be read`;
      return diagnostics.error('ttml-parameter-invalid', message, { line: tt.line });
    };
    const numbers = (name: string, count: number): number[] => {
      const parts = { ...tt.attributes, ...this.mendedRate }[name]?.trim().split(/[\s:/]+/);
      if (!parts) return [];
      if (parts.length === count && parts.every((part) => /^0*[1-9]\d{0,11}$/.test(part))) return parts.map(Number);
      throw invalid(name, count === 1 ? 'a whole number above 0' : 'two whole numbers above 0');
    };
    const choice = (name: string, choices: readonly [string, ...string[]]): string => {
      const value = (tt.attributes[name] ?? choices[0]).trim().toLowerCase();
      const chosen = choices.find((each) => each.toLowerCase() === value);
      if (chosen === undefined) throw invalid(name, choices.join(' or '));
      return chosen;
    };

    this.base = choice('ttp:timeBase', ['media', 'smpte', 'clock']);
    this.dropMode = choice('ttp:dropMode', ['nonDrop', 'dropNTSC', 'dropPAL']);
    this.continuous = choice('ttp:markerMode', ['discontinuous', 'continuous']) === 'continuous';
    const written = tt.attributes['ttp:frameRate']?.trim() ?? '';
    const meant = CUT_RATES[written] ?? written;
    const decimal = /^\d+\.\d+$/.test(meant) ? parseFrameRate(meant) : undefined;
    if (decimal) {
      const multiplier = decimal.denominator === 1001 ? '1000 1001' : undefined;
      if (!multiplier && decimal.numerator % decimal.denominator !== 0) throw invalid('ttp:frameRate', 'a known rate');
      this.mendedRate = { 'ttp:frameRate': String(nominalRate(decimal)), 'ttp:frameRateMultiplier': multiplier };
      const message = `ttp:frameRate="${written}" is not how TTML says a rate; it was read as ${meant}`;
      diagnostics.once('ttml-frame-rate-decimal', message, { line: tt.line });
    }
    if (numbers('ttp:frameRateMultiplier', 2).join() === '1001,1000') {
      this.mendedRate['ttp:frameRateMultiplier'] = '1000 1001';
      const message = 'ttp:frameRateMultiplier="1001 1000" gives a rate that no video has; it was read as "1000 1001"';
      diagnostics.once('ttml-frame-rate-mended', message, { line: tt.line });
    }
    const [frames] = numbers('ttp:frameRate', 1);
    const [times = 1, over = 1] = numbers('ttp:frameRateMultiplier', 2);
    this.rateIsGuess = frames === undefined && !givenRate;
    const { numerator, denominator } = frames === undefined ? DEFAULT_RATE : { numerator: frames, denominator: 1 };
    const ownRate = { numerator: numerator * times, denominator: denominator * over };
    this.rate = frames === undefined && givenRate ? givenRate : ownRate;
    this.labelsPerSecond = frames ?? (givenRate ? nominalRate(givenRate) : numerator);
    this.subFrames = numbers('ttp:subFrameRate', 1)[0] ?? 1;
    const subFramesPerSecond = (this.subFrames * this.rate.numerator) / this.rate.denominator;
    this.ticksPerSecond = numbers('ttp:tickRate', 1)[0] ?? (frames === undefined ? 1 : subFramesPerSecond);
  }

  /** In flicks; undefined when `text` is no time expression. */
  read(text: string, line: number, use?: Use): number | undefined {
    const seconds = this.clockTime(text.trim(), line, use) ?? this.offsetTime(text.trim().toLowerCase(), line);
    return seconds === undefined ? undefined : Math.round(seconds * FLICKS_PER_SECOND);
  }

  /** Whether `hh:mm:ss:ff` is so many seconds and some frames, and not the label of a frame. */
  get countsSeconds(): boolean {
    return this.base !== 'smpte';
  }

  /** Whether a `begin` or `end` names an instant, as a time code or a time of day does, rather than an offset. */
  isLabel(text: string): boolean {
    return (this.base === 'clock' || (this.base === 'smpte' && !this.continuous)) && text.includes(':');
  }

  private clockTime(text: string, line: number, use?: Use): number | undefined {
    const match = CLOCK_TIME.exec(text);
    if (!match) return undefined;
    const [written, minutes, seconds] = [Number(match[1] ?? 0), Number(match[2]), Number(match[3])];
    if (minutes > 59 || seconds > 60) return undefined;
    if (use === 'paragraph-begin' && this.isLabel(text)) this.midnight.note({ hours: written, minutes, seconds });
    const hours = this.hoursOf(written, use);
    const whole = hours * 3600 + minutes * 60 + seconds;
    const [fraction, mark, frames, subFrames] = match.slice(4) as (string | undefined)[];
    if (fraction !== undefined) {
      if (this.base === 'smpte' && this.dropMode === 'nonDrop' && this.rate.numerator % this.rate.denominator !== 0) {
        const message =
          'a time has a fraction where the time base wants frames; it was read as seconds, which run 0.1% faster than this time code';
        this.diagnostics.once('ttml-time-not-timecode', message, { line });
      }
      return whole + Number(`0.${fraction}`);
    }
    if (frames === undefined && this.base !== 'smpte') return whole;

    const count = Number(frames ?? 0) + Number(subFrames ?? 0) / this.subFrames;
    if (count >= this.labelsPerSecond) {
      const message = `a time counts more frames than the ${this.labelsPerSecond} in a second; check the frame rate`;
      this.diagnostics.once('ttml-frames-out-of-range', message, { line });
    }
    if (this.base !== 'smpte') return whole + this.frames(count, line);
    const dropFrame = (this.dropMode === 'dropNTSC' || mark === ';') && this.fitDropFrame(line);
    this.dropFrame ||= dropFrame || this.dropMode === 'dropPAL';
    const labelRate = { numerator: this.labelsPerSecond, denominator: 1 };
    // M/PAL skips 4 labels at each even minute but every twentieth.
    const allMinutes = hours * 60 + minutes;
    const skipped = this.dropMode === 'dropPAL' ? 4 * (Math.floor(allMinutes / 2) - Math.floor(allMinutes / 20)) : 0;
    return this.frames(frameNumber({ hours, minutes, seconds, frames: count, dropFrame }, labelRate) - skipped, line);
  }

  private hoursOf(written: number, use?: Use): number {
    if (use === 'duration') return written;
    return use === 'programme-start' ? this.midnight.startHoursOf(written) : this.midnight.hoursOf(written);
  }

  /** Only 30000/1001 and 60000/1001 drop labels. At any other rate, dropping them would lose 3.6 s an hour or more. */
  private fitDropFrame(line: number): boolean {
    const { labelsPerSecond: labels, rate } = this;
    const mend = (how: string): void => {
      const message = `drop-frame time code does not exist at ${labels} frames a second; ${how}`;
      this.diagnostics.once('ttml-frame-rate-mended', message, { line });
    };
    if (labels % 30 !== 0) {
      mend('it was read as non-drop');
      return false;
    }
    if (rate.numerator % rate.denominator === 0) {
      this.rate = { numerator: labels * 1000, denominator: 1001 };
      mend(`${labels * 1000}/1001 was taken`);
    }
    return true;
  }

  private offsetTime(text: string, line: number): number | undefined {
    const match = OFFSET_TIME.exec(text);
    if (!match) return undefined;
    const [count, unit = ''] = [Number(match[1]), match[2]];
    if (unit === '') this.diagnostics.once('ttml-time-unit-missing', 'a time has no unit; read as seconds', { line });
    if (unit === 'f') return this.frames(count, line);
    return unit === 't' ? count / this.ticksPerSecond : count * (SECONDS_PER_UNIT[unit] ?? 1);
  }

  private frames(count: number, line: number): number {
    if (this.rateIsGuess && !this.countsFrames) {
      const message = 'times count frames, but there is no ttp:frameRate; 30 is assumed unless a frame rate is given';
      this.diagnostics.once('frame-rate-assumed', message, { line });
    }
    const { givenRate: given, rate } = this;
    if (given && !this.countsFrames && given.numerator * rate.denominator !== rate.numerator * given.denominator) {
      this.diagnostics.once('frame-rate-ignored', "the document's own frame rate is used, not the one given", { line });
    }
    this.countsFrames = true;
    return (count * this.rate.denominator) / this.rate.numerator;
  }
}

/** Whole microseconds, rounded down, so that a change is never put off past the frame on which it falls. */
export const toMicroseconds = (time: number): number => Math.floor(time / (FLICKS_PER_SECOND / 1e6) + 1e-4);

const twoDigits = (value: number): string => (value < 10 ? `0${value}` : String(value));

/** `hh:mm:ss.mmm`, with three more digits where they are not zero: the one form that every profile allows. */
export function writeTime(microseconds: number): string {
  const seconds = Math.floor(microseconds / 1e6);
  const rest = microseconds - seconds * 1e6;
  const fraction = String(rest % 1000 === 0 ? 1000 + rest / 1000 : 1e6 + rest).slice(1);
  const [hours, minutes] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return `${twoDigits(hours)}:${twoDigits(minutes)}:${twoDigits(seconds % 60)}.${fraction}`;
}
