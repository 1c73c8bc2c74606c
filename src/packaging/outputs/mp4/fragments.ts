import type { OutputSink } from '../../../bytes/sink.js';
import { mediaSegmentWriter, writeInitSegment, type TrackLabels } from '../../../containers/mp4/write/fragmented.js';
import { writeSegmentIndex } from '../../../containers/mp4/segment-index.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { toTicks } from '../../../model/time.js';
import { segmentsOf, type SegmentPlan } from '../../../model/timeline.js';
import type { OutputSetting } from '../output.js';
import { samePlan, SharedFolders } from '../folders/shared-folders.js';

export interface FragmentsRequest {
  readonly track: TrackLabels & { readonly id: string };
  /** The track, encoded by `plan`. */
  readonly encoded: EncodedTrack;
  readonly plan: SegmentPlan;
  /** The `tfdt` of programme time 0, in the track's ticks. */
  readonly origin?: bigint;
  /** One file with a `sidx` instead of a file for each segment. */
  readonly singleFile?: boolean;
  /** In place of `text/<track>/<codec>`. */
  readonly folder?: string;
  /** Takes the share of this track that is done. */
  readonly progress?: (fraction: number) => void;
}

/** Some bytes of an output file, or all of them. `path` counts from the output folder. */
export interface FilePart {
  readonly path: string;
  readonly offset: number;
  readonly size: number;
}

export interface WrittenSegment extends FilePart {
  /** In ticks from programme time 0; the origin is not included. */
  readonly start: number;
  readonly duration: number;
}

/** A track in fragmented MP4, as a manifest needs to know it. */
export interface WrittenFragments {
  /** Holds `init.mp4` and `1.m4s`, `2.m4s` …, or `track.mp4`. It has no closing slash. */
  readonly folder: string;
  readonly timescale: number;
  readonly init: FilePart;
  /** The `sidx` of a single file. */
  readonly index?: FilePart;
  readonly segments: readonly WrittenSegment[];
  /** Bits a second in the densest segment, rounded up. */
  readonly bandwidth: number;
  readonly averageBandwidth: number;
}

export type MeasuredSegment = Pick<WrittenSegment, 'size' | 'start' | 'duration'>;

type Parts = Pick<WrittenFragments, 'init' | 'index' | 'segments'>;

/** Up to this many bytes, a single file's segments are kept while their index is made, rather than encoded twice. */
const KEPT_BYTES = 16 * 1024 * 1024;
const BATCH_BYTES = 256 * 1024;

/**
 * Writes a track's segments. Outputs of one job that ask for the same thing share one copy. One that asks for the same
 * folder with other edges or another origin gets `<folder>-2`, so always take paths from the result.
 */
export function writeFragments(
  { job, sink }: Pick<OutputSetting, 'job' | 'sink'>,
  request: FragmentsRequest,
): Promise<WrittenFragments> {
  const wanted = request.folder ?? `text/${request.track.id}/${request.encoded.codec}`;
  return folders.claim(job, wanted, request, (folder) => writeFolder(sink, folder, request));
}

const givesSameFiles = (a: FragmentsRequest, b: FragmentsRequest): boolean =>
  (a.origin ?? 0n) === (b.origin ?? 0n) &&
  (a.singleFile ?? false) === (b.singleFile ?? false) &&
  samePlan(a.plan, b.plan) &&
  Buffer.compare(writeInitSegment(a.encoded, a.track), writeInitSegment(b.encoded, b.track)) === 0;

const folders = new SharedFolders<FragmentsRequest, WrittenFragments>(givesSameFiles);

export function measureBandwidth(
  segments: readonly MeasuredSegment[],
  timescale: number,
): Pick<WrittenFragments, 'bandwidth' | 'averageBandwidth'> {
  const rate = (size: number, duration: number): number => Math.ceil((8 * size * timescale) / Math.max(duration, 1));
  let [bandwidth, bytes, ticks] = [0, 0, 0];
  for (const { size, duration } of segments) {
    bandwidth = Math.max(bandwidth, rate(size, duration));
    bytes += size;
    ticks += duration;
  }
  return { bandwidth, averageBandwidth: rate(bytes, ticks) };
}

