import type { Diagnostics } from '../model/diagnostics.js';
import type { EncodedTrack } from '../model/sample.js';
import type { Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { TextTrack } from '../model/track.js';
import type { TextStream } from '../text-stream/stream.js';

export type CodecName = 'wvtt' | 'stpp' | 'tx3g' | 'tigr' | 'dims';

/** A track that has been read, placed on the programme's timeline, checked and, if asked, repaired. */
export interface PreparedTrack {
  readonly track: TextTrack;
  /** Already about the track's input. */
  readonly diagnostics: Diagnostics;
  /** The very units that the HTD judged, cut by the job's plan. For a track of pictures it throws a refusal. */
  stream(): TextStream;
  /** The track in a codec, with the job's options. A codec that cannot carry the track is refused by name. */
  encode(codec: CodecName, plan: SegmentPlan): Promise<EncodedTrack>;
  /** For outputs that write `track` themselves as `webvtt`, `ttml`, `teletext`…: warns of what only the input's format can say. */
  warnOfLosses(format: string): void;
  /** The same track on a title's own clock, which reads `by` at programme time 0. Plans for it begin there. */
  delayed(by: Flicks): PreparedTrack;
}
