/** Chooses the slot of a programme in which each packet of text goes. */
import { CuepackError } from '../../../model/diagnostics.js';
import { lastAtMost } from '../../../model/search.js';
import { flicks, formatClock, SECOND } from '../../../model/time.js';
import { PACKET_BYTES } from '../packet.js';
import type { SlotSet } from '../read/slot-set.js';
import { TELETEXT_EARLY, TELETEXT_LATE, TELETEXT_REACH } from '../teletext-window.js';
import type { ArrivalCurve } from '../timing/arrival-curve.js';
import type { Message, TextPacket } from '../write/carriage.js';
import type { PacketWriter } from '../write/packet-writer.js';

/** Where a piece of the output starts. */
export interface Cut {
  readonly slot: number;
  /** The first segment that it holds. */
  readonly segment: number;
}

export interface Room {
  readonly arrivals: ArrivalCurve;
  /** The first slot at which a receiver has both the PMT and the clock. */
  readonly first: number;
  /** The slot after the last packet. */
  readonly end: number;
  /** Rising, and without the first piece. */
  readonly cuts: readonly Cut[];
}

export interface Placed {
  readonly packet: TextPacket;
  /** The null packet that it replaces, or the packet that it goes before. */
  slot: number;
}

interface Bounded extends Placed {
  /** The slots of its piece. */
  readonly first: number;
  readonly end: number;
  /** The last slot that leaves room for the packets behind it. */
  lastChance: number;
}

/**
 * The packets in the order in which they go out, each at the slot that `wanted` gives, with the bounds of its piece.
 * An access unit stays in its segment's piece. Teletext is not held by receivers, so it may go in a later one.
 */
function inOrder(packets: readonly TextPacket[], room: Room, wanted: (packet: TextPacket) => number): Bounded[] {
  const segments = room.cuts.map(({ segment }) => segment);
  const slots = room.cuts.map(({ slot }) => slot);
  const bounded = packets.map((packet) => {
    const cut = lastAtMost(segments, packet.message.segment);
    const end = packet.carriage === 'teletext' ? room.end : (slots[cut + 1] ?? room.end);
    return { packet, slot: wanted(packet), first: Math.max(room.first, (slots[cut] ?? -1) + 1), end, lastChance: end };
  });
  return bounded.sort((a, b) => a.end - b.end || a.packet.target - b.packet.target);
}

/** Between packets. Added packets slow their neighbours between the same two PCRs, which is allowed for. */
export function placeByAdding(packets: readonly TextPacket[], room: Room): Placed[] {
  const { arrivals } = room;
  const company = new Map<number, number>();
  for (const { target } of packets) {
    const { slot } = arrivals.intervalAt(target);
    company.set(slot, (company.get(slot) ?? 0) + 1);
  }
  const wanted = ({ carriage, earliest, target, message }: TextPacket): number => {
    const { slot, slots, time, duration } = arrivals.intervalAt(target);
    const added = company.get(slot) ?? 0;
    const fraction = duration > 0 ? (target - time) / duration : 0;
    const inTime = slot + Math.floor(fraction * (slots + added)) - added;
    if (inTime > slot) return inTime;
    const before = arrivals.intervalAt(time - 1).time;
    // Just after this PCR is not soon enough, so just before it is the place, unless that is too soon.
    if (carriage !== 'teletext') return earliest > before ? slot + 1 : slot;
    const late = time + (duration * (1 + added)) / (slots + added) - message.time;
    return message.time - before > TELETEXT_REACH && late <= TELETEXT_LATE ? slot + 1 : slot;
  };
  let previous = 0;
  return inOrder(packets, room, wanted).map(({ packet, slot, first, end }) => {
    previous = Math.min(Math.max(slot, first, previous), end);
    return { packet, slot: previous };
  });
}

/** Text that null packets can bring only this much later than is otherwise possible has no room. */
const PATIENCE = SECOND;

