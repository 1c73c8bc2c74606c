import type { Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { fromTicks, toTicks, type Flicks } from '../../../model/time.js';
import { TIMESTAMP_WRAP, wrapped } from '../packet.js';
import type { HeldPayload, Reception } from './receiver.js';

/** How far past the SDP's duration a packet may follow the one before, since the SDP may be that of a shorter cut. */
const OVERRUN_SECONDS = 600;
/** Of the first packets, one is surely sound. */
const WITNESSES = 3;

export interface TimedPayload extends HeldPayload {
  readonly time: Flicks;
}

export interface Timeline {
  /** In order of time, then of sending. */
  readonly payloads: readonly TimedPayload[];
  /** Whether the times are the sender's programme time; otherwise they count from the earliest packet. */
  readonly anchored: boolean;
}

export function placeInTime(reception: Reception, diagnostics: Diagnostics): Timeline {
  const { clock, own } = reception.session;
  const sorted = reception.payloads.toSorted(
    (a, b) => a.ticks - b.ticks || (a.sequences[0] ?? 0) - (b.sequences[0] ?? 0),
  );
  const longest = LIMITS.programmeHours * 3600 * clock;
  const stated = statedOrigin(reception);
  const middle = sorted[sorted.length >> 1]?.ticks ?? 0;
  const origin = stated ?? sorted.find(({ ticks }) => middle - ticks <= longest)?.ticks ?? 0;
  if (stated === undefined && sorted.length > 0) {
    const why = own
      ? 'the timestamps do not fit the programme in the SDP'
      : 'the SDP does not say when the programme starts';
    diagnostics.warn('rtp-origin-unknown', `${why}, so times count from the earliest packet; an offset moves them`);
  }

  const payloads: TimedPayload[] = [];
  let reach = own && stated !== undefined ? toTicks(own.duration, clock) : longest;
  for (const payload of sorted) {
    const ticks = payload.ticks - origin;
    if (ticks < 0 || ticks > Math.min(reach + OVERRUN_SECONDS * clock, longest)) continue;
    reach = Math.max(reach, ticks);
    payloads.push({ ...payload, time: fromTicks(ticks, clock) });
  }
  if (payloads.length < sorted.length) {
    const message = `packets with timestamps far outside the programme are dropped: ${sorted.length - payloads.length}`;
    diagnostics.warn('rtp-timestamp-wild', message);
  }
  return { payloads, anchored: stated !== undefined };
}

/** A gateway may have rewritten timestamps or the SSRC, which shows as a time outside the programme. */
function statedOrigin({ session: { own, clock }, ssrc = 0, payloads }: Reception): number | undefined {
  if (!own) return undefined;
  const elapsed = ({ ticks }: HeldPayload): number => wrapped(ticks - ssrc, TIMESTAMP_WRAP);
  const witness = payloads.slice(0, WITNESSES).find((each) => elapsed(each) <= toTicks(own.duration, clock));
  return witness && witness.ticks - elapsed(witness);
}
