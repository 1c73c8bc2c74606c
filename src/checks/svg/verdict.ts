/** What 3GPP TS 26.430's restrictions and Level 5 limits say of a track of scenes. Times are in seconds. */
export interface SvgVerdict {
  readonly pass: boolean;
  readonly segments: readonly SvgSegment[];
}

/** What Table 1 limits in a scene. */
export interface SceneMeasures {
  readonly pathSegments: number;
  readonly textBytes: number;
  /** The most numbers in one dash array. */
  readonly dashArray: number;
  /** The most stops in one gradient. */
  readonly gradientStops: number;
  readonly nodes: number;
}

/** The measures are the largest of any scene that shows in the segment. */
export interface SvgSegment extends SceneMeasures {
  /** Counted from 1. */
  readonly number: number;
  readonly start: number;
  readonly end: number;
  /** True if no violation is an error. */
  readonly pass: boolean;
  readonly bitsPerSecond: number;
  readonly violations: readonly SvgViolation[];
}

export interface SvgViolation {
  readonly code: string;
  /** A warning is against what the standard only recommends. */
  readonly severity: 'error' | 'warning';
  /** What happened and what to do about it. */
  readonly message: string;
  readonly clause: string;
  readonly time: number;
  /** The scene's file and the line in it, where it came from a file. */
  readonly input?: string;
  readonly line?: number;
}
