import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import type { SampleFormat } from '../../model/sample.js';
import type { Flicks } from '../../model/time.js';
import type { TimedSample } from '../mp4/write/timed-samples.js';
import type { Pes } from '../ts/read/demux.js';
import type { TsProgramme } from '../ts/read/programme.js';

/** What a manifest says of a video or audio track. */
export type MediaFacts = { readonly codecs: string } & (
  | {
      readonly kind: 'video';
      readonly width: number;
      readonly height: number;
      /** Such as `25` or `30000/1001`. */
      readonly frameRate: string;
      /** Such as `1:1`. */
      readonly sar: string;
      /** Whether any key frame is no IDR picture, or is shown after pictures that follow it. */
      readonly openGroups: boolean;
    }
  | { readonly kind: 'audio'; readonly sampleRate: number; readonly channels: number }
);

export interface TrackSummary {
  readonly facts: MediaFacts;
  readonly format: SampleFormat;
  /** Decode times cannot be negative, so they run this many ticks late, and an edit takes that back. */
  readonly mediaStart: number;
}

/** A segment's samples. `start` and `duration` are ticks of programme time. */
export interface Cut {
  readonly samples: readonly TimedSample[];
  readonly start: number;
  readonly duration: number;
}

export interface RemuxSetting {
  readonly programme: TsProgramme;
  /** Where to cut, in programme time. */
  readonly edges: readonly Flicks[];
  readonly diagnostics: Diagnostics;
}

/** Turns one elementary stream into segments. It holds no more than the segment that it is filling. */
export interface TrackRemuxer {
  /** Segments that are ready; the caller takes them out. */
  readonly cuts: Cut[];
  push(pes: Pes): void;
  end(): TrackSummary;
}

export const cannotRemux = (cause: string, { input }: Diagnostics, offset?: number): CuepackError =>
  new CuepackError(
    'media-codec-unsupported',
    `${cause}; package the programme with another tool, then add the text to its manifest with --attach`,
    { input, offset },
  );

const LARGEST_SEGMENT_MIB = 1024;

/** The samples of the segment that is being filled. */
export class OpenSegment {
  private samples: TimedSample[] = [];
  private bytes = 0;
  private start = 0;
  private nextEdge = 1;

  /** `edges` are in the track's ticks. */
  constructor(
    private readonly edges: readonly number[],
    private readonly cuts: Cut[],
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Whether an edge inside the programme is still to come. */
  get owesCut(): boolean {
    return this.nextEdge < this.edges.length - 1;
  }

  /** Says that a sample shown at `time` comes next and can start a segment. It does if an edge has been reached. */
  offerCut(time: number): void {
    const before = this.nextEdge;
    while (this.owesCut && (this.edges[this.nextEdge] ?? Infinity) <= time) this.nextEdge++;
    if (this.samples.length === 0) this.start = Math.max(time, 0);
    else if (this.nextEdge > before) this.close(time);
  }

  add(sample: TimedSample): void {
    this.samples.push(sample);
    this.bytes += sample.data.length;
    if (this.bytes <= LARGEST_SEGMENT_MIB * 2 ** 20) return;
    const message = `a media segment is past the limit of ${LARGEST_SEGMENT_MIB} MiB; it needs a shorter segment duration or more key frames`;
    throw this.diagnostics.error('limit-segment-size', message);
  }

  close(end: number): void {
    if (this.samples.length > 0)
      this.cuts.push({ samples: this.samples, start: this.start, duration: Math.max(end - this.start, 1) });
    [this.samples, this.bytes, this.start] = [[], 0, end];
  }
}
