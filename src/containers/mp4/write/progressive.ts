import { writeBox, writeFullBox } from '../../../bytes/box.js';
import { ByteWriter } from '../../../bytes/writer.js';
import { CuepackError } from '../../../model/diagnostics.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { MOST_MIB } from '../read/stored-track.js';
import { writeBrands, writeMovie, type TrackLabels } from './movie-boxes.js';
import { dataSize, runsOf, timeSamples, writeSubSamples, type TimedSample } from './timed-samples.js';

const BRANDS = {
  mp4: ['isom', 'iso2', 'mp42'],
  '3gp': ['3gp6', 'isom'],
  /** Timed graphics came with Release 9. */
  graphics: ['3gp9', 'isom'],
} as const;

/** A plain file with `moov` first. Encode the track as one segment from 0, so that no cue is cut in two. */
export function writeProgressive(track: EncodedTrack, labels: TrackLabels, kind: 'mp4' | '3gp' = 'mp4'): Uint8Array {
  const samples = timeSamples([...track.segments()].flat(), track.timescale);
  if (dataSize(samples) > MOST_MIB * 2 ** 20) {
    throw new CuepackError('limit-track-size', `the track is past the limit of ${MOST_MIB} MiB for a single file`);
  }
  const chunks = runsOf(samples, ({ description }) => description);
  const out = new ByteWriter(1024 + 12 * samples.length + dataSize(samples));
  let chunkOffsetFields = 0;
  writeBrands(out, 'ftyp', BRANDS[kind === '3gp' && ['tigr', 'dims'].includes(track.codec) ? 'graphics' : kind]);
  writeMovie(out, {
    format: track,
    labels,
    duration: samples.reduce((sum, { duration }) => sum + duration, 0),
    writeSampleTables() {
      writeTable(out, 'stts', runsOf(samples, durationOf), (run) => out.u32(run.length).u32(run[0].duration));
      writeTable(out, 'stsc', chunks, (chunk, index) => {
        for (const field of [index + 1, chunk.length, chunk[0].description + 1]) out.u32(field);
      });
      writeFullBox(out, 'stsz', 0, 0, () => {
        out.u32(0).u32(samples.length);
        for (const { data } of samples) out.u32(data.length);
      });
      writeTable(out, 'stco', chunks, () => out.u32(0));
      chunkOffsetFields = out.length - 4 * chunks.length;
      writeSubSamples(out, samples);
    },
  });
  writeBox(out, 'mdat', () => {
    chunks.forEach((chunk, index) => {
      out.patch(chunkOffsetFields + 4 * index, 4, out.length);
      for (const { data } of chunk) out.bytes(data);
    });
  });
  return out.finish();
}

const durationOf = ({ duration }: TimedSample): number => duration;

function writeTable<T>(out: ByteWriter, type: string, rows: T[], writeRow: (row: T, index: number) => unknown): void {
  writeFullBox(out, type, 0, 0, () => {
    out.u32(rows.length);
    rows.forEach(writeRow);
  });
}
