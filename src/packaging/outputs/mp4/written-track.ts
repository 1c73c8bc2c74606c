import { writeSegmentIndex } from '../../../containers/mp4/segment-index.js';

/** Some bytes of an output file, or all of them. `path` counts from the output folder. */
export interface FilePart {
  readonly path: string;
  readonly offset: number;
  readonly size: number;
}

export interface WrittenSegment extends FilePart {
  /** In the track's ticks. */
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

export type Parts = Pick<WrittenFragments, 'init' | 'index' | 'segments'>;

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

/** What comes before the segments in a single file, and where everything then lies. */
export function layOutSingleFile(
  path: string,
  header: Uint8Array,
  timescale: number,
  measured: readonly MeasuredSegment[],
): { head: Uint8Array; parts: Parts } {
  const index = writeSegmentIndex(timescale, BigInt(measured[0]?.start ?? 0), measured);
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
