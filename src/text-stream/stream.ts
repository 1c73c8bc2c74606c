import { rescaleSample, samplePiece, hasKaraoke } from '../formats/tx3g/sample-times.js';
import { EMPTY_BARE_SAMPLE, recode, toBareSample, type BareSample } from '../formats/tx3g/sample.js';
import { clamp } from '../model/clamp.js';
import { CuepackError } from '../model/diagnostics.js';
import type { EncodedTrack, TrackGeometry } from '../model/sample.js';
import { formatClock, fromTicks, toTicks, ZERO, type Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import {
  BASE_FORMAT,
  BASE_PROFILE_LEVEL,
  type DescriptionCarriage,
  type IndexedDescription,
  type TextConfig,
} from './config.js';
import { SAMPLE_BUFFER_BYTES } from './delivery.js';
import { DescriptionPlan } from './description-plan.js';
import { sampleUnits, sufficientUnitSize } from './fragments.js';
import { HEADER_BYTES, LONGEST_DURATION, ttuSize, TtuType, writeTtus, type SampleUnit, type Ttu } from './ttu.js';

/** TS 26.245 advises samples of no more than this, so only unusual ones are fragmented. */
const DEFAULT_UNIT_SIZE = 2048;

export interface TextStreamOptions {
  readonly descriptions?: DescriptionCarriage;
  /** In-band descriptions are repeated once in each period of this length. Default: in each segment. */
  readonly describeEvery?: Flicks;
  /** Default: each sample's own. */
  readonly encoding?: 'utf-8' | 'utf-16';
  /** Default: the track's timescale. */
  readonly durationClock?: number;
  /** With `until-next`, samples have duration 0, but for those with karaoke and each segment's last, as it may stand alone. */
  readonly durations?: 'explicit' | 'until-next';
  /** The largest TTU, header included. */
  readonly unitSize?: number;
  /** The picture in which the track's position counts. */
  readonly scene?: { readonly width: number; readonly height: number };
  readonly compatibleFormats?: readonly number[];
  /** The stream will be measured and never written, so a sample that no units can carry is no error. */
  readonly measureOnly?: boolean;
}

/** One text sample, and the descriptions that go before it (ISO/IEC 14496-17, 7.2). */
export interface AccessUnit {
  /** When it is shown and when it ends, on ticks of the duration clock. */
  readonly time: Flicks;
  readonly end: Flicks;
  /** Counted from 0. */
  readonly segment: number;
  readonly descriptions: readonly IndexedDescription[];
  readonly sample: BareSample;
  /** The sample's description. */
  readonly index: number;
  /** `sample_duration`, as it is written. */
  readonly duration: number;
  /** The sample's units, where it is too large for one. */
  readonly fragments: readonly SampleUnit[] | undefined;
  /** All its TTUs together. */
  readonly size: number;
  /** The text and modifiers, which are what the sample buffer holds. */
  readonly sampleBytes: number;
}

export interface TextStream {
  readonly config: TextConfig;
  /** In order; they tile the programme. */
  readonly accessUnits: readonly AccessUnit[];
}

export function unitsOf({ descriptions, sample, index, duration, fragments }: AccessUnit): Ttu[] {
  const units: Ttu[] = descriptions.map((each) => ({ type: TtuType.Description, index: each.index, body: each.data }));
  if (fragments) return units.concat(fragments);
  const { utf16, textBytes, body } = sample;
  units.push({ type: TtuType.WholeSample, utf16, index, duration, textBytes, body });
  return units;
}

export const accessUnitBytes = (unit: AccessUnit): Uint8Array => writeTtus(unitsOf(unit));

/** A tx3g track as a 3GPP text stream, cut at the edges of the plan for which it was encoded. */
export function buildTextStream(encoded: EncodedTrack, plan: SegmentPlan, options: TextStreamOptions = {}): TextStream {
  const { encoding, describeEvery, durationClock = Math.min(encoded.timescale, LONGEST_DURATION) } = options;
  const descriptions = new DescriptionPlan(encoded.descriptions, options.descriptions ?? 'in-band');
  const accessUnits: AccessUnit[] = [];
  let segment = 0;
  let lastTick = 0;
  // The pieces of a cut sample share their bytes.
  let previous: Uint8Array | undefined;
  let sample = EMPTY_BARE_SAMPLE;

  const addUnit = (data: Uint8Array, description: number, start: number, end: number): void => {
    const time = fromTicks(start, durationClock);
    if (data !== previous) sample = encoding ? recode(toBareSample(data), encoding === 'utf-16') : toBareSample(data);
    previous = data;
    const duration = options.durations === 'until-next' && end < lastTick && !hasKaraoke(data) ? 0 : end - start;
    const { index, send } = descriptions.use(description, describeEvery ? Math.floor(time / describeEvery) : segment);
    const sampleBytes = sample.body.length;
    let size = HEADER_BYTES[TtuType.WholeSample] + sampleBytes;
    let fragments: SampleUnit[] | undefined;
    if (size > (options.unitSize ?? DEFAULT_UNIT_SIZE) && !(options.measureOnly && sampleBytes > SAMPLE_BUFFER_BYTES)) {
      fragments = fragmentsOf(sample, index, duration, time, options.unitSize);
      size = fragments.reduce((sum, unit) => sum + ttuSize(unit), 0);
    }
    for (const { data: entry } of send) size += HEADER_BYTES[TtuType.Description] + entry.length;
    accessUnits.push({
      time,
      end: fromTicks(end, durationClock),
      segment,
      descriptions: send,
      sample,
      index,
      duration,
      fragments,
      size,
      sampleBytes,
    });
  };

  for (const samples of encoded.segments()) {
    lastTick = toTicks(plan.edges[segment + 1] ?? ZERO, durationClock);
    for (const { start, end, data, description = 0 } of samples) {
      const first = toTicks(start, durationClock);
      const last = toTicks(end, durationClock);
      const whole = rescaleSample(data, encoded.timescale, durationClock);
      // A duration has 24 bits, so a longer sample is repeated back to back.
      for (let tick = first; tick < last; tick += LONGEST_DURATION) {
        const until = Math.min(tick + LONGEST_DURATION, last);
        addUnit(samplePiece(whole, tick - first, until < last ? LONGEST_DURATION : Infinity), description, tick, until);
      }
    }
    segment++;
  }
  return { config: configOf(encoded.geometry, durationClock, descriptions.outOfBand, options), accessUnits };
}

function fragmentsOf(sample: BareSample, index: number, duration: number, time: Flicks, asked?: number): SampleUnit[] {
  try {
    const unitSize = asked ?? Math.max(DEFAULT_UNIT_SIZE, sufficientUnitSize(sample));
    return sampleUnits(sample, index, duration, { unitSize });
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    const advice = asked === undefined ? 'shorten it' : 'shorten it or raise textStream.unitSize';
    throw new CuepackError(error.code, `at ${formatClock(time)}, ${error.message}; ${advice}`);
  }
}

function configOf(
  geometry: TrackGeometry | undefined,
  durationClock: number,
  descriptions: readonly IndexedDescription[],
  options: TextStreamOptions,
): TextConfig {
  const within = (value = 0, least: number, most: number): number => clamp(Math.round(value), least, most);
  const [width, height] = [within(geometry?.width, 0, 0xffff), within(geometry?.height, 0, 0xffff)];
  const [x, y] = [within(geometry?.x, -0x8000, 0x7fff), within(geometry?.y, -0x8000, 0x7fff)];
  // An offset can be said only within a scene; the least that holds the track stands in for one that was not given.
  const scene =
    options.scene ??
    (x !== 0 || y !== 0
      ? { width: within(x + width, width, 0xffff), height: within(y + height, height, 0xffff) }
      : undefined);
  return {
    baseFormat: BASE_FORMAT,
    profileLevel: BASE_PROFILE_LEVEL,
    durationClock,
    carriage: options.descriptions ?? 'in-band',
    // In a file the smaller layer is the nearer; here it is the larger.
    layer: within(0 - (geometry?.layer ?? 0), 0, 255),
    width,
    height,
    compatibleFormats: options.compatibleFormats ?? [],
    descriptions,
    ...(scene && { scene: { ...scene, x, y } }),
  };
}
