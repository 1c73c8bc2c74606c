import { gapsBetween, warnOfGaps, warnOfPackets } from '../../../containers/rtp/losses.js';
import { placeInTime } from '../../../containers/rtp/programme-time.js';
import type { Reception } from '../../../containers/rtp/receiver.js';
import { endpointName, type Session } from '../../../containers/rtp/session.js';
import { unpackUnits } from '../../../containers/rtp/unpack-units.js';
import type { ReadContext } from '../../../formats/format.js';
import { choose } from '../../../formats/selection.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Interval } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { decodeTrack } from '../../codecs.js';

export interface ReceivedTrack {
  readonly subtitles: Subtitles;
  /** Where something may be missing. */
  readonly gaps: readonly Interval[];
}

/** The session that `select` names by its number, or the only one. */
export function chooseSession<T extends { readonly session: Session }>(all: readonly T[], context: ReadContext): T {
  const choices = all.map((each, at) => {
    const { carriage, port, flows } = each.session;
    const summary = [carriage.format, `port ${port}`, flows[0]?.language, flows[0]?.role].filter(Boolean).join(', ');
    return { select: String(at + 1), summary, each };
  });
  return choose(choices, context).each;
}

/** What arrived, as subtitles. Whatever did not is a warning. */
export async function receivedTrack(reception: Reception, diagnostics: Diagnostics): Promise<ReceivedTrack> {
  const { session, packets } = reception;
  const { carriage, own, flows } = session;
  warnOfPackets(reception, diagnostics);
  const { payloads, anchored } = placeInTime(reception, diagnostics);
  if (payloads.length === 0 || carriage.format === 'richmedia+xml') {
    const message = `no usable packet of payload type ${session.payloadType} came for ${endpointName(session)}`;
    throw diagnostics.error('rtp-nothing-received', message);
  }
  const stored = unpackUnits(payloads, session, carriage.config, diagnostics);
  // Another sender may leave silence without samples, so a gap there means something only where packets were lost.
  const gaps = own || packets.lost > 0 ? gapsBetween(stored.samples, anchored ? own?.duration : undefined) : [];
  warnOfGaps(gaps, diagnostics);
  const subtitles = await decodeTrack(stored, diagnostics);
  const { language, role = subtitles.role, label } = flows[0] ?? {};
  return { subtitles: { ...subtitles, language, role, label }, gaps };
}
