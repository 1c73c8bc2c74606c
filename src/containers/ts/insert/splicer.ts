import { hasPayload, NULL_PID, PACKET_BYTES, PAT_PID, pidOf } from '../packet.js';
import type { Run } from '../read/framing.js';
import type { TsProgramme } from '../read/programme.js';
import { TableFollower } from '../read/table-follower.js';
import { readSection } from '../sections.js';
import { PMT_TABLE, readPmt, writePmt, type ProgramMap } from '../tables.js';
import { ptsAt } from '../timing/programme-time.js';
import { writeTextPacket, type Arrivals, type TextPacket } from '../write/carriage.js';
import { PacketWriter } from '../write/packet-writer.js';
import { parityOf } from './parity.js';
import type { Cut, Placed } from './placement.js';
import { PmtRewriter } from './pmt-rewriter.js';

export interface SplicePlan {
  readonly programme: TsProgramme;
  /** Adds the text to a version of the PMT. */
  readonly announce: (map: ProgramMap) => ProgramMap;
  /** By slot. */
  readonly placed: readonly Placed[];
  readonly inNulls: boolean;
  /** With the first piece, if the output is cut at all. */
  readonly cuts: readonly Cut[];
}

/** What goes in before index `at` of a run: a new packet, or the start of the next piece. */
export interface Splice {
  readonly at: number;
  readonly packet: Buffer | 'cut';
}

/** How many different sections are remembered, so that their repeats cost no parsing. */
const REMEMBERED = 64;

/** How many packets from `start` to `end` come before one of the PAT or of the two PIDs. All packets pass this loop. */
function packetsBefore(data: Buffer, start: number, end: number, stride: number, one: number, other: number): number {
  let count = 0;
  for (let at = start; at < end; at += stride, count++) {
    const pid = pidOf(data, at);
    if (pid === PAT_PID || pid === one || pid === other) break;
  }
  return count;
}

/** Changes the runs of a programme in place, and says what has to be put in between their packets. */
export class Splicer {
  nullsReplaced = 0;
  /** The slot before which each new packet went. */
  readonly added: number[] = [];

  private readonly outputSlots = new Map<TextPacket, number>();
  private readonly changed = new Map<string, { section: Uint8Array; current: boolean }>();
  private readonly associations = new TableFollower(() => undefined);
  private pmt: PmtRewriter;
  private pmtPid: number;
  private number: number;
  private latestPmt: Uint8Array;
  private keyed: { bytes: Buffer; key: string } | undefined;
  private patCounter = 0;
  private hasParity: boolean | undefined;
  private nextText = 0;
  private nextCut = 0;
  private splices: Splice[] = [];

  constructor(private readonly plan: SplicePlan) {
    const { map } = plan.programme;
    this.pmtPid = map.pmtPid;
    this.number = map.number;
    this.pmt = new PmtRewriter(map.pmtPid, (section) => this.change(section));
    this.latestPmt = writePmt(plan.announce(map));
  }

  get pmtRepeatsSkipped(): number {
    return this.pmt.skipped;
  }

  /** Once every run has been edited. */
  arrivals(): Arrivals {
    if (this.nextText < this.plan.placed.length) throw new Error('text was placed past the end of the programme');
    const curve = this.plan.programme.arrivals.after(this.added);
    return new Map([...this.outputSlots].map(([packet, slot]) => [packet, curve.timeAt(slot + 1)]));
  }

  edit(run: Run): Splice[] {
    const { data, stride, lead } = run;
    this.splices = [];
    this.hasParity ??= stride === 204 && parityOf(data, 0).equals(data.subarray(PACKET_BYTES, stride));
    const first = Math.floor((run.offset + lead) / stride);
    const count = data.length / stride;
    for (let index = 0; index < count; index++) {
      const due = Math.max(index, Math.min(this.dueSlot() - first, count));
      const alsoWanted = this.pmt.waiting ? NULL_PID : PAT_PID;
      index += packetsBefore(data, lead + index * stride, lead + due * stride, stride, this.pmtPid, alsoWanted);
      if (index < count) this.editPacket(run, lead + index * stride, first + index);
    }
    if (!this.plan.inNulls) this.addText(run, data.length + lead, first + count);
    return this.splices;
  }

  private dueSlot(): number {
    return Math.min(this.plan.placed[this.nextText]?.slot ?? Infinity, this.plan.cuts[this.nextCut]?.slot ?? Infinity);
  }

