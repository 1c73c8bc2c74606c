import {
  gapsIn,
  warnOfGaps,
  warnOfLostEnd,
  warnOfPackets,
  type UnpackedFlow,
} from '../../../containers/rtp/receive/losses.js';
import { placeInTime, type TimedPayload } from '../../../containers/rtp/receive/programme-time.js';
import type { Reception } from '../../../containers/rtp/receive/receiver.js';
import { unpackScenes } from '../../../containers/rtp/receive/unpack-scenes.js';
import { unpackUnits } from '../../../containers/rtp/receive/unpack-units.js';
import { endpointName, type Flow, type Session } from '../../../containers/rtp/session.js';
import { asTigrSamples, soundTigrEntry } from '../../../containers/rtp/tigr-payload.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Interval } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { decodeTrack } from '../../codecs.js';

export interface ReceivedTrack {
  readonly subtitles: Subtitles;
  /** Where something may be missing, in order. */
  readonly gaps: readonly Interval[];
}

/** What arrived of one flow, as subtitles. Whatever did not is a warning. */
export async function receivedTrack(
  reception: Reception,
  flow: Flow,
  diagnostics: Diagnostics,
): Promise<ReceivedTrack> {
  const { session } = reception;
  warnOfPackets(reception, diagnostics);
  const { payloads, anchored } = placeInTime(reception, diagnostics);
  if (payloads.length === 0) {
    const message = `no usable packet of payload type ${session.payloadType} came for ${endpointName(session)}`;
    throw diagnostics.error('rtp-nothing-received', message);
  }
  const unpacked = unpack(payloads, session, flow, diagnostics);
  const { track, doubtful } = unpacked;
  const gaps = gapsIn(unpacked, reception, anchored ? session.own?.duration : undefined);
  warnOfGaps(gaps, doubtful, diagnostics);
  if (!anchored) warnOfLostEnd(unpacked, reception, diagnostics);
  const subtitles = await decodeTrack(track, diagnostics);
  const { language, role = subtitles.role, label } = flow;
  return {
    subtitles: { ...subtitles, language, role, label },
    gaps: [...gaps, ...doubtful].sort((a, b) => a.start - b.start),
  };
}

function unpack(
  payloads: readonly TimedPayload[],
  session: Session,
  flow: Flow,
  diagnostics: Diagnostics,
): UnpackedFlow {
  const { carriage } = session;
  if (carriage.format === 'richmedia+xml') return unpackScenes(payloads, session, carriage.parameters, diagnostics);
  const { config } = carriage;
  if (carriage.format !== 'timedgraphics') return unpackUnits(payloads, { session, flow, config, diagnostics });
  const { contentId, copies } = flow;
  const descriptions = config.descriptions.filter(
    ({ data }) => !copies || soundTigrEntry(data)?.contentId === contentId,
  );
  const isDescription = (data: Uint8Array): boolean => soundTigrEntry(data) !== undefined;
  const unpacking = { session, flow, config: { ...config, descriptions }, diagnostics, contentId, isDescription };
  const unpacked = unpackUnits(payloads, unpacking);
  return { ...unpacked, track: asTigrSamples(unpacked.track, contentId) };
}
