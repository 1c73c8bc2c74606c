import { toTicks, type Flicks } from '../../../model/time.js';
import { SEQUENCE_WRAP, TIMESTAMP_WRAP, wrapped, writeRtpPacket } from '../packet.js';
import { writeRtcp } from '../rtcp.js';
import type { Endpoint } from '../session.js';
import type { Payload } from './bundle.js';
import { departures, merged, type Departure, type Pacing, type PackedSession } from './schedule.js';

/** What RFC 3550 has a sender choose at random. The SSRC is also the timestamp of programme time 0. */
export interface Identity {
  readonly ssrc: number;
  readonly firstSequence: number;
  readonly cname: string;
}

export interface Datagram extends Endpoint {
  readonly data: Uint8Array;
}

/** Numbers a session's packets, and counts them for its reports. */
export class Sender {
  packets = 0;
  private octets = 0;
  /** How many packets went before each of these. */
  private readonly positions = new WeakMap<Payload, number>();

  constructor(
    readonly packed: PackedSession,
    readonly identity: Identity,
  ) {}

  /** `wallClock` is the departure's time in milliseconds since 1970. */
  datagrams(departure: Departure, wallClock: number): Datagram[] {
    const { host, port, rtcpPort, payloadType, clock, carriage } = this.packed.session;
    const { ssrc, firstSequence, cname } = this.identity;
    const stamp = (time: Flicks): number => wrapped(ssrc + toTicks(time, clock), TIMESTAMP_WRAP);
    if (departure.kind !== 'packets') {
      const report = { ssrc, wallClock, timestamp: stamp(departure.at), packets: this.packets, octets: this.octets };
      return [{ host, port: rtcpPort, data: writeRtcp(report, cname, departure.kind === 'bye', this.packed.mtu) }];
    }
    const timestamp = stamp(departure.time);
    // Only sequence numbers order the pieces of a DIMS unit, so a copy can fill a hole only under the same number.
    const keepsNumbers = carriage.format === 'richmedia+xml';
    return departure.payloads.map((each) => {
      const { marker, data: payload } = each;
      let position = departure.repeated ? this.positions.get(each) : undefined;
      if (position === undefined) {
        position = this.packets++;
        this.octets += payload.length;
        if (keepsNumbers) this.positions.set(each, position);
      }
      const sequence = (firstSequence + position) % SEQUENCE_WRAP;
      return { host, port, data: writeRtpPacket({ marker, payloadType, sequence, timestamp, ssrc, payload }) };
    });
  }
}

export type Turn = Departure & { readonly sender: Sender };

/** The departures of all the senders, in order. */
export const turnsOf = (senders: readonly Sender[], pacing: Pacing): Iterable<Turn> =>
  merged(
    senders.map(function* (sender): Generator<Turn, void> {
      for (const departure of departures(sender.packed, pacing)) yield { ...departure, sender };
    }),
  );

/** A sender's line in a report. */
export const describeSender = ({ packed: { session }, identity, packets }: Sender) => ({
  port: session.port,
  payload: session.carriage.format,
  clock: session.clock,
  tracks: session.flows.map(({ id, contentId }) => ({ id, contentId })),
  originTimestamp: identity.ssrc,
  packets,
});
