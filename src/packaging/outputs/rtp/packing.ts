import type { Bundle } from '../../../containers/rtp/bundle.js';
import type { Carriage, Flow, PayloadFormat } from '../../../containers/rtp/session.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { fromSeconds } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { TextTrack } from '../../../model/track.js';
import { buildTextStream, type TextStream, type TextStreamOptions } from '../../../text-stream/stream.js';
import type { PreparedTrack } from '../../prepared-track.js';

const DESCRIPTION_PERIOD = fromSeconds(5);

export type TrackToSend = Pick<PreparedTrack, 'track' | 'diagnostics' | 'encode'>;

export interface Packing {
  /** One segment, on the RTP clock: a cue that is never cut cannot come back in part. */
  readonly plan: SegmentPlan;
  /** The largest payload. */
  readonly room: number;
  readonly textStream: TextStreamOptions;
}

/** A session that has no address yet. */
export interface PackedMedia {
  readonly carriage: Carriage;
  readonly flows: readonly Flow[];
  readonly bundles: readonly (readonly Bundle[])[];
}

export const flowOf = ({ id, language, role, label }: TextTrack): Flow => ({ contentId: 0, id, language, role, label });

export function streamOf(encoded: EncodedTrack, { plan, textStream }: Packing, format: PayloadFormat): TextStream {
  // Packets decide where samples are cut.
  const options = {
    ...textStream,
    unitSize: undefined,
    durationClock: plan.timescale,
    describeEvery: DESCRIPTION_PERIOD,
  };
  const stream = buildTextStream(encoded, plan, options);
  if (format === 'mpeg4-generic') return stream;
  // An SDP's layer has a sign, so it can say what a TextConfig cannot.
  return { ...stream, config: { ...stream.config, layer: 0 - (encoded.geometry?.layer ?? 0) } };
}