/** In null packets: each as near before its target as there is one, and after it only if it cannot be sooner. */
export function placeInNulls(packets: readonly TextPacket[], room: Room, nulls: SlotSet): Placed[] {
  const { arrivals } = room;
  const ordered = inOrder(packets, room, aimAmongNulls(packets, arrivals, nulls));
  const uncut = uncutPages(packets, room, nulls);
  let [next, lastChance] = [Infinity, Infinity];
  for (const each of ordered.toReversed()) {
    next = each.slot = nulls.upTo(uncut.before(each.packet, Math.min(next, each.slot, each.end)) - 1);
    lastChance = each.lastChance = nulls.upTo(Math.min(lastChance, each.end) - 1);
  }
  const missing: TextPacket[] = [];
  const takenIn = new Map<PacketWriter, number>();
  let free = 0;
  for (const each of ordered) {
    const { packet, first, end } = each;
    const soonest = Math.max(packet.earliest, arrivals.timeAt(first), takenIn.get(packet.writer) ?? -Infinity);
    takenIn.set(packet.writer, soonest + packet.intake);
    const allowed = Math.ceil(arrivals.slotAt(packet.earliest));
    const atTheEnd = packet.target + PATIENCE >= arrivals.timeAt(end);
    // A file or piece ends before its last frames are shown, so their text has to go too soon or not at all.
    const from = atTheEnd ? Math.min(allowed, each.lastChance) : allowed;
    free = each.slot = nulls.from(uncut.from(packet, Math.max(each.slot, free, first, from)));
    const late = !packet.message.blank && arrivals.timeAt(free) > Math.max(packet.latest, soonest) + PATIENCE;
    if (free >= end || late) missing.push(packet);
    else free++;
  }
  if (missing.length > 0) throw noRoom(missing, packets.length);
  return ordered;
}

/** Moves a bound on where a teletext page goes, so that its packets are not shared between two pieces. */
function uncutPages(
  packets: readonly TextPacket[],
  { cuts }: Room,
  nulls: SlotSet,
): Record<'before' | 'from', (packet: TextPacket, slot: number) => number> {
  const slots = cuts.map(({ slot }) => slot);
  const counts = new Map<Message, number>();
  for (const { carriage, message } of cuts.length > 0 ? packets : []) {
    if (carriage === 'teletext') counts.set(message, (counts.get(message) ?? 0) + 1);
  }
  const fits = ({ message }: TextPacket, start: number, end: number): boolean =>
    !counts.has(message) || nulls.after(counts.get(message) ?? 0, start, end) !== undefined;
  return {
    before(packet, slot) {
      const cut = slots[lastAtMost(slots, slot - 1)];
      return cut === undefined || packet.to < packet.message.payload.length || fits(packet, cut, slot) ? slot : cut;
    },
    from(packet, slot) {
      const cut = slots[lastAtMost(slots, slot) + 1];
      return cut === undefined || packet.from > 0 || fits(packet, slot, cut) ? slot : cut;
    },
  };
}

/**
 * Gives the slot before which a packet should go. Large pictures leave stretches with no null packets, and a teletext
 * page goes after such a stretch rather than long before its time, if that is within a frame of it.
 */
function aimAmongNulls(
  packets: readonly TextPacket[],
  arrivals: ArrivalCurve,
  nulls: SlotSet,
): (packet: TextPacket) => number {
  const together = new Map<number, number>();
  for (const { target } of packets) together.set(target, (together.get(target) ?? 0) + 1);
  return ({ carriage, target, latest }) => {
    const slotAt = (time: number): number => Math.floor(arrivals.slotAt(time));
    const [slot, count] = [slotAt(target), together.get(target) ?? 1];
    if (carriage !== 'teletext' || nulls.after(count, slotAt(latest - TELETEXT_EARLY) + 1, slot)) return slot;
    return nulls.after(count, slotAt(latest - TELETEXT_EARLY) + 1, slotAt(latest + TELETEXT_LATE)) ?? slot;
  };
}

function noRoom(missing: readonly TextPacket[], needed: number): CuepackError {
  const times = missing.map(({ message }) => message.time).sort((a, b) => a - b);
  const [from, to] = [times[0], times.at(-1)].map((time) => formatClock(flicks(time ?? 0)));
  const message =
    `the programme has too few null packets: the text takes ${needed} packets, and room for ${missing.length} ` +
    `(${missing.length * PACKET_BYTES} bytes) is missing for the text from ${from ?? ''} to ${to ?? ''}; ` +
    'raise the multiplex rate, or set placement to add (--ts-placement add), which gives up the constant rate';
  return new CuepackError('ts-no-room', message);
}
