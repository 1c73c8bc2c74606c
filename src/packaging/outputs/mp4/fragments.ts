import type { OutputSink } from '../../../bytes/sink.js';
import { mediaSegmentWriter, writeInitSegment, type TrackLabels } from '../../../containers/mp4/write/fragmented.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { toTicks } from '../../../model/time.js';
import { segmentsOf, type SegmentPlan } from '../../../model/timeline.js';
import type { OutputSetting } from '../output.js';
import { samePlan, SharedFolders } from '../folders/shared-folders.js';
import { withStaged } from './staged-files.js';
import {
  layOutSingleFile,
  measureBandwidth,
  type MeasuredSegment,
  type Parts,
  type WrittenFragments,
  type WrittenSegment,
} from './written-track.js';

export interface FragmentsRequest {
  readonly track: TrackLabels;
  /** The track, encoded by `plan`. */
  readonly encoded: EncodedTrack;
  readonly plan: SegmentPlan;
  /** One file with a `sidx` instead of a file for each segment. */
  readonly singleFile?: boolean;
  readonly folder: string;
  /** Takes the share of this track that is done. */
  readonly progress?: (fraction: number) => void;
}

/** Up to this many bytes, a single file's segments are kept while their index is made, rather than encoded twice. */
const KEPT_BYTES = 16 * 1024 * 1024;
const BATCH_BYTES = 256 * 1024;

/**
 * Writes a track's segments. Outputs of one job that ask for the same thing share one copy. One that asks for the same
 * folder with other edges gets `<folder>-2`, so always take paths from the result.
 */
export function writeFragments(
  { job, sink }: Pick<OutputSetting, 'job' | 'sink'>,
  request: FragmentsRequest,
): Promise<WrittenFragments> {
  return folders.claim(job, request.folder, request, (folder) => writeFolder(sink, folder, request));
}

const givesSameFiles = (a: FragmentsRequest, b: FragmentsRequest): boolean =>
  (a.singleFile ?? false) === (b.singleFile ?? false) &&
  samePlan(a.plan, b.plan) &&
  Buffer.compare(writeInitSegment(a.encoded, a.track), writeInitSegment(b.encoded, b.track)) === 0;

const folders = new SharedFolders<FragmentsRequest, WrittenFragments>(givesSameFiles);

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

function* makeSegments({ encoded, plan, singleFile, progress }: FragmentsRequest): Generator<MadeSegment> {
  const write = mediaSegmentWriter(encoded.timescale, { standalone: !singleFile });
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
  const { head, parts } = layOutSingleFile(path, header, request.encoded.timescale, measured);
  const again = { ...request, progress: () => request.progress?.(1) };
  await withStaged(sink, [path], async ([file]) => {
    for (const batch of inBatches(head, kept ?? makeSegments(again))) await file?.write(batch);
  });
  return parts;
}

function* inBatches(head: Uint8Array, segments: Iterable<MadeSegment>): Generator<Buffer> {
  let batch = [head];
  let size = head.length;
  for (const { data } of segments) {
    if (size >= BATCH_BYTES) {
      yield Buffer.concat(batch);
      [batch, size] = [[], 0];
    }
    batch.push(data);
    size += data.length;
  }
  yield Buffer.concat(batch);
}
