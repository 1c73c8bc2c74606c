import { runHtd } from '../../checks/htd/htd.js';
import type { HtdVerdict } from '../../checks/htd/verdict.js';
import { encodeTx3g, type Tx3gOptions } from '../../codecs/tx3g/encode.js';
import { CuepackError, Diagnostics } from '../../model/diagnostics.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { buildTextStream, type TextStream, type TextStreamOptions } from '../../text-stream/stream.js';

export interface StreamSettings {
  readonly tx3g?: Tx3gOptions;
  readonly textStream?: TextStreamOptions;
}

export interface Assessment {
  readonly verdict: HtdVerdict;
  /** Absent where a sample is too large for any stream to carry. */
  readonly stream?: TextStream;
  /** The stream as it was judged, which is not always one that can be written. */
  readonly measured: TextStream;
}

const TOO_LARGE = ['tx3g-sample-too-large', 'ttu-sample-too-large'];

/** What tx3g cannot say is no loss to a track that is only judged, so nothing is warned of. */
export function measureStream(
  track: TextTrack,
  plan: SegmentPlan,
  settings: StreamSettings,
  measureOnly = true,
): TextStream {
  const encoded = encodeTx3g(track, plan, new Diagnostics(track.input), { ...settings.tx3g, measureOnly });
  return buildTextStream(encoded, plan, { ...settings.textStream, measureOnly });
}

/** The HTD's verdict on a track. A sample too large to be written is a violation, not an error. */
export function assessTrack(track: TextTrack, plan: SegmentPlan, settings: StreamSettings = {}): Assessment {
  let stream: TextStream | undefined;
  try {
    stream = measureStream(track, plan, settings, false);
  } catch (error) {
    if (!(error instanceof CuepackError && TOO_LARGE.includes(error.code))) throw error;
  }
  const measured = stream ?? measureStream(track, plan, settings);
  return { verdict: runHtd(measured, plan), stream, measured };
}
