import { sampleText, type BareSample } from '../../formats/tx3g/sample.js';
import { FLICKS_PER_SECOND, toSeconds, type Flicks } from '../../model/time.js';
import { grouped, shortSeconds } from '../../model/wording.js';
import type { HtdViolation } from './verdict.js';

/** A sample, as far as a verdict needs to know it. */
export interface JudgedUnit {
  readonly time: Flicks;
  /** Counted from 0. */
  readonly segment: number;
  /** The stream bytes since the end of the sample before. */
  readonly size: number;
  readonly sampleBytes: number;
  readonly sample: BareSample;
}

const EXCERPT_CHARACTERS = 40;

/** Seconds to the microsecond, which keeps a report short. */
export const reported = (time: number): number => Math.round((time / FLICKS_PER_SECOND) * 1e6) / 1e6 + 0;

const named = ({ sampleBytes, time }: JudgedUnit): string =>
  `the ${sampleBytes === 0 ? 'empty' : `${grouped(sampleBytes)}-byte`} sample at ${shortSeconds(toSeconds(time))} s`;

function violation(code: string, unit: JudgedUnit, message: string): HtdViolation {
  const { sample } = unit;
  const head = Array.from(
    sampleText({ ...sample, textBytes: Math.min(sample.textBytes, 4 * (EXCERPT_CHARACTERS + 1)) }),
  );
  const text = head.slice(0, EXCERPT_CHARACTERS).join('') + (head.length > EXCERPT_CHARACTERS ? '…' : '');
  return { code, message, time: reported(unit.time), bytes: unit.sampleBytes, text };
}

export function underflow(unit: JudgedUnit, late: number, advice: string): HtdViolation {
  const lateSeconds = Math.max(reported(late), 1e-6);
  const message = `${named(unit)} is ${Number(lateSeconds.toPrecision(3))} s late at 10 kb/s; ${advice}`;
  return { ...violation('htd-underflow', unit, message), lateSeconds };
}

export const tooLarge = (unit: JudgedUnit): HtdViolation =>
  violation(
    'htd-sample-too-large',
    unit,
    `${named(unit)} does not fit the 8,192-byte sample buffer; shorten it or use --htd repair`,
  );

export const overflow = (unit: JudgedUnit, waiting: number): HtdViolation =>
  violation(
    'htd-overflow',
    unit,
    `${named(unit)} comes so early that ${grouped(waiting)} bytes wait for the 8,192-byte sample buffer; send it later`,
  );

export const incomplete = (unit: JudgedUnit): HtdViolation =>
  violation('htd-sample-incomplete', unit, `${named(unit)} never gets all its fragments`);

export const descriptionMissing = (unit: JudgedUnit, index: number): HtdViolation =>
  violation(
    'htd-description-missing',
    unit,
    `${named(unit)} needs description ${index}, which was never sent or is no longer valid; send it before the sample`,
  );

export const descriptionDiscarded = (unit: JudgedUnit, index: number): HtdViolation =>
  violation(
    'htd-description-discarded',
    unit,
    `${named(unit)} needs description ${index}, which a later one invalidates before the sample is shown; use fewer descriptions`,
  );

export const descriptionOverflow = (unit: JudgedUnit, buffer: 'in-band' | 'out-of-band', bytes: number): HtdViolation =>
  violation(
    'htd-description-overflow',
    unit,
    `at ${named(unit)} the ${buffer} descriptions take ${grouped(bytes)} bytes, and their buffer holds 4,096; use fewer or smaller ones`,
  );
