import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { lastAtMost } from '../../../model/search.js';
import { MILLISECOND, type Flicks } from '../../../model/time.js';
import { readRuns } from '../read/framing.js';
import { isPadded, type TsProgramme } from '../read/programme.js';
import { writePmt, type ProgramMap } from '../tables.js';
import type { Arrivals, TextPacket } from '../write/carriage.js';
import type { Multiplex } from '../write/multiplex.js';
import { packetsOfSection } from '../write/packet-writer.js';
import { Joiner } from './joiner.js';
import { placeByAdding, placeInNulls, type Cut, type Placed, type Room } from './placement.js';
import { Splicer } from './splicer.js';

export interface Insertion {
  readonly source: ByteSource;
  readonly programme: TsProgramme;
  readonly packets: readonly TextPacket[];
  /** Adds the text to a version of the PMT. */
  readonly announce: (map: ProgramMap) => ProgramMap;
  readonly placement: 'auto' | 'nulls' | 'add';
  /** Where each segment starts, if the output is to be cut. */
  readonly segmentStarts?: readonly Flicks[];
  /** About the media. */
  readonly diagnostics: Diagnostics;
}

/** Refuses a programme that gives nothing to announce text in, or to time it by. */
export function requireInsertable({ firstMap, arrivals, timed }: TsProgramme, diagnostics: Diagnostics): void {
  if (!firstMap) {
    throw diagnostics.error('ts-no-tables', 'the stream has no PAT and PMT in which to announce the text');
  }
  if (!timed) {
    throw diagnostics.error(
      'ts-no-timestamps',
      'the programme has no timestamps to time the text by; is it scrambled?',
    );
  }
  if (!arrivals.known) {
    throw diagnostics.error(
      'ts-no-pcr',
      'the programme has fewer than two PCRs, so the delivery of text cannot be timed',
    );
  }
}

/** Where the text goes; too little room is refused here, before a byte is written. */
export function planInsertion(insertion: Insertion): { placed: Placed[]; room: Room; inNulls: boolean } {
  const { programme, packets, placement, segmentStarts, diagnostics } = insertion;
  const { arrivals, nulls } = programme;
  const inNulls = placement === 'auto' ? isPadded(programme) : placement === 'nulls';
  const cuts = segmentStarts ? cutsAt(segmentStarts, programme, diagnostics) : [];
  if (inNulls && lastPieceLacksRoom(cuts, insertion)) {
    cuts.pop();
    const message = 'the last segment has too few null packets for its text, and stays in the piece before it';
    diagnostics.once('ts-segments-joined', message);
  }
  const room: Room = { arrivals, cuts, first: firstSlot(insertion, inNulls), end: programme.endSlot };
  return { placed: inNulls ? placeInNulls(packets, room, nulls) : placeByAdding(packets, room), room, inNulls };
}

/** A programme that ends just after a key frame leaves a last piece of little but that frame. */
function lastPieceLacksRoom(cuts: readonly Cut[], { programme, packets }: Insertion): boolean {
  const last = cuts.at(-1);
  if (!last) return false;
  const needed = packets.filter(({ message }) => message.segment >= last.segment).length;
  return programme.nulls.after(Math.max(needed, 1), last.slot + 1, programme.endSlot) === undefined;
}

/** When the packets would arrive, without reading the programme again. It takes each table to fit one packet. */
export function rehearse(insertion: Insertion): Arrivals {
  const { placed, room, inNulls } = planInsertion(insertion);
  const tables = (insertion.segmentStarts ? [{ slot: 0 }, ...room.cuts] : []).flatMap(({ slot }) => [slot, slot]);
  const added = [...tables, ...(inNulls ? [] : placed.map(({ slot }) => slot))].sort((a, b) => a - b);
  const curve = room.arrivals.after(added);
  return new Map(
    placed.map(({ packet, slot }, index) => {
      const before = (inNulls ? 0 : index) + lastAtMost(tables, slot - 1) + 1;
      return [packet, curve.timeAt(slot + before + 1)];
    }),
  );
}

export function insertText(insertion: Insertion): Multiplex {
  const { source, programme, announce, segmentStarts, diagnostics } = insertion;
  const { placed, room, inNulls } = planInsertion(insertion);
  const { cuts } = room;
  const starts = segmentStarts ? [{ slot: 0, segment: 0 }, ...cuts] : [];
  const splicer = new Splicer({ programme, announce, placed, inNulls, cuts: starts });
  return {
    originPts: programme.originPts,
    placement: inNulls ? 'nulls' : 'add',
    pieces: [0, ...cuts.map(({ segment }) => segment)],
    async *chunks() {
      const joiner = new Joiner(source.size, !segmentStarts);
      for await (const run of readRuns(source)) {
        // Bytes that are no packets stay, as all else does; but a piece has to start with its tables.
        if (run.synced || !segmentStarts) yield* joiner.join(run, run.synced ? splicer.edit(run) : []);
      }
      if (splicer.pmtRepeatsSkipped > 0) {
        const message = `the PMT has grown by a packet, and ${splicer.pmtRepeatsSkipped} of its repeats are left out for want of null packets`;
        diagnostics.warn('ts-pmt-repeats-dropped', message);
      }
    },
    delivered: () => ({
      arrivals: splicer.arrivals(),
      packetsAdded: splicer.added.length,
      nullPacketsReplaced: splicer.nullsReplaced,
    }),
  };
}

/** The slot after the first PCR and after the first PMT, whose further packets take the first nulls. */
function firstSlot({ programme, announce }: Insertion, inNulls: boolean): number {
  const { firstMap, framing, arrivals, nulls, map } = programme;
  let slot = Math.floor((firstMap?.offset ?? 0) / framing.stride);
  const further = inNulls ? packetsOfSection(writePmt(announce(map))) - 1 : 0;
  for (let count = 0; count < further; count++) slot = Math.min(nulls.from(slot + 1), programme.endSlot);
  return Math.max(slot, arrivals.slots[0] ?? 0) + 1;
}

/** Each segment starts a piece at the last entry point that is not after it, unless the segment before has taken that. */
function cutsAt(starts: readonly Flicks[], programme: TsProgramme, diagnostics: Diagnostics): Cut[] {
  const times = programme.entryPoints.map(({ time }) => time);
  const cuts: Cut[] = [];
  let taken = Math.max(0, lastAtMost(times, MILLISECOND));
  for (const [segment, start] of starts.entries()) {
    const index = lastAtMost(times, start + MILLISECOND);
    const entry = programme.entryPoints[index];
    if (entry && index > taken) cuts.push({ slot: Math.floor(entry.offset / programme.framing.stride), segment });
    else if (segment > 0) {
      const message = 'some segments have no key frame to start at, and stay in the piece before them';
      diagnostics.once('ts-segments-joined', message);
    }
    taken = Math.max(taken, index);
  }
  return cuts;
}
