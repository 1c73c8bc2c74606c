import { asBuffer } from '../../bytes/reader.js';
import { greatestDivisor } from '../../model/time.js';
import { TS_CLOCK } from '../ts/clock.js';
import { Nal, typeOf } from './access-units.js';
import { avcSampleEntry, type AvcConfiguration } from './sample-entries.js';
import { parseSequenceParameters } from './sequence-parameters.js';
import type { TrackSummary } from './track.js';

export function configurationOf(units: readonly Uint8Array[]): AvcConfiguration | undefined {
  const sets = (type: number, most: number): Uint8Array[] =>
    units.filter((unit) => typeOf(unit) === type && unit.length <= 0xffff).slice(0, most);
  const [first, ...others] = sets(Nal.SequenceSet, 31);
  const pictureSets = sets(Nal.PictureSet, 255);
  const parameters = first && parseSequenceParameters(first);
  if (!parameters || pictureSets.length === 0) return undefined;
  return { parameters, sequenceSets: [first, ...others], pictureSets };
}

/** At some 1001 rates a frame is not a whole number of ticks, so the nearest rate is taken. */
function frameRateOf(ticks: number): string {
  if (TS_CLOCK % ticks === 0) return String(TS_CLOCK / ticks);
  const nominal = Math.round((1.001 * TS_CLOCK) / ticks);
  if (Math.abs((1.001 * TS_CLOCK) / nominal - ticks) < 1) return `${nominal * 1000}/1001`;
  const divisor = greatestDivisor(TS_CLOCK, ticks);
  return `${TS_CLOCK / divisor}/${ticks / divisor}`;
}

/** What the pictures showed as they went by. */
export interface VideoHistory {
  readonly parametersChange: boolean;
  readonly openGroups: boolean;
  /** The usual duration of a picture, at 90 kHz. */
  readonly frameTicks: number;
  readonly mediaStart: number;
}

export function summarize(
  configuration: AvcConfiguration,
  { parametersChange, openGroups, frameTicks, mediaStart }: VideoHistory,
): TrackSummary {
  const codec = parametersChange ? 'avc3' : 'avc1';
  const { width, height, sar } = configuration.parameters;
  const profileAndLevel = asBuffer(configuration.sequenceSets[0]).toString('hex', 1, 4);
  const shownWidth = Math.min(Math.round((width * sar[0]) / sar[1]), 0xffff);
  return {
    facts: {
      kind: 'video',
      codecs: `${codec}.${profileAndLevel}`,
      width,
      height,
      frameRate: frameRateOf(frameTicks),
      sar: sar.join(':'),
      openGroups,
    },
    format: {
      codec,
      handler: 'vide',
      descriptions: [avcSampleEntry(codec, configuration)],
      timescale: TS_CLOCK,
      geometry: { width: shownWidth, height, x: 0, y: 0, layer: 0 },
    },
    mediaStart,
  };
}
