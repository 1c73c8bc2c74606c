import { RTP_HEADER_BYTES, TIMESTAMP_WRAP } from '../../../containers/rtp/packet.js';
import type { PackedSession } from '../../../containers/rtp/send/schedule.js';
import type { Endpoint } from '../../../containers/rtp/session.js';
import { blaming, CuepackError } from '../../../model/diagnostics.js';
import { fromTicks, toTicks, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { TextStreamOptions } from '../../../text-stream/stream.js';
import { graphicsCodecOf } from '../../codecs.js';
import { planEnd } from '../../plan.js';
import type { RtpSettings } from '../rtp-options.js';
import { packDims, packTigr } from './pack-graphics.js';
import { flowOf, packTrack, type PackedMedia, type Packing, type TrackToSend } from './packing.js';

export type { TrackToSend } from './packing.js';

/** RFC 4396's advice. At this rate the longest programme fits the timestamp. */
const DEFAULT_CLOCK = 1000;

export interface SessionSetting extends RtpSettings {
  readonly to: Endpoint;
  readonly duration: Flicks;
  readonly textStream?: TextStreamOptions;
  readonly progress?: (fraction: number) => void;
}

/** Every packet of every track, so that whatever cannot be sent is refused before anything is. */
export async function packSessions(tracks: readonly TrackToSend[], setting: SessionSetting): Promise<PackedSession[]> {
  const { to, mtu, payloadType, textStream } = setting;
  const clock = textStream?.durationClock ?? DEFAULT_CLOCK;
  const lastTick = toTicks(setting.duration, clock);
  const plan: SegmentPlan = { edges: [ZERO, fromTicks(lastTick, clock)], timescale: clock };
  const packing: Packing = {
    plan,
    room: mtu - RTP_HEADER_BYTES,
    textStream: { ...textStream, descriptions: setting.descriptions ?? textStream?.descriptions ?? 'out-of-band' },
  };
  if (lastTick >= TIMESTAMP_WRAP) {
    const hours = (TIMESTAMP_WRAP / clock / 3600).toFixed(1);
    const message = `at ${clock} Hz the timestamp wraps after ${hours} hours, and a receiver that joins later has its times too early`;
    tracks[0]?.diagnostics.warn('rtp-timestamp-wraps', message);
  }

  const media: PackedMedia[] = [];
  const pictures = tracks.filter(({ track }) => graphicsCodecOf(track) === 'tigr');
  for (const [position, each] of tracks.entries()) {
    const codec = graphicsCodecOf(each.track);
    if (each === pictures[0]) media.push(...(await packTigr(pictures, packing)));
    else if (codec !== 'tigr') {
      const pack = () => (codec === 'dims' ? packDims(each, packing) : packText(each, setting.payload, packing));
      media.push(await blaming(each.track.input, pack));
    }
    setting.progress?.((position + 1) / tracks.length);
  }
  if (to.port + 2 * media.length > 0x10000) {
    throw new CuepackError(
      'rtp-port-invalid',
      `${media.length} sessions take two ports each, which do not fit from ${to.port} on`,
    );
  }
  const own = { duration: planEnd(plan) };
  return media.map(({ carriage, flows, bundles }, at) => {
    const port = to.port + 2 * at;
    return {
      session: { host: to.host, port, rtcpPort: port + 1, payloadType, clock, carriage, flows, own },
      mtu,
      bundles,
    };
  });
}

async function packText(text: TrackToSend, format: RtpSettings['payload'], packing: Packing): Promise<PackedMedia> {
  const encoded = await text.encode('tx3g', packing.plan);
  const { config, bundles, copies } = packTrack(encoded, packing, { format });
  return { carriage: { format, config }, flows: [{ ...flowOf(text.track), copies }], bundles: [bundles] };
}
