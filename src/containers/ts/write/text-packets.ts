/** Cuts text into transport packets, each with the window in which it has to arrive. */
import { flicks, fromMillis, fromTicks, toTicks } from '../../../model/time.js';
import { BYTE_TIME, deliverySchedule } from '../../../text-stream/delivery.js';
import { accessUnitBytes, type TextStream } from '../../../text-stream/stream.js';
import { TELETEXT_LEAD, TELETEXT_LONGEST_LEAD } from '../teletext-window.js';
import { packetEnds, type Message, type TextPacket } from './carriage.js';
import { PacketWriter } from './packet-writer.js';

/** Text is sent this much sooner than it must be, so that a later remultiplexer's jitter does not make it late. */
const SPARE_TIME = fromMillis(400);

/**
 * The stream without the start of its opening silence, where a programme has no room for text until `from`.
 * Nothing is lost, and the sample that says so is not late.
 */
export function joiningAt(from: number, stream: TextStream): TextStream {
  const [first] = stream.accessUnits;
  if (first?.sampleBytes !== 0) return stream;
  const soonest = from + first.size * BYTE_TIME;
  if (soonest <= first.time) return stream;
  const clock = stream.config.durationClock;
  const start = toTicks(flicks(soonest + Math.min(SPARE_TIME, (first.end - soonest) / 2)), clock);
  const end = toTicks(first.end, clock);
  if (start >= end) return stream;
  const shortened = { ...first, time: fromTicks(start, clock), duration: first.duration === 0 ? 0 : end - start };
  return { ...stream, accessUnits: stream.accessUnits.with(0, shortened) };
}

export function textStreamPackets(stream: TextStream, carriage: 'sl' | 'direct', pid: number): TextPacket[] {
  const writer = new PacketWriter(pid);
  const schedule = deliverySchedule(stream);
  const endOfPacket = packetEnds(carriage);
  const spans = stream.accessUnits.flatMap((unit, position) => {
    const message = {
      time: unit.time,
      payload: accessUnitBytes(unit),
      segment: unit.segment,
      blank: unit.sampleBytes === 0,
    };
    const own: { message: Message; position: number; from: number; to: number }[] = [];
    for (let from = 0, to; from < message.payload.length; from = to) {
      to = endOfPacket(from, message.payload.length);
      own.push({ message, position, from, to });
    }
    return own;
  });
  // Backwards, since each packet has to be through the decoder's input before the next one starts.
  let next = Infinity;
  const packets = spans.toReversed().map(({ message, position, from, to }) => {
    const intake = (to - from) * BYTE_TIME;
    const latest = Math.min(next, message.time) - intake;
    // A packet comes whole. Once the decoder has room for its first byte, the transport buffer can hold the rest.
    const earliest = schedule.earliest(position, schedule.earliest(position, to) > latest ? from + 1 : to);
    // A packet that cannot be in time is no reason to hurry those before it.
    next = Math.max(latest, earliest);
    return {
      carriage,
      writer,
      message,
      from,
      to,
      earliest,
      latest,
      target: Math.max(earliest, latest - SPARE_TIME),
      intake,
    };
  });
  return rising(packets.reverse());
}

/** The packets of a PID go out in the order of their targets, which therefore must not fall. */
function rising(packets: TextPacket[]): TextPacket[] {
  let target = -Infinity;
  return packets.map((packet) =>
    (target = Math.max(target, packet.target)) > packet.target ? { ...packet, target } : packet,
  );
}

export function teletextPackets(messages: readonly Message[], pid: number): TextPacket[] {
  const writer = new PacketWriter(pid);
  const endOfPacket = packetEnds('teletext');
  return messages.flatMap((message) => {
    const { time, payload } = message;
    const window = { earliest: time - TELETEXT_LONGEST_LEAD, latest: time, target: time - TELETEXT_LEAD, intake: 0 };
    const packets: TextPacket[] = [];
    for (let from = 0, to; from < payload.length; from = to) {
      to = endOfPacket(from, payload.length);
      packets.push({ carriage: 'teletext', writer, message, from, to, ...window });
    }
    return packets;
  });
}
