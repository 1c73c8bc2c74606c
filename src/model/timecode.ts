import { fromSeconds, fromTicks, type Flicks } from './time.js';

/** Frames a second, as an exact ratio. */
export interface FrameRate {
  readonly numerator: number;
  readonly denominator: number;
}

/** A SMPTE ST 12 label. It names a frame; which instant that is depends on the frame rate. */
export interface Timecode {
  readonly hours: number;
  readonly minutes: number;
  readonly seconds: number;
  readonly frames: number;
  readonly dropFrame: boolean;
}

export const NTSC_RATE: FrameRate = { numerator: 30_000, denominator: 1001 };
export const PAL_RATE: FrameRate = { numerator: 25, denominator: 1 };

/** Reads `25`, `30000/1001`, or a decimal. The usual roundings of the 1001 rates (`23.976`, `29.97`) mean those rates. */
export function parseFrameRate(text: string): FrameRate | undefined {
  const ratio = /^(\d{1,6})(?:\/(\d{1,6}))?$/.exec(text);
  if (ratio) {
    const [numerator, denominator] = [Number(ratio[1]), Number(ratio[2] ?? 1)];
    return denominator > 0 && numerator >= denominator ? { numerator, denominator } : undefined;
  }
  const value = /^\d{1,3}\.\d{1,9}$/.test(text) ? Number(text) : 0;
  if (value < 1) return undefined;
  const nominal = Math.ceil(value);
  if (value < nominal && Math.abs(value - nominal / 1.001) < 0.005) {
    return { numerator: nominal * 1000, denominator: 1001 };
  }
  return { numerator: Math.round(value * 1000), denominator: 1000 };
}

/** The number of frame labels in a second of time code. */
export const nominalRate = (rate: FrameRate): number => Math.ceil(rate.numerator / rate.denominator);

export const fromFrames = (frames: number, rate: FrameRate): Flicks =>
  fromTicks(frames * rate.denominator, rate.numerator);

/** Reads `hh:mm:ss:ff`; a semicolon before the frames marks drop-frame counting. */
export function parseTimecode(text: string): Timecode | undefined {
  const match = /^(\d{1,3})[:;]([0-5]\d)[:;]([0-5]\d)([:;])(\d{2,3})$/.exec(text);
  if (!match) return undefined;
  const [, hours, minutes, seconds, mark, frames] = match;
  return {
    hours: Number(hours),
    minutes: Number(minutes),
    seconds: Number(seconds),
    frames: Number(frames),
    dropFrame: mark === ';',
  };
}

/** The frame that a label names. Drop-frame counting skips 2 labels in 30 at each minute but every tenth. */
export function frameNumber(code: Timecode, rate: FrameRate): number {
  const nominal = nominalRate(rate);
  const minutes = code.hours * 60 + code.minutes;
  const skipped = code.dropFrame ? Math.round(nominal / 15) * (minutes - Math.floor(minutes / 10)) : 0;
  return (minutes * 60 + code.seconds) * nominal + code.frames - skipped;
}

export const fromTimecode = (code: Timecode, rate: FrameRate): Flicks => fromFrames(frameNumber(code, rate), rate);

/** Reads `hh:mm:ss` with an optional decimal fraction. */
export function parseClock(text: string): Flicks | undefined {
  const match = /^(\d{1,3}):([0-5]\d):([0-5]\d(?:\.\d{1,9})?)$/.exec(text);
  return match ? fromSeconds(Number(match[1]) * 3600 + Number(match[2]) * 60 + Number(match[3])) : undefined;
}
