import { createHash } from 'node:crypto';
import { readRtpPacket, TIMESTAMP_WRAP, unwrapped, type RtpPacket } from './packet.js';
import { looksLikeRtcp, readRtcp } from './rtcp.js';
import { SequenceCounter } from './sequence.js';
import type { Session } from './session.js';
import { soundPayload } from './sound-payload.js';

export const MOST_HELD_BYTES = 256 * 1024 * 1024;
/** What holding a payload costs beyond its bytes, and what noting one more copy of it does. */
const [PAYLOAD_COST, COPY_COST] = [256, 8];
const MOST_SOURCES = 8;

/** A payload, however often it came. */
export interface HeldPayload {
  /** The RTP timestamp without its wraps. */
  readonly ticks: number;
  readonly marker: boolean;
  readonly data: Uint8Array;
  /** Without their wraps. Only DIMS, whose pieces have no numbers of their own, keeps more than the first. */
  readonly sequences: number[];
}

export interface PacketCounts {
  readonly received: number;
  readonly lost: number;
  readonly duplicates: number;
  readonly reordered: number;
  /** New packets whose payload had come before. */
  readonly repeats: number;
  readonly malformed: number;
  /** Of another source or payload type. */
  readonly foreign: number;
  /** For which there was no more room. */
  readonly overflowed: number;
}

export interface Reception {
  readonly session: Session;
  readonly ssrc?: number;
  /** In order of arrival. */
  readonly payloads: readonly HeldPayload[];
  readonly packets: PacketCounts;
  readonly saidBye: boolean;
}

class Source {
  readonly numbers = new SequenceCounter();
  readonly held = new Map<string, HeldPayload>();
  received = 0;
  repeats = 0;
  sent = 0;
  bytes = 0;
  saidBye = false;
  ticks?: number;

  constructor(readonly ssrc: number) {}
}

/** Takes a session's datagrams in any order. Of several sources it follows the one that sends most, so a stray packet cannot take over. */
export class Receiver {
  private readonly sources = new Map<number, Source>();
  private heldBytes = 0;
  private usable = 0;
  private malformed = 0;
  private otherTypes = 0;
  private overflowed = 0;

  constructor(
    readonly session: Session,
    private readonly room = MOST_HELD_BYTES,
  ) {}

  get saidBye(): boolean {
    return this.ranked()[0]?.saidBye ?? false;
  }

  get full(): boolean {
    return this.overflowed > 0;
  }

  /** Takes RTP or RTCP, and says whether it was a sign of life from a sender. It keeps no reference to `datagram`. */
  receive(datagram: Uint8Array): boolean {
    if (looksLikeRtcp(datagram)) return this.receiveRtcp(datagram);
    const packet = readRtpPacket(datagram);
    if (packet && packet.payloadType !== this.session.payloadType) {
      this.otherTypes++;
      return false;
    }
    const sound = packet && soundPayload(packet.payload, this.session.carriage);
    if (!sound || sound.damaged) this.malformed++;
    if (!packet || !sound) return false;
    if (sound.data.length === 0) {
      this.sources.get(packet.ssrc)?.numbers.count(packet.sequence);
      return false;
    }
    this.hold(this.sourceOf(packet.ssrc), packet, sound.data);
    return true;
  }

  reception(): Reception {
    const [leader] = this.ranked();
    const { numbers, received, repeats, sent, held, saidBye } = leader ?? new Source(0);
    const { session, malformed, overflowed } = this;
    const { duplicates, reordered } = numbers;
    const foreign = this.otherTypes + this.usable - received;
    const packets = {
      received,
      lost: numbers.lost(sent),
      duplicates,
      reordered,
      repeats,
      malformed,
      foreign,
      overflowed,
    };
    return { session, ssrc: leader?.ssrc, payloads: [...held.values()], packets, saidBye };
  }

  private receiveRtcp(datagram: Uint8Array): boolean {
    const news = readRtcp(datagram);
    if (!news) this.malformed++;
    for (const source of this.sources.values()) {
      source.sent = Math.max(source.sent, news?.reports.find(({ ssrc }) => ssrc === source.ssrc)?.packets ?? 0);
      source.saidBye ||= news?.leaving.includes(source.ssrc) ?? false;
    }
    return news?.reports.some(({ ssrc }) => this.sources.has(ssrc)) ?? false;
  }

  private hold(source: Source, { sequence: reading, timestamp, marker }: RtpPacket, data: Uint8Array): void {
    this.usable++;
    source.received++;
    const { sequence, duplicate } = source.numbers.count(reading);
    // Counting from the packet before, and not from the latest time, undoes the effect of a wild timestamp at once.
    const ticks = (source.ticks = unwrapped(timestamp, source.ticks ?? timestamp, TIMESTAMP_WRAP));
    const key = `${ticks} ${createHash('sha256').update(data).digest('base64')}`;
    const held = source.held.get(key);
    if (held && duplicate) return;
    if (!held) {
      if (this.afford(source, PAYLOAD_COST + data.length))
        source.held.set(key, { ticks, marker, data: new Uint8Array(data), sequences: [sequence] });
      return;
    }
    source.repeats++;
    if (this.session.carriage.format === 'richmedia+xml' && this.afford(source, COPY_COST))
      held.sequences.push(sequence);
  }

  private afford(source: Source, bytes: number): boolean {
    if (this.heldBytes + bytes > this.room) {
      this.overflowed++;
      return false;
    }
    this.heldBytes += bytes;
    source.bytes += bytes;
    return true;
  }

  private sourceOf(ssrc: number): Source {
    const known = this.sources.get(ssrc);
    if (known) return known;
    const quietest = this.ranked()[MOST_SOURCES - 1];
    if (quietest) {
      this.sources.delete(quietest.ssrc);
      this.heldBytes -= quietest.bytes;
    }
    const source = new Source(ssrc);
    this.sources.set(ssrc, source);
    return source;
  }

  private ranked(): Source[] {
    return [...this.sources.values()].sort((a, b) => b.received - a.received);
  }
}