async function writeFolder(sink: OutputSink, folder: string, request: FragmentsRequest): Promise<WrittenFragments> {
  const { timescale } = request.encoded;
  const written = await (request.singleFile ? writeSingleFile : writeSeparateFiles)(sink, folder, request);
  return { folder, timescale, ...written, ...measureBandwidth(written.segments, timescale) };
}

interface MadeSegment {
  readonly data: Uint8Array;
  readonly start: number;
  readonly duration: number;
}

function* makeSegments({ encoded, plan, origin, singleFile, progress }: FragmentsRequest): Generator<MadeSegment> {
  const write = mediaSegmentWriter(encoded.timescale, { origin, standalone: !singleFile });
  const intervals = segmentsOf(plan);
  let done = 0;
  for (const samples of encoded.segments()) {
    const interval = intervals.next();
    if (interval.done) throw new Error('the track was encoded by another plan');
    const start = toTicks(interval.value.start, encoded.timescale);
    yield { data: write(samples), start, duration: toTicks(interval.value.end, encoded.timescale) - start };
    progress?.(++done / (plan.edges.length - 1));
  }
}

async function writeSeparateFiles(sink: OutputSink, folder: string, request: FragmentsRequest): Promise<Parts> {
  const header = writeInitSegment(request.encoded, request.track);
  const init = { path: `${folder}/init.mp4`, offset: 0, size: header.length };
  await sink.write(init.path, header);
  const segments: WrittenSegment[] = [];
  for (const { data, start, duration } of makeSegments(request)) {
    const path = `${folder}/${segments.length + 1}.m4s`;
    segments.push({ path, offset: 0, size: data.length, start, duration });
    await sink.write(path, data);
  }
  return { init, segments };
}

async function writeSingleFile(sink: OutputSink, folder: string, request: FragmentsRequest): Promise<Parts> {
  const path = `${folder}/track.mp4`;
  const measured: MeasuredSegment[] = [];
  let kept: MadeSegment[] | undefined = [];
  let total = 0;
  for (const segment of makeSegments(request)) {
    measured.push({ size: segment.data.length, start: segment.start, duration: segment.duration });
    total += segment.data.length;
    if (total > KEPT_BYTES) kept = undefined;
    kept?.push(segment);
  }

  const header = writeInitSegment(request.encoded, request.track);
  const { head, parts } = layOutSingleFile(path, header, request.encoded.timescale, request.origin ?? 0n, measured);
  const again = { ...request, progress: () => request.progress?.(1) };
  await writeInBatches(sink, path, head, kept ?? makeSegments(again));
  return parts;
}

/** What comes before the segments in a single file, and where everything then lies. */
export function layOutSingleFile(
  path: string,
  header: Uint8Array,
  timescale: number,
  origin: bigint,
  measured: readonly MeasuredSegment[],
): { head: Uint8Array; parts: Parts } {
  const index = writeSegmentIndex(timescale, origin + BigInt(measured[0]?.start ?? 0), measured);
  let end = header.length + index.length;
  const parts = {
    init: { path, offset: 0, size: header.length },
    index: { path, offset: header.length, size: index.length },
    segments: measured.map(({ size, start, duration }) => ({
      path,
      offset: (end += size) - size,
      size,
      start,
      duration,
    })),
  };
  return { head: Buffer.concat([header, index]), parts };
}

async function writeInBatches(
  sink: OutputSink,
  path: string,
  head: Uint8Array,
  segments: Iterable<MadeSegment>,
): Promise<void> {
  const file = await sink.stage(path);
  try {
    let batch = [head];
    let size = head.length;
    for (const { data } of segments) {
      if (size >= BATCH_BYTES) {
        await file.write(Buffer.concat(batch));
        [batch, size] = [[], 0];
      }
      batch.push(data);
      size += data.length;
    }
    await file.write(Buffer.concat(batch));
    await file.commit();
  } catch (error) {
    await file.discard();
    throw error;
  }
}
