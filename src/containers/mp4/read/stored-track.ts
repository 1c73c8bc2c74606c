import { asBuffer } from '../../../bytes/reader.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import type { Sample, StoredTrack } from '../../../model/sample.js';
import { add, earlier, formatClock, fromTicks, later, subtract, type Flicks } from '../../../model/time.js';
import { editTolerance, lastStartingBy, showingsOf, type Showing } from './edits.js';
import type { Mp4Track } from './movie.js';
import type { SampleRecord } from './sample-run.js';
import { sampleRuns, type Mp4File, type SampleRun, type Segments } from './walk.js';
import type { SourceWindow } from './window.js';

export interface StoredTrackOptions {
  /** The media segments that follow an init segment. */
  readonly segments?: Segments;
  /**
   * Ticks that are subtracted from every time, such as a `presentationTimeOffset`. Without it, a track that starts later
   * than any programme could, as a live recording does, is moved to 0 with a warning.
   */
  readonly origin?: bigint;
  /** Sees each run before its samples are loaded. */
  readonly onRun?: (run: SampleRun) => void;
}

/** Every cue may start and end a sample, and so may every segment. */
const MOST_SAMPLES = 2 * LIMITS.cuesPerFile + LIMITS.segmentsPerTrack;
export const MOST_MIB = 512;

/** Loads a text track: its samples in order and in presentation time, cut as the edit list says. */
export async function readStoredTrack(
  file: Mp4File,
  track: Mp4Track,
  diagnostics: Diagnostics,
  options: StoredTrackOptions = {},
): Promise<StoredTrack> {
  const { codec, handler, descriptions, timescale, geometry } = track;
  const showings = showingsOf(file, track, diagnostics);
  const samples: Sample[] = [];
  const fragmentOpeners = new Set<Uint8Array>();
  const spend = budget(track, diagnostics);
  let { origin } = options;
  for await (const run of sampleRuns(file, track, diagnostics, options.segments)) {
    options.onRun?.(run);
    origin ??= defaultOrigin(run.base, track, diagnostics);
    const base = Number(run.base - origin);
    const about = diagnostics.about(run.window.source.name);
    const load = sampleLoader(run.window);
    const first = samples.length;
    for (const record of run.samples) {
      spend(record.size);
      const ticks = base + record.decodeTime + record.compositionOffset;
      samples.push({
        start: fromTicks(ticks, timescale),
        end: fromTicks(ticks + record.duration, timescale),
        data: await load(record),
        description: descriptionOf(record, track, about),
        ...(record.subSamples && { subSamples: subSamplesOf(record, about) }),
      });
    }
    const opener = run.fragment && samples[first];
    if (opener) fragmentOpeners.add(opener.data);
  }
  samples.sort((a, b) => a.start - b.start);
  const asStored = track.edits.length === 0 && !origin;
  const shown = asStored
    ? samples
    : applyEdits(samples, showings, fromTicks(origin ?? 0n, timescale), editTolerance(file), spend);
  warnOfHidden(samples, shown, track, diagnostics);
  const cuts = shown.filter(({ data }) => fragmentOpeners.has(data)).map(({ start }) => start);
  return { codec, handler, descriptions, timescale, geometry, samples: shown, cuts };
}

/** Loads a run's samples in order. Some writers give each sample an `mdat` of its own, and do not count its header. */
function sampleLoader(window: SourceWindow): (record: SampleRecord) => Promise<Uint8Array> {
  let uncounted = 0;
  return async ({ offset, size }) => {
    const data = asBuffer(await window.read(offset + uncounted, size + 8));
    const wrapped =
      data.length === size + 8 && data.readUInt32BE(0) === size + 8 && data.toString('latin1', 4, 8) === 'mdat';
    if (wrapped) uncounted += 8;
    // A copy, since a view would keep the media around it in memory.
    return Buffer.from(wrapped ? data.subarray(8) : data.subarray(0, size));
  };
}