  private editPacket(run: Run, at: number, slot: number): void {
    const { inNulls, placed, cuts } = this.plan;
    if (!inNulls) this.addText(run, at, slot);
    if (slot >= (cuts[this.nextCut]?.slot ?? Infinity)) this.startPiece(run, at, slot);
    const { data } = run;
    const pid = pidOf(data, at);
    const text = placed[this.nextText];
    if (pid === PAT_PID) this.followPat(data, at);
    else if (pid === this.pmtPid) {
      this.pmt.rewrite(data, at);
      if (!inNulls) this.addWaitingPmt(run, at + run.stride, slot + 1);
    } else if (pid === NULL_PID && inNulls && (text?.slot === slot || this.pmt.waiting)) {
      if (text?.slot === slot) this.writeText(text.packet, data, at, slot, run.offset + at);
      else this.pmt.fill(data, at);
      this.nullsReplaced++;
    } else return;
    if (pid !== PAT_PID || cuts.length > 0) this.seal(data, at);
  }

  private addText(run: Run, at: number, slot: number): void {
    const { placed } = this.plan;
    for (let text = placed[this.nextText]; text && text.slot <= slot; text = placed[this.nextText]) {
      const { packet } = text;
      // It goes before the packet at `at`, and so before any new time base that starts there.
      this.add(run, at, slot, (out, start) => this.writeText(packet, out, start, slot, run.offset + at - 1));
    }
  }

  private writeText(packet: TextPacket, out: Buffer, at: number, slot: number, offset: number): void {
    writeTextPacket(out, at, packet, ptsAt(this.plan.programme, packet.message.time, offset));
    this.outputSlots.set(packet, slot + this.added.length);
    this.nextText++;
  }

  private startPiece(run: Run, at: number, slot: number): void {
    if (this.nextCut++ > 0) this.splices.push({ at: at - run.lead, packet: 'cut' });
    const pat = this.associations.pat ?? this.plan.programme.firstMap?.pat ?? new Uint8Array();
    for (let sent = 0; sent < pat.length;) {
      const writer = new PacketWriter(PAT_PID, this.patCounter++ & 0x0f);
      this.add(run, at, slot, (out, start) => (sent = writer.section(out, start, pat, sent)));
    }
    this.pmt.restartWith(this.latestPmt);
    this.addWaitingPmt(run, at, slot);
  }

  private addWaitingPmt(run: Run, at: number, slot: number): void {
    while (this.pmt.waiting) this.add(run, at, slot, (out, start) => this.pmt.fill(out, start));
  }

  private followPat(data: Buffer, at: number): void {
    this.associations.push(data, at, 0);
    // The PATs that start the pieces have to be counted in.
    if (this.plan.cuts.length > 0 && hasPayload(data, at)) {
      data[at + 3] = ((data[at + 3] ?? 0) & 0xf0) | (this.patCounter++ & 0x0f);
    }
    const number = this.associations.currentNumber(this.plan.programme.map.number);
    if (number !== this.number) this.changed.clear();
    this.number = number;
    const pmtPid = this.associations.pmtPids.get(number) ?? this.pmtPid;
    if (pmtPid === this.pmtPid) return;
    this.pmtPid = pmtPid;
    this.pmt = new PmtRewriter(pmtPid, (section) => this.change(section));
  }

  /** Sections of other programmes, and damaged ones, pass as they are. */
  private change(bytes: Buffer): Uint8Array {
    if (this.keyed?.bytes !== bytes) this.keyed = { bytes, key: bytes.toString('latin1') };
    const { key } = this.keyed;
    let known = this.changed.get(key);
    if (!known) {
      const section = readSection(bytes);
      const ours = section?.tableId === PMT_TABLE && section.extension === this.number;
      const map = ours ? readPmt(section, this.pmtPid) : undefined;
      const current = map !== undefined && section?.current === true;
      known = { section: map ? writePmt(this.plan.announce(map), current) : bytes, current };
      if (this.changed.size >= REMEMBERED) this.changed.clear();
      this.changed.set(key, known);
    }
    if (known.current) this.latestPmt = known.section;
    return known.section;
  }

  /** A new packet starts as a copy of its neighbour, for the sake of an M2TS arrival stamp. */
  private add(run: Run, at: number, slot: number, write: (out: Buffer, at: number) => void): void {
    const start = Math.min(at - run.lead, run.data.length - run.stride);
    const packet = Buffer.from(run.data.subarray(start, start + run.stride));
    write(packet, run.lead);
    this.seal(packet, run.lead);
    this.added.push(slot);
    this.splices.push({ at: at - run.lead, packet });
  }

  private seal(data: Buffer, at: number): void {
    if (this.hasParity) data.set(parityOf(data, at), at + PACKET_BYTES);
  }
}
