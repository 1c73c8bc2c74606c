import type { Flicks } from '../../../model/time.js';
import { PAYLOAD_BYTES } from '../packet.js';
import { StreamId, writePesHeader } from '../pes.js';
import { writeSlHeader } from '../sync-layer.js';
import type { PacketWriter } from './packet-writer.js';

export type Carriage = 'sl' | 'direct' | 'teletext';

/** What is presented at one time: an access unit, or the lines of a teletext page. */
export interface Message {
  readonly time: Flicks;
  readonly payload: Uint8Array;
  /** The segment that it belongs to, counted from 0. */
  readonly segment: number;
  /** It only leaves the screen empty, so that no text is lost if it is late. */
  readonly blank: boolean;
}

/** One transport packet of text. Its times are flicks of programme time. */
export interface TextPacket {
  readonly carriage: Carriage;
  readonly writer: PacketWriter;
  readonly message: Message;
  /** Its share of the message's payload. */
  readonly from: number;
  readonly to: number;
  /** Any sooner, the receiver would have no room for it. */
  readonly earliest: number;
  /** Any later, this message or one behind it would miss its time. */
  readonly latest: number;
  /** When it should arrive. */
  readonly target: number;
  /** How long the receiver needs to take it in. */
  readonly intake: number;
}

/** When a packet of text has fully arrived, by the PCR of the stream as written. */
export type Arrivals = ReadonlyMap<TextPacket, number>;

/** PES_packet_length has 16 bits, so a longer access unit goes on in further PES packets. */
const PES_PAYLOAD_BYTES = 65_000;

/** The first stream_id_extension of ISO/IEC 14496-17 text. */
const TEXT_STREAM_EXTENSION = 0x02;

type HeaderWriter = (pts: number | undefined, payloadBytes: number, ends: boolean) => Uint8Array;

const HEADERS: Record<Carriage, HeaderWriter> = {
  sl(pts, payloadBytes, ends) {
    const sl = writeSlHeader(pts, ends);
    return Buffer.concat([writePesHeader({ streamId: StreamId.SlPacketized }, pts, sl.length + payloadBytes), sl]);
  },
  direct: (pts, payloadBytes) =>
    writePesHeader({ streamId: StreamId.Extended, streamIdExtension: TEXT_STREAM_EXTENSION }, pts, payloadBytes),
  // ETSI EN 300 472, 4.2 fixes the header's length, so that data units never straddle packets.
  teletext: (pts, payloadBytes) =>
    writePesHeader({ streamId: StreamId.Private1, headerDataBytes: 0x24 }, pts, payloadBytes),
};

const headerBytes = (carriage: Carriage, pts: number | undefined): number => HEADERS[carriage](pts, 0, true).length;

/** Gives where a packet that starts at byte `from` of a payload of `length` bytes ends, if it is filled. */
export function packetEnds(carriage: Carriage): (from: number, length: number) => number {
  const [first, further] = [headerBytes(carriage, 0), headerBytes(carriage, undefined)];
  return (from, length) => {
    const inPes = from % PES_PAYLOAD_BYTES;
    const header = inPes > 0 ? 0 : from === 0 ? first : further;
    return Math.min(from + PAYLOAD_BYTES - header, from - inPes + PES_PAYLOAD_BYTES, length);
  };
}

/** `pts` stands for the message's time on the clock that is in force where the packet goes. */
export function writeTextPacket(out: Buffer, at: number, packet: TextPacket, pts: number): void {
  const { carriage, writer, message, from, to } = packet;
  const part = message.payload.subarray(from, to);
  if (from % PES_PAYLOAD_BYTES > 0) {
    writer.pes(out, at, part, false);
    return;
  }
  const left = message.payload.length - from;
  const header = HEADERS[carriage](
    from === 0 ? pts : undefined,
    Math.min(left, PES_PAYLOAD_BYTES),
    left <= PES_PAYLOAD_BYTES,
  );
  writer.pes(out, at, Buffer.concat([header, part]), true);
}
