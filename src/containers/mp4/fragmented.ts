import { writeBox, writeFullBox } from '../../bytes/box.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { EncodedTrack, Sample, SampleFormat } from '../../model/sample.js';
import { SampleFlags, Tfhd, Trun } from './fragment-flags.js';
import { TRACK_ID, writeBrands, writeMovie, type TrackLabels } from './movie-boxes.js';
import { dataSize, runsOf, timeSamples, writeSubSamples, type TimedSample } from './timed-samples.js';

export type { TrackLabels };

export interface FragmentOptions {
  /** The `tfdt` of programme time 0, in the track's ticks. Times inside samples are the codec's business. */
  readonly origin?: bigint;
  /** Whether each segment starts with `styp`, as a file of its own does. True unless given. */
  readonly standalone?: boolean;
}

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
    if (standalone) writeBrands(out, 'styp', ['msdh', 'cmfs']);
    for (const run of runsOf(samples, ({ description }) => description)) writeFragment(out, run, ++sequence, origin);
    return out.finish();
  };
}

function writeFragment(out: ByteWriter, run: [TimedSample, ...TimedSample[]], sequence: number, origin: bigint): void {
  const [{ start, description }] = run;
  const moofStart = out.length;
  let dataOffsetField = 0;
  writeBox(out, 'moof', () => {
    writeFullBox(out, 'mfhd', 0, 0, () => out.u32(sequence));
    writeBox(out, 'traf', () => {
      writeFullBox(out, 'tfhd', 0, Tfhd.BaseIsMoof | Tfhd.Description | Tfhd.Flags, () => {
        out.u32(TRACK_ID).u32(description + 1);
        out.u32(SampleFlags.Independent);
      });
      writeFullBox(out, 'tfdt', 1, 0, () => out.u64(origin === 0n ? start : origin + BigInt(start)));
      dataOffsetField = writeRun(out, run);
      writeSubSamples(out, run);
    });
  });
  writeBox(out, 'mdat', () => {
    out.patch(dataOffsetField, 4, out.length - moofStart);
    for (const { data } of run) out.bytes(data);
  });
}

/**
 * `trun` with every duration and size, since some players ignore the defaults of `tfhd` in text tracks.
 * Returns where its data offset is to be filled in.
 */
function writeRun(out: ByteWriter, run: [TimedSample, ...TimedSample[]]): number {
  const dataOffsetField = out.length + 16;
  const pictureFields = run[0].picture ? Trun.Flags | Trun.CompositionOffset : 0;
  writeFullBox(out, 'trun', run[0].picture ? 1 : 0, Trun.DataOffset | Trun.Duration | Trun.Size | pictureFields, () => {
    out.u32(run.length).u32(0);
    for (const { duration, data, picture } of run) {
      out.u32(duration).u32(data.length);
      if (!picture) continue;
      out.u32(picture.sync ? SampleFlags.Independent : SampleFlags.Dependent | SampleFlags.NonSync);
      out.s32(picture.compositionOffset);
    }
  });
  return dataOffsetField;
}
