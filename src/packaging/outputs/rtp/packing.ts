import type { Bundle } from '../../../containers/rtp/send/bundle.js';
import { packUnits, type Packing as UnitPacking } from '../../../containers/rtp/send/pack-units.js';
import { firstFragmentOf, type Carriage, type Flow, type PayloadFormat } from '../../../containers/rtp/session.js';
import type { EncodedTrack } from '../../../model/sample.js';
import { fromSeconds } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { TextTrack } from '../../../model/track.js';
import type { TextConfig } from '../../../text-stream/config.js';
import { FIRST_OUT_OF_BAND_INDEX, IN_BAND_INDICES } from '../../../text-stream/description-window.js';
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

export interface PackedUnits {
  readonly config: TextConfig;
  readonly bundles: readonly Bundle[];
  readonly copies: boolean;
}

export interface UnitOptions extends Pick<UnitPacking, 'contentId' | 'isPicture'> {
  readonly format: PayloadFormat;
  /** How many descriptions the SDP lists for the session's earlier flows. */
  readonly listed?: number;
}

/** A track whose samples are laid out as those of tx3g, as text units in packets. */
export function packTrack(encoded: EncodedTrack, packing: Packing, options: UnitOptions): PackedUnits {
  const { format, listed = 0, contentId, isPicture } = options;
  const { config, accessUnits, copies } = streamOf(encoded, packing);
  const moved = <T extends { readonly index: number }>(each: T): T =>
    each.index < IN_BAND_INDICES || listed === 0 ? each : { ...each, index: each.index + listed };
  const descriptions = config.descriptions.map(moved);
  const framing = { unitSize: packing.room, firstFragment: firstFragmentOf(format), contentId, isPicture };
  // An SDP's layer has a sign, so it can say what a TextConfig cannot.
  const layer = format === 'mpeg4-generic' ? config.layer : 0 - (encoded.geometry?.layer ?? 0);
  return {
    config: { ...config, descriptions, layer },
    bundles: packUnits(accessUnits.map(moved), descriptions, framing),
    copies,
  };
}

/**
 * With `both`, samples name in-band descriptions and the SDP lists copies. Descriptions too many or too large to keep
 * their indices have no copies: then only the first is in the SDP.
 */
function streamOf(encoded: EncodedTrack, { plan, textStream }: Packing): TextStream & { readonly copies: boolean } {
  // Packets decide where samples are cut.
  const options = {
    ...textStream,
    unitSize: undefined,
    durationClock: plan.timescale,
    describeEvery: DESCRIPTION_PERIOD,
  };
  if (options.descriptions === 'both') {
    const { config, accessUnits } = buildTextStream(encoded, plan, { ...options, descriptions: 'in-band' });
    const opening = accessUnits[0]?.descriptions ?? [];
    if (encoded.descriptions.every((_, at) => opening[at]?.index === 1 + at)) {
      const descriptions = opening.map(({ data }, at) => ({ index: FIRST_OUT_OF_BAND_INDEX + at, data }));
      return { config: { ...config, carriage: 'both', descriptions }, accessUnits, copies: true };
    }
  }
  return { ...buildTextStream(encoded, plan, options), copies: false };
}
