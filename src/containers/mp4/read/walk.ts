import type { BoxHeader } from '../../../bytes/box.js';
import { asBuffer } from '../../../bytes/reader.js';
import type { ByteSource } from '../../../bytes/source.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { formatClock, fromTicks } from '../../../model/time.js';
import type { HeldBox } from './children.js';
import { cutShort, invalid, reportDamage } from './damage.js';
import { parseFragment, type FragmentSetting, type TrackFragment } from './fragment.js';
import type { Movie, Mp4Track } from './movie.js';
import type { SampleRecord } from './sample-run.js';
import { tableSamples } from './sample-table.js';
import { topLevelBoxes } from './top-level.js';
import { SourceWindow } from './window.js';

/** A file, or the bytes of it from `start` up to `end`. */
export interface Mp4Part {
  readonly source: ByteSource;
  readonly start?: number;
  readonly end?: number;
}

/** A movie and the file that its `moov` came from. */
export interface Mp4File extends Movie {
  readonly part: Mp4Part;
  readonly brands: readonly string[];
}

/** Samples of one track that follow each other: a track fragment, or a stretch of the sample table. */
export interface SampleRun {
  /** The decode time that the samples' times count from. It may be a live clock, far past 2^53. */
  readonly base: bigint;
  readonly samples: readonly SampleRecord[];
  /** Reads the samples' bytes. */
  readonly window: SourceWindow;
  readonly fragment?: TrackFragment;
}

export type Segments = Iterable<Mp4Part> | AsyncIterable<Mp4Part>;

const LARGEST_INDEX_MIB = 256;
const TABLE_RUN = 4096;
/** A few bytes of tables can claim billions of samples, so those outside the file are counted only this far. */
const MOST_MISSING = 1_000_000;

/** Loads a `moov` or `moof`. */
export async function holdBox(window: SourceWindow, header: BoxHeader): Promise<HeldBox> {
  const { type, offset, size, headerSize } = header;
  const left = window.source.size - offset;
  if (size > left) throw cutShort(header, left);
  if (size > LARGEST_INDEX_MIB * 2 ** 20) {
    const message = `the "${type}" box has ${size} bytes, and the limit is ${LARGEST_INDEX_MIB} MiB`;
    throw new CuepackError('limit-box-size', message, { input: window.source.name, offset });
  }
  return { type, offset, size, headerSize, data: await window.read(offset + headerSize, size - headerSize) };
}

/**
 * A track's samples in decode order: those of the file itself, then those of `segments`. No media is loaded.
 * Damage is a warning, and every sample that is given lies wholly inside its file.
 */
export async function* sampleRuns(
  file: Mp4File,
  track: Mp4Track,
  diagnostics: Diagnostics,
  segments: Segments = [],
): AsyncGenerator<SampleRun> {
  const clock = { next: 0n };
  yield* tableRuns(file, track, clock, diagnostics);
  if (file.fragmented) yield* fragmentRuns(file, track, file.part, clock, diagnostics);
  for await (const part of segments) yield* fragmentRuns(file, track, part, clock, diagnostics.about(part.source.name));
}

const liesInside = ({ offset, size }: SampleRecord, source: ByteSource): boolean =>
  offset >= 0 && offset + size <= source.size;

/** `from` is the decode time of the first one, or of their fragment. */
function warnOfMissing(count: number, from: bigint, track: Mp4Track, offset: number, diagnostics: Diagnostics): void {
  if (count === 0) return;
  const samples = `${count} of track ${track.id}'s samples from ${formatClock(fromTicks(from, track.timescale))} on`;
  diagnostics.once('mp4-damaged', `the file is cut short or damaged: ${samples} lie outside it and are skipped`, {
    offset,
  });
}

function* tableRuns(
  { part: { source } }: Mp4File,
  track: Mp4Track,
  clock: { next: bigint },
  diagnostics: Diagnostics,
): Generator<SampleRun> {
  const window = new SourceWindow(source);
  let samples: SampleRecord[] = [];
  let [seen, missing, firstMissing, end] = [0, 0, 0, 0];
  try {
    for (const sample of tableSamples(track.tables)) {
      if (++seen > source.size) throw invalid('the track claims more samples than the file has bytes', track.offset);
      end = sample.decodeTime + sample.duration;
      if (liesInside(sample, source)) samples.push(sample);
      else if (missing++ === 0) firstMissing = sample.decodeTime;
      if (missing === MOST_MISSING) break;
      if (samples.length < TABLE_RUN) continue;
      yield { base: 0n, samples, window };
      samples = [];
    }
  } catch (error) {
    reportDamage(error, `the rest of track ${track.id} is skipped`, diagnostics);
  }
  warnOfMissing(missing, BigInt(firstMissing), track, source.size, diagnostics);
  clock.next = BigInt(end);
  if (samples.length > 0) yield { base: 0n, samples, window };
}

