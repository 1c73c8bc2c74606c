import { memorySource } from '../../src/bytes/source.js';
import { openMp4, readStoredTrack } from '../../src/containers/mp4/read/read.js';
import type { StoredTrackOptions } from '../../src/containers/mp4/read/stored-track.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import type { EncodedTrack, Sample } from '../../src/model/sample.js';
import { fromSeconds, toSeconds } from '../../src/model/time.js';

// MP4 files put together from the standard's tables, without the product's writer.

/** A number is a 32-bit field, a bigint a 64-bit one, and a string its bytes. */
export type Field = number | bigint | string | Uint8Array;

function bytesOf(field: Field): Uint8Array {
  if (typeof field === 'string') return Buffer.from(field);
  if (typeof field === 'object') return field;
  const digits = typeof field === 'number' ? 8 : 16;
  return Buffer.from(
    BigInt.asUintN(4 * digits, BigInt(field))
      .toString(16)
      .padStart(digits, '0'),
    'hex',
  );
}

export const join = (...fields: Field[]): Buffer => Buffer.concat(fields.map(bytesOf));
export const box = (type: string, ...fields: Field[]): Buffer => join(8 + join(...fields).length, type, ...fields);
export const zeros = (count: number): Buffer => Buffer.alloc(count);

/** A FullBox of version 0 with a count of rows. */
export const table = (type: string, ...rows: Field[][]): Buffer => box(type, 0, rows.length, ...rows.flat());

export const WVTT_ENTRY = box('wvtt', 0, 1, box('vttC', 'WEBVTT'));
export const vttCue = (text: string): Buffer => box('vttc', box('payl', text));

export interface TrakParts {
  readonly id?: number;
  readonly handler?: string;
  readonly header?: string;
  readonly timescale?: number;
  readonly entries?: Buffer[];
  readonly tables?: Buffer[];
  /** Further children of `trak`. */
  readonly more?: Buffer[];
}

export function trak(parts: TrakParts = {}): Buffer {
  const { id = 1, handler = 'text', header = 'nmhd', timescale = 1000, entries = [WVTT_ENTRY] } = parts;
  const stbl = box('stbl', table('stsd', ...entries.map((entry) => [entry])), ...(parts.tables ?? []));
  const german = 0x10b5_0000;
  const mdia = [box('mdhd', 0, 0, 0, timescale, 0, german), box('hdlr', 0, 0, handler, zeros(13))];
  return box(
    'trak',
    box('tkhd', 3, 0, 0, id, zeros(68)),
    ...(parts.more ?? []),
    box('mdia', ...mdia, box('minf', box(header, 0), stbl)),
  );
}

/** A movie with a clock of 1 kHz. */
export const moov = (...children: Buffer[]): Buffer => box('moov', box('mvhd', 0, 0, 0, 1000, zeros(84)), ...children);

/** Edits as `[duration, mediaTime, rate]`. */
export const edts = (...edits: [number, number, number?][]): Buffer =>
  box('edts', table('elst', ...edits.map(([duration, time, rate = 1]) => [duration, time, rate * 0x1_0000])));

export const initSegment = (parts: TrakParts = {}): Buffer =>
  moov(trak(parts), box('mvex', box('trex', 0, parts.id ?? 1, 1, 0, 0, 0)));

/** A fragment of track 1, with samples as `[duration, data]`. Without `time` it has no `tfdt`. */
export function fragment(
  sequence: number,
  time: bigint | undefined,
  samples: [number, Field][],
  ...more: Buffer[]
): Buffer {
  const rows = samples.flatMap(([duration, data]) => [duration, bytesOf(data).length]);
  const tfdt = time === undefined ? [] : [box('tfdt', 0x100_0000, time)];
  const moof = (dataOffset: number): Buffer =>
    box(
      'moof',
      box('mfhd', 0, sequence),
      box('traf', box('tfhd', 0x2_0000, 1), ...tfdt, box('trun', 0x301, samples.length, dataOffset, ...rows), ...more),
    );
  return join(moof(moof(0).length + 8), box('mdat', ...samples.map(([, data]) => data)));
}

/** A plain file whose `mdat` comes first and holds one chunk, with samples as `[duration, data]`. */
export function progressive(samples: [number, Field][], parts: TrakParts = {}): Buffer {
  const tables = [
    table('stts', ...samples.map(([duration]) => [1, duration])),
    table('stsc', [1, samples.length, 1]),
    box('stsz', 0, 0, samples.length, ...samples.map(([, data]) => bytesOf(data).length)),
    table('stco', [8]),
  ];
  return join(
    box('mdat', ...samples.map(([, data]) => data)),
    moov(trak({ ...parts, tables: [...tables, ...(parts.tables ?? [])] })),
  );
}

export const sample = (start: number, end: number, data: Field, more: Partial<Sample> = {}): Sample => ({
  start: fromSeconds(start),
  end: fromSeconds(end),
  data: bytesOf(data),
  ...more,
});

export const encoded = (segments: Sample[][], more: Partial<EncodedTrack> = {}): EncodedTrack => ({
  codec: 'wvtt',
  codecs: 'wvtt',
  handler: 'text',
  brands: ['cwvt'],
  descriptions: [WVTT_ENTRY],
  timescale: 1000,
  segments: () => segments,
  ...more,
});

/** What the product's reader makes of a track: samples as `[start, end, text]`, and the codes of its warnings. */
export async function readSamples(
  file: Uint8Array,
  options: StoredTrackOptions & { readonly track?: number } = {},
): Promise<{ timed: [number, number, string][]; samples: readonly Sample[]; codes: string[] }> {
  const diagnostics = new Diagnostics('film.mp4');
  const movie = await openMp4(memorySource('film.mp4', file), diagnostics);
  const track = movie.tracks[options.track ?? 0];
  const samples = track ? (await readStoredTrack(movie, track, diagnostics, options)).samples : [];
  return {
    timed: samples.map(({ start, end, data }) => [toSeconds(start), toSeconds(end), Buffer.from(data).toString()]),
    samples,
    codes: diagnostics.warnings.map(({ code }) => code),
  };
}
