import type { ListedSegment } from '../../../manifests/hls/write.js';
import { subtract } from '../../../model/time.js';
import { segmentsOf, type SegmentPlan } from '../../../model/timeline.js';

/** Segments of text on one clock: a period of the video, as a rule. */
export interface TextRun {
  /** Its discontinuity sequence number. */
  readonly sequence: number;
  /** Its edges in programme time; for a filler, from 0. */
  readonly plan: SegmentPlan;
  /** The video's timestamp at the first edge, at 90 kHz. */
  readonly timestamp: number;
  /** What the playlist says of each segment. Players line playlists up by this, so it repeats the video's. */
  readonly listed: readonly Pick<ListedSegment, 'duration' | 'dateTime'>[];
  /** Whether it is not programme time, and shows nothing. */
  readonly filler: boolean;
}

export const wholeRun = (plan: SegmentPlan, timestamp: number): TextRun => ({
  sequence: 0,
  plan,
  timestamp,
  listed: Array.from(segmentsOf(plan), ({ start, end }) => ({ duration: subtract(end, start) })),
  filler: false,
});