async function* fragmentRuns(
  movie: Movie,
  track: Mp4Track,
  part: Mp4Part,
  clock: { next: bigint },
  diagnostics: Diagnostics,
): AsyncGenerator<SampleRun> {
  const window = new SourceWindow(part.source);
  const trackOf = trackFinder(movie, diagnostics);
  let allowance = part.source.size;
  const setting: FragmentSetting = {
    defaultsOf: (trackId) => trackOf(trackId)?.defaults,
    spend(samples, offset) {
      if (samples > allowance) throw invalid('the fragments claim more samples than the file has bytes', offset);
      allowance -= samples;
    },
  };
  for await (const moof of fragmentBoxes(window, part, diagnostics)) {
    let fragments: TrackFragment[] = [];
    try {
      fragments = parseFragment(moof, setting);
    } catch (error) {
      reportDamage(error, 'the fragment is skipped', diagnostics);
    }
    for (const declared of fragments) {
      if (trackOf(declared.trackId) !== track) continue;
      const fragment = fragments.length === 1 ? await withDataInPlace(declared, moof, window, diagnostics) : declared;
      const base = fragment.decodeTime ?? clock.next;
      clock.next = base + BigInt(fragment.duration);
      const samples = fragment.samples.filter((sample) => liesInside(sample, part.source));
      warnOfMissing(fragment.samples.length - samples.length, base, track, moof.offset, diagnostics);
      yield { base, samples, window, fragment };
    }
  }
}

/** Players give a movie's only track every fragment, whatever number it bears, so such files exist. */
function trackFinder({ tracks }: Movie, diagnostics: Diagnostics): (id: number) => Mp4Track | undefined {
  const byId = new Map(tracks.map((track) => [track.id, track]));
  const only = tracks.length === 1 ? tracks[0] : undefined;
  return (id) => {
    const track = byId.get(id);
    if (track) return track;
    const outcome = only ? `taken for track ${only.id}` : 'skipped';
    diagnostics.once('mp4-track-unknown', `fragments name track ${id}, which the movie does not have; ${outcome}`);
    return only;
  };
}

async function* fragmentBoxes(window: SourceWindow, part: Mp4Part, diagnostics: Diagnostics): AsyncGenerator<HeldBox> {
  const end = Math.min(part.end ?? Infinity, part.source.size);
  try {
    for await (const header of topLevelBoxes(window, part.start, end)) {
      if (header.offset + header.size > end) throw cutShort(header, end - header.offset);
      if (header.type === 'moof') yield await holdBox(window, header);
    }
  } catch (error) {
    reportDamage(error, 'nothing after it can be read', diagnostics);
  }
}

/**
 * Players take a text fragment's samples from the `mdat` after it and ignore the data offset, so files with a wrong one
 * exist. It is put right where the samples fill that box exactly.
 */
async function withDataInPlace(
  fragment: TrackFragment,
  moof: BoxHeader,
  window: SourceWindow,
  diagnostics: Diagnostics,
): Promise<TrackFragment> {
  const mdat = moof.offset + moof.size;
  const error = (fragment.samples[0]?.offset ?? mdat + 8) - (mdat + 8);
  if (error === 0) return fragment;
  const header = asBuffer(await window.read(mdat, 8));
  const size = fragment.samples.reduce((sum, sample) => sum + sample.size, 8);
  if (header.toString('latin1', 4) !== 'mdat' || header.readUInt32BE(0) !== size) return fragment;
  const message = `fragments give a wrong offset for their samples; read from the "mdat" box that follows each`;
  diagnostics.once('mp4-data-offset', message, { offset: moof.offset });
  return { ...fragment, samples: fragment.samples.map((sample) => ({ ...sample, offset: sample.offset - error })) };
}
