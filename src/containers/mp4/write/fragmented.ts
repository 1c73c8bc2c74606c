import { writeBox, writeFullBox } from '../../../bytes/box.js';
import { ByteWriter } from '../../../bytes/writer.js';
import type { EncodedTrack, Sample, SampleFormat } from '../../../model/sample.js';
import { SampleFlags, Tfhd, Trun } from '../fragment-flags.js';
import { TRACK_ID, writeBrands, writeMovie, type TrackLabels } from './movie-boxes.js';
import { dataSize, runsOf, timeSamples, writeSubSamples, type TimedSample } from './timed-samples.js';

export type { TrackLabels };

export interface FragmentOptions {
  /** The `tfdt` of programme time 0, in the track's ticks. Times inside samples are the codec's business. */
  readonly origin?: bigint;
  /** Whether each segment starts with `styp`, as a file of its own does. True unless given. */
  readonly standalone?: boolean;
}

function made(write: (out: ByteWriter) => void): Uint8Array {
  const out = new ByteWriter();
  write(out);
  return out.finish();
}

const SEGMENT_TYPE = made((out) => writeBrands(out, 'styp', ['msdh', 'cmfs']));

/**
 * A fragment up to its list of samples. A track has many thousands, so each copies this and fills in `Field`.
 * Durations and sizes go in `trun`, as some players ignore those of `tfhd` in text tracks.
 */
const FRAGMENT_HEAD = made((out) => {
  writeBox(out, 'moof', () => {
    writeFullBox(out, 'mfhd', 0, 0, () => out.u32(0));
    writeBox(out, 'traf', () => {
      writeFullBox(out, 'tfhd', 0, Tfhd.BaseIsMoof | Tfhd.Description | Tfhd.Flags, () => {
        out.u32(TRACK_ID).u32(1).u32(SampleFlags.Independent);
      });
      writeFullBox(out, 'tfdt', 1, 0, () => out.u64(0));
      writeFullBox(out, 'trun', 0, Trun.DataOffset | Trun.Duration | Trun.Size, () => out.u32(0).u32(0));
    });
  });
});

/** Offsets in `FRAGMENT_HEAD`. A box's size comes first in it. */
const Field = {
  Moof: 0,
  Sequence: 20,
  Traf: 24,
  Description: 48,
  Time: 68,
  Trun: 76,
  TrunFlags: 84,
  Count: 88,
  Data: 92,
} as const;

/** Version 1, for signed composition offsets. */
const PICTURE_TRUN = 0x100_0000 | Trun.DataOffset | Trun.Duration | Trun.Size | Trun.Flags | Trun.CompositionOffset;

/** A CMAF header: `ftyp`, and a `moov` with no samples and no duration. `mediaStart` ticks are hidden by an edit. */
export function writeInitSegment(
  format: SampleFormat & Pick<EncodedTrack, 'brands'>,
  labels: TrackLabels,
  mediaStart = 0,
): Uint8Array {
  const out = new ByteWriter(1024);
  writeBrands(out, 'ftyp', ['iso6', 'cmfc', 'dash', ...format.brands]);
  writeMovie(out, {
    format,
    labels,
    duration: 0,
    mediaStart,
    writeSampleTables() {
      for (const type of ['stts', 'stsc', 'stsz', 'stco']) {
        writeFullBox(out, type, 0, 0, () => out.fill(0, type === 'stsz' ? 8 : 4));
      }
    },
    writeExtends() {
      writeBox(out, 'mvex', () => {
        writeFullBox(out, 'trex', 0, 0, () => out.u32(TRACK_ID).u32(1).fill(0, 12));
      });
    },
  });
  return out.finish();
}

/** Makes a text track's media segments, one a call and in order. */
export function mediaSegmentWriter(
  timescale: number,
  options?: FragmentOptions,
): (samples: readonly Sample[]) => Uint8Array {
  const write = timedSegmentWriter(options);
  return (samples) => write(timeSamples(samples, timescale));
}

/**
 * As `mediaSegmentWriter`, for samples that are timed already. A fragment has one description and CMAF allows it one
 * `traf`, so a segment holds a `moof` and `mdat` for each run of samples with one description.
 */
export function timedSegmentWriter({ origin = 0n, standalone = true }: FragmentOptions = {}): (
  samples: readonly TimedSample[],
) => Uint8Array {
  let sequence = 0;
  return (samples) => {
    const out = new ByteWriter(136 + 16 * samples.length + dataSize(samples));
    if (standalone) out.bytes(SEGMENT_TYPE);
    for (const run of runsOf(samples, ({ description }) => description)) writeFragment(out, run, ++sequence, origin);
    return out.finish();
  };
}

function writeFragment(out: ByteWriter, run: [TimedSample, ...TimedSample[]], sequence: number, origin: bigint): void {
  const [first] = run;
  const at = out.length;
  out
    .bytes(FRAGMENT_HEAD)
    .patch(at + Field.Sequence, 4, sequence)
    .patch(at + Field.Count, 4, run.length);
  const time = origin + BigInt(first.start);
  out.patch(at + Field.Time, 4, Number(time >> 32n)).patch(at + Field.Time + 4, 4, Number(time & 0xffff_ffffn));
  if (first.description > 0) out.patch(at + Field.Description, 4, first.description + 1);
  if (first.picture) out.patch(at + Field.TrunFlags, 4, PICTURE_TRUN);
  for (const { duration, data, picture } of run) {
    out.u32(duration).u32(data.length);
    if (!picture) continue;
    out.u32(picture.sync ? SampleFlags.Independent : SampleFlags.Dependent | SampleFlags.NonSync);
    out.s32(picture.compositionOffset);
  }
  endBox(out, at + Field.Trun);
  writeSubSamples(out, run);
  endBox(out, at + Field.Traf);
  endBox(out, at + Field.Moof);
  writeBox(out, 'mdat', () => {
    out.patch(at + Field.Data, 4, out.length - at);
    for (const { data } of run) out.bytes(data);
  });
}

const endBox = (out: ByteWriter, start: number): unknown => out.patch(start, 4, out.length - start);