function budget(track: Mp4Track, diagnostics: Diagnostics): (bytes: number) => void {
  let [count, total] = [0, 0];
  return (bytes) => {
    total += bytes;
    if (++count <= MOST_SAMPLES && total <= MOST_MIB * 2 ** 20) return;
    const message = `track ${track.id} is past the limit for a text track: ${MOST_SAMPLES} samples and ${MOST_MIB} MiB`;
    throw diagnostics.error('limit-track-size', message, { offset: track.offset });
  };
}

const firstEdited = ({ edits }: Mp4Track): bigint => edits.find(({ mediaTime }) => mediaTime >= 0n)?.mediaTime ?? 0n;

/** Whether a track whose first decode time is `first` starts later than any programme could. */
export const isLiveClock = (first: bigint, track: Mp4Track): boolean =>
  first - firstEdited(track) >= BigInt(LIMITS.programmeHours * 3600) * BigInt(track.timescale);

function defaultOrigin(first: bigint, track: Mp4Track, diagnostics: Diagnostics): bigint {
  if (!isLiveClock(first, track)) return 0n;
  const clock = formatClock(fromTicks(first, track.timescale));
  diagnostics.warn('mp4-live-clock', `track ${track.id} starts at ${clock}, which is a live clock; taken as time 0`);
  return first - firstEdited(track);
}

function descriptionOf({ description, offset }: SampleRecord, track: Mp4Track, diagnostics: Diagnostics): number {
  if (description >= 0 && description < track.descriptions.length) return description;
  const message = `samples of track ${track.id} use description ${description + 1}, and it has ${track.descriptions.length}; the first is used`;
  diagnostics.once('mp4-description-missing', message, { offset });
  return 0;
}

function subSamplesOf({ subSamples = [], size, offset }: SampleRecord, diagnostics: Diagnostics): readonly number[] {
  const total = subSamples.reduce((sum, part) => sum + part, 0);
  if (total === size) return subSamples;
  const message = `the parts of a ${size}-byte sample add up to ${total} bytes; its images or fonts may be lost`;
  diagnostics.warn('mp4-sub-samples', message, { offset });
  let left = size;
  return subSamples.map((part) => Math.min(part, (left -= part) + part)).filter((part) => part > 0);
}

/** `samples` count from `origin`, and so do the results; `showings` are in the media's own time. */
function applyEdits(
  samples: readonly Sample[],
  showings: readonly Showing[],
  origin: Flicks,
  tolerance: Flicks,
  spend: (bytes: number) => void,
): Sample[] {
  const shown: Sample[] = [];
  for (const showing of showings) {
    const [from, to] = [subtract(showing.start, origin), subtract(showing.end, origin)];
    const shift = subtract(showing.shift, origin);
    const isLast = showing === showings.at(-1);
    const first = showings.length === 1 ? 0 : Math.max(lastStartingBy(samples, from), 0);
    for (let index = first, sample = samples[index]; sample && sample.start < to; sample = samples[++index]) {
      if (showings.length > 1) spend(sample.data.length);
      if (sample.end <= from && sample.start < from) continue;
      const end = showing.dwell ? to : isLast && sample.end - to < tolerance ? sample.end : earlier(sample.end, to);
      shown.push({
        ...sample,
        start: add(later(sample.start, from), showing.shift),
        end: add(end, showing.shift),
        ...(shift !== 0 && { shift }),
      });
      if (showing.dwell) break;
    }
  }
  return shown;
}

/** A sample that shows nothing is an empty box in wvtt and tigr, and has 2 bytes in tx3g. */
const isSilence = ({ data }: Sample): boolean =>
  data.length <= 2 || (data.length === 8 && asBuffer(data).readUInt32BE(0) === 8);

function warnOfHidden(
  all: readonly Sample[],
  shown: readonly Sample[],
  track: Mp4Track,
  diagnostics: Diagnostics,
): void {
  if (track.edits.length === 0) return;
  const kept = new Set(shown.map(({ data }) => data));
  const hidden = all.filter((sample) => !kept.has(sample.data) && !isSilence(sample)).length;
  if (hidden > 0) diagnostics.warn('mp4-edited-out', `track ${track.id}'s edit list hides ${hidden} of its samples`);
}
