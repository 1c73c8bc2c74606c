/** What the Hypothetical Text Decoder says of a track, as it stands in a report. Times are in seconds. */
export interface HtdVerdict {
  readonly pass: boolean;
  readonly segments: readonly HtdSegment[];
}

export interface HtdSegment {
  /** Counted from 1. */
  readonly number: number;
  readonly start: number;
  readonly end: number;
  readonly pass: boolean;
  readonly peakBufferBytes: number;
  /** The least time by which a sample of this segment is complete before it is shown; negative when one is late. */
  readonly marginSeconds: number;
  /** What a receiver that tunes in at this segment needs. */
  readonly prerollSeconds: number;
  readonly violations: readonly HtdViolation[];
}

export interface HtdViolation {
  readonly code: string;
  /** What happened and what to do about it. */
  readonly message: string;
  /** When the sample is shown. */
  readonly time: number;
  /** The sample's size. */
  readonly bytes?: number;
  readonly lateSeconds?: number;
  /** The start of the sample's text. */
  readonly text?: string;
}
