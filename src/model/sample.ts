import type { Flicks, Interval } from './time.js';

/** One sample as an MP4 file stores it. */
export interface Sample extends Interval {
  readonly data: Uint8Array;
  /** Which of the track's descriptions applies, counted from 0; the first when absent. */
  readonly description?: number;
  /** The sizes of the parts of `data`, where it holds a document and its images or fonts. */
  readonly subSamples?: readonly number[];
  /** Presentation time less media time, where a container moved the sample: times inside `data` are in media time. */
  readonly shift?: Flicks;
}

/** A track's size and position in pixels. As in `tkhd`, a smaller layer is nearer the viewer. */
export interface TrackGeometry {
  readonly width: number;
  readonly height: number;
  readonly x: number;
  readonly y: number;
  readonly layer: number;
}

/** What a codec and a container tell each other about a track, apart from its samples. */
export interface SampleFormat {
  /** The sample entry's type: `wvtt`, `stpp`, `tx3g`, `tigr` or `dims`. */
  readonly codec: string;
  /** `text`, `sbtl`, `subt` or `sdsm`; it decides the media header. */
  readonly handler: string;
  /** Whole sample entry boxes, size and type included. */
  readonly descriptions: readonly Uint8Array[];
  /** Ticks a second, for sample times in the container and for times inside samples, such as karaoke. */
  readonly timescale: number;
  readonly geometry?: TrackGeometry;
}

/** A track as a codec hands it to a container. */
export interface EncodedTrack extends SampleFormat {
  /** The RFC 6381 `codecs` value, such as `stpp.ttml.im1t`. */
  readonly codecs: string;
  /** CMAF media profile brands, such as `cwvt`. */
  readonly brands: readonly string[];
  /** For each segment of the plan, the samples that tile it. They are made as they are asked for, on every call. */
  segments(): Iterable<readonly Sample[]>;
}

/** A track as a container hands it to a codec: samples in order, in presentation time. */
export interface StoredTrack extends SampleFormat {
  readonly samples: readonly Sample[];
  /** Where the container began a segment, and so may have cut a sample in two; absent if it cannot tell. */
  readonly cuts?: readonly Flicks[];
}
