import { clamp } from '../../../model/clamp.js';
import type { Flicks } from '../../../model/time.js';
import { FLICKS_PER_TICK, TS_CLOCK } from '../clock.js';
import { PACKET_BYTES, PAT_PID } from '../packet.js';
import { writePat, writePmt, type ProgramMap } from '../tables.js';
import { writeTextPacket, type TextPacket } from './carriage.js';
import type { Chunk, Multiplex } from './multiplex.js';
import { PacketWriter } from './packet-writer.js';

export interface StandAlone {
  /** With the text in it. */
  readonly map: ProgramMap;
  readonly packets: readonly TextPacket[];
  readonly duration: Flicks;
  readonly originPts?: number;
  /** Where each segment starts, if the output is to be cut. */
  readonly segmentStarts?: readonly Flicks[];
}

/** The PCR may be 100 ms apart (ISO/IEC 13818-1, 2.7.2), and the tables 500 ms (ETSI TR 101 290, 5.2.1). */
const PCR_TICKS = 0.09 * TS_CLOCK;
const TABLE_TICKS = 0.35 * TS_CLOCK;
/** A packet of text takes 0.2 ms, as it would at 7.5 Mb/s. */
const PACKET_TICKS = 18;
const ORIGIN_STEP = 10 * TS_CLOCK;
const CHUNK_PACKETS = 4096;

interface Sending {
  readonly packet: TextPacket;
  readonly piece: number;
  /** When it starts to arrive, in ticks of programme time. */
  ticks: number;
}

/** A stream of only text. It has no rate of its own to keep, so PCRs around each burst of text say when it arrives. */
export function standAlone({ map, packets, duration, originPts, segmentStarts }: StandAlone): Multiplex {
  const starts = (segmentStarts ?? [0]).map((start) => Math.floor(start / FLICKS_PER_TICK));
  const sendings = schedule(packets, segmentStarts !== undefined);
  const start = Math.min(0, sendings[0]?.ticks ?? 0) - PCR_TICKS;
  const origin = originPts ?? Math.ceil(-start / ORIGIN_STEP) * ORIGIN_STEP;
  const out = new TextMultiplexer(map, origin, start);
  const end = Math.ceil(duration / FLICKS_PER_TICK);
  return {
    originPts: origin,
    placement: 'stand-alone',
    pieces: starts.map((_, segment) => segment),
    *chunks() {
      for (const { packet, piece, ticks } of sendings) {
        while (out.piece < piece) {
          yield* out.idleUntil(Math.min(ticks, starts[out.piece + 1] ?? ticks), end);
          yield out.cut(end);
        }
        yield* out.idleUntil(ticks, end);
        out.send(packet);
      }
      yield* out.idleUntil(end, end);
      yield out.cut(end);
    },
    delivered: () => ({ arrivals: out.arrivals, packetsAdded: 0, nullPacketsReplaced: 0 }),
  };
}

/** Packets that want the same moment go one before the other, unless that is sooner than the receiver has room. */
function schedule(packets: readonly TextPacket[], cut: boolean): Sending[] {
  const sendings = packets
    .map((packet) => ({ packet, piece: cut ? packet.message.segment : 0, ticks: 0 }))
    .sort((a, b) => a.piece - b.piece || a.packet.target - b.packet.target);
  let next = Infinity;
  for (const each of sendings.toReversed()) {
    next = each.ticks = Math.min(next, Math.floor(each.packet.target / FLICKS_PER_TICK)) - PACKET_TICKS;
  }
  let free = -Infinity;
  for (const each of sendings) {
    each.ticks = Math.max(each.ticks, free, Math.ceil(each.packet.earliest / FLICKS_PER_TICK) - PACKET_TICKS);
    free = each.ticks + PACKET_TICKS;
  }
  return sendings;
}

class TextMultiplexer {
  readonly arrivals = new Map<TextPacket, number>();
  piece = 0;

  private readonly tables: readonly { writer: PacketWriter; section: Uint8Array }[];
  private readonly clock: PacketWriter;
  /** The slack holds the tables, a PCR and a packet of text that come after the chunk is full. */
  private readonly buffer = Buffer.allocUnsafeSlow((CHUNK_PACKETS + 32) * PACKET_BYTES);
  private length = 0;
  private lastPcr = -Infinity;
  private lastTables = -Infinity;

  constructor(
    map: ProgramMap,
    private readonly origin: number,
    private now: number,
  ) {
    this.tables = [
      { writer: new PacketWriter(PAT_PID), section: writePat([map]) },
      { writer: new PacketWriter(map.pmtPid), section: writePmt(map) },
    ];
    this.clock = new PacketWriter(map.pcrPid);
  }

  /** Keeps the clock and the tables going. After it, the next packet starts to arrive at `ticks`, or as soon as it can. */
  *idleUntil(ticks: number, end: number): Generator<Chunk> {
    do {
      if (this.length >= CHUNK_PACKETS * PACKET_BYTES) yield this.flush(end);
      if (this.lastTables === -Infinity) this.tick();
      else if (this.now < ticks) {
        if (this.lastPcr < this.now) this.tick();
        this.now = Math.min(ticks, this.now + PCR_TICKS);
        this.tick();
      }
    } while (this.now < ticks);
  }

  send(packet: TextPacket): void {
    if (this.now - this.lastPcr >= PCR_TICKS) this.tick();
    writeTextPacket(this.buffer, this.take(), packet, this.origin + Math.round(packet.message.time / FLICKS_PER_TICK));
    this.now += PACKET_TICKS;
    this.arrivals.set(packet, this.now * FLICKS_PER_TICK);
  }

  cut(end: number): Chunk {
    if (this.lastPcr < this.now) this.tick();
    const chunk = this.flush(end);
    this.piece++;
    this.lastTables = -Infinity;
    return chunk;
  }

  private tick(): void {
    if (this.now - this.lastTables >= TABLE_TICKS) {
      for (const { writer, section } of this.tables) {
        for (let sent = 0; sent < section.length;) sent = writer.section(this.buffer, this.take(), section, sent);
      }
      this.lastTables = this.now;
    }
    this.clock.pcr(this.buffer, this.take(), this.origin + this.now);
    this.lastPcr = this.now;
  }

  private take(): number {
    this.length += PACKET_BYTES;
    return this.length - PACKET_BYTES;
  }

  private flush(end: number): Chunk {
    const data = this.buffer.subarray(0, this.length);
    this.length = 0;
    return { piece: this.piece, data, progress: clamp(this.now / end, 0, 1) };
  }
}
