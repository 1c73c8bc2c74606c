import { encodeTx3g, type Tx3gOptions } from '../../src/codecs/tx3g/encode.js';
import { writeDescription, type TextDescription } from '../../src/formats/tx3g/description.js';
import type { Cue } from '../../src/model/cue.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import type { EncodedTrack, Sample, StoredTrack } from '../../src/model/sample.js';
import { fromSeconds } from '../../src/model/time.js';
import type { SegmentPlan } from '../../src/model/timeline.js';
import type { TimedChunk } from '../../src/text-stream/receiver.js';
import {
  accessUnitBytes,
  buildTextStream,
  type TextStream,
  type TextStreamOptions,
} from '../../src/text-stream/stream.js';
import { edges, track } from './tracks.js';

export const encoded = (cues: readonly Cue[], plan: SegmentPlan, options?: Tx3gOptions): EncodedTrack =>
  encodeTx3g(track(cues), plan, new Diagnostics(), options);

export const streamOf = (cues: readonly Cue[], plan: SegmentPlan, options?: TextStreamOptions): TextStream =>
  buildTextStream(encoded(cues, plan), plan, options);

export const chunksOf = ({ accessUnits }: TextStream): TimedChunk[] =>
  accessUnits.map((unit) => ({ time: unit.time, data: accessUnitBytes(unit) }));

/** What a fragmented file of the track would give back. */
export function stored(source: EncodedTrack): StoredTrack {
  const segments = [...source.segments()];
  return { ...source, samples: segments.flat(), cuts: segments.map(([first]) => first!.start) };
}

/** Segments of `each` seconds up to `end`. */
export const regular = (each: number, end: number): SegmentPlan =>
  edges(...Array.from({ length: Math.ceil(end / each) }, (_, index) => index * each), end);

export const description = (more: Partial<TextDescription> = {}): Uint8Array =>
  writeDescription({
    displayFlags: 0,
    horizontalJustification: 1,
    verticalJustification: -1,
    background: 0,
    box: { top: 0, left: 0, bottom: 60, right: 400 },
    style: { start: 0, end: 0, fontId: 1, face: 0, size: 18, color: 0xffffffff },
    fonts: [{ id: 1, name: 'Serif' }],
    ...more,
  });

export const sample = (start: number, end: number, data: Uint8Array, index = 0): Sample => ({
  start: fromSeconds(start),
  end: fromSeconds(end),
  data,
  description: index,
});

export const tx3gTrack = (samples: readonly Sample[], more: Partial<StoredTrack> = {}): StoredTrack => ({
  codec: 'tx3g',
  handler: 'text',
  descriptions: [description()],
  timescale: 1000,
  geometry: { width: 400, height: 60, x: 0, y: 0, layer: 0 },
  samples,
  cuts: [],
  ...more,
});
