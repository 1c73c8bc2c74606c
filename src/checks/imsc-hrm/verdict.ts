/** What the IMSC Hypothetical Render Model says of a track, as it stands in a report. Times are in seconds. */
export interface HrmVerdict {
  readonly pass: boolean;
  readonly segments: readonly HrmSegment[];
}

export interface HrmSegment {
  /** Counted from 1. */
  readonly number: number;
  readonly start: number;
  readonly end: number;
  readonly pass: boolean;
  readonly violations: readonly HrmViolation[];
}

export interface HrmViolation {
  readonly code: 'hrm-paint-time' | 'hrm-glyph-cache';
  /** What happened and what to do about it. */
  readonly message: string;
  /** When the screen is due. */
  readonly time: number;
  /** In a job's report: the start of the newest cue on the screen. */
  readonly text?: string;
}
