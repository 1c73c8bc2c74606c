import type { Diagnostics } from '../model/diagnostics.js';
import type { EncodedTrack, StoredTrack } from '../model/sample.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Subtitles, TextTrack } from '../model/track.js';

/** Cues to samples. What the codec cannot say is a warning, once per kind. */
export type Encoder<Options = undefined> = (
  track: TextTrack,
  plan: SegmentPlan,
  diagnostics: Diagnostics,
  options?: Options,
) => EncodedTrack;

/** Samples to cues. A cue that was cut into several samples comes back whole. */
export type Decoder = (track: StoredTrack, diagnostics: Diagnostics) => Subtitles;
