import { createHash } from 'node:crypto';
import { readRtpPacket, TIMESTAMP_WRAP, unwrapped, type RtpPacket } from '../packet.js';
import { looksLikeRtcp, readRtcp } from '../rtcp.js';
import type { Session } from '../session.js';
import { joinPieces } from './join-pieces.js';
import { SequenceCounter } from './sequence.js';
import { soundPayloads, type SoundPayload } from './sound-payload.js';

export const MOST_HELD_BYTES = 256 * 1024 * 1024;
/** What is counted beyond a payload's bytes: for itself, for each unit in it, and for each further copy. */
const Cost = { payload: 128, unit: 128, copy: 8 } as const;
const MOST_SOURCES = 8;

/** The bytes that are left to hold payloads in. Several receivers may share it. */
export interface Room {
  free: number;
}

/** A payload, however often it came. */
export interface HeldPayload {
  /** The RTP timestamp without its wraps. */
  readonly ticks: number;
  readonly marker: boolean;
  readonly data: Uint8Array;
  /** Whether units had to be left out of it. */
  readonly damaged: boolean;
  /** As in `SoundPayload`. */
  readonly piece?: Uint8Array;
  /** Of each copy, without their wraps. */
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
  /** Lost packets that the sender's reports count, and that are not known to precede the first that came. */
  readonly lostAtEnd: number;
  readonly saidBye: boolean;
}

class Source {
  readonly numbers = new SequenceCounter();
  readonly held = new Map<string, HeldPayload>();
  received = 0;
  repeats = 0;
  sent = 0;
  /** Packets that were sent before the first that came, as a packet that follows a report shows. */
  sentBefore = 0;
  bytes = 0;
  saidBye = false;
  ticks?: number;

  constructor(readonly ssrc: number) {}
}

/**
 * Takes a session's datagrams in any order. Of several sources it follows the one that sends most, so a stray packet
 * cannot take over.
 */
export class Receiver {
  private readonly sources = new Map<number, Source>();
  private usable = 0;
  private malformed = 0;
  private otherTypes = 0;
  private overflowed = 0;

  constructor(
    readonly session: Session,
    private readonly room: Room = { free: MOST_HELD_BYTES },
  ) {}

  get saidBye(): boolean {
    return this.leader()?.saidBye ?? false;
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
    const parts = packet ? soundPayloads(packet.payload, this.session.carriage) : [];
    if (!packet || parts.some(({ damaged, piece }) => damaged && !piece)) this.malformed++;
    if (!packet) return false;
    const usable = parts.filter(({ units, piece }) => units > 0 || piece);
    if (usable.length === 0) {
      this.sources.get(packet.ssrc)?.numbers.count(packet.sequence);
      return false;
    }
    // The place of a part that is left out has to show as a hole.
    const damaged = parts.some((part) => part.damaged);
    this.hold(
      this.sourceOf(packet.ssrc),
      packet,
      usable.map((part) => ({ ...part, damaged })),
    );
    return true;
  }

  reception(): Reception {
    const leader = this.leader();
    const { numbers, received, repeats, sent, sentBefore, held, saidBye } = leader ?? new Source(0);
    const { session, overflowed } = this;
    const { payloads, malformed } = joinPieces([...held.values()]);
    const { duplicates, reordered } = numbers;
    const foreign = this.otherTypes + this.usable - received;
    const packets = {
      received,
      lost: numbers.lost(sent),
      duplicates,
      reordered,
      repeats,
      malformed: this.malformed + malformed,
      foreign,
      overflowed,
    };
    const lostAtEnd = Math.max(sent - sentBefore - numbers.span, 0);
    return { session, ssrc: leader?.ssrc, payloads, packets, lostAtEnd, saidBye };
  }

  /** RTCP travels apart from RTP, so a source's report and goodbye may come before its first packet. */
  private receiveRtcp(datagram: Uint8Array): boolean {
    const news = readRtcp(datagram);
    if (!news) {
      this.malformed++;
      return false;
    }
    for (const { ssrc, packets } of news.reports) {
      const source = this.sourceOf(ssrc);
      source.sent = Math.max(source.sent, packets);
    }
    for (const source of this.sources.values()) source.saidBye ||= news.leaving.includes(source.ssrc);
    const followed = this.leader()?.ssrc;
    return news.reports.some(({ ssrc }) => ssrc === (followed ?? ssrc));
  }

  private hold(source: Source, packet: RtpPacket, parts: readonly SoundPayload[]): void {
    const { timestamp, marker } = packet;
    this.usable++;
    source.received++;
    const { span } = source.numbers;
    const { sequence, duplicate } = source.numbers.count(packet.sequence);
    if (source.numbers.span > span) {
      source.sentBefore = Math.max(source.sentBefore, source.sent + 1 - source.numbers.span);
    }
    // Counting from the packet before, and not from the latest time, undoes the effect of a wild timestamp at once.
    source.ticks = unwrapped(timestamp, source.ticks ?? timestamp, TIMESTAMP_WRAP);
    let repeated = !duplicate;
    for (const { data, units, damaged, piece, delta = 0 } of parts) {
      const ticks = source.ticks + delta;
      // Equal pieces may lie at several places in one access unit, and only the last has the marker.
      const key = `${ticks} ${piece && marker} ${createHash('sha256')
        .update(piece ?? data)
        .digest('base64')}`;
      const held = source.held.get(key);
      if (!held) {
        repeated = false;
        if (!this.afford(source, Cost.payload + units * Cost.unit + data.length + (piece?.length ?? 0))) return;
        const copies = { data: new Uint8Array(data), piece: piece && new Uint8Array(piece) };
        source.held.set(key, { ticks, marker, damaged, ...copies, sequences: [sequence] });
      } else if (!duplicate && (piece ?? !damaged)) {
        // Each copy of a piece may take its own place in a whole.
        if (this.afford(source, Cost.copy + (piece?.length ?? 0))) held.sequences.push(sequence);
      }
    }
    if (repeated) source.repeats++;
  }

  private afford(source: Source, bytes: number): boolean {
    if (bytes > this.room.free) {
      this.overflowed++;
      return false;
    }
    this.room.free -= bytes;
    source.bytes += bytes;
    return true;
  }

  private sourceOf(ssrc: number): Source {
    const known = this.sources.get(ssrc);
    if (known) return known;
    const quietest = this.ranked()[MOST_SOURCES - 1];
    if (quietest) {
      this.sources.delete(quietest.ssrc);
      this.room.free += quietest.bytes;
    }
    const source = new Source(ssrc);
    this.sources.set(ssrc, source);
    return source;
  }

  private leader(): Source | undefined {
    return this.ranked().find(({ received }) => received > 0);
  }

  private ranked(): Source[] {
    return [...this.sources.values()].sort((a, b) => b.received - a.received);
  }
}
