import type { Flicks } from '../../model/time.js';
import type { IndexedDescription, TextConfig } from '../../text-stream/config.js';
import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import { StreamReceiver, type ReceivedSample, type TimedChunk } from '../../text-stream/receiver.js';

export interface ArrivedChunk extends TimedChunk {
  /** For each packet in order, when it arrived and how many bytes of `data` it brought. */
  readonly arrivals: readonly { readonly time: Flicks; readonly bytes: number }[];
}

/** What became of one sample. */
export interface Trace {
  readonly received: ReceivedSample;
  size: number;
  sampleBytes: number;
  complete: number;
  /** The most sample bytes that had arrived and not left, when one of its packets came. */
  waiting: number;
  /** The fill just before it left. */
  fill?: number;
  descriptionBytes: number;
}

/** The decoder's input, which takes bytes at its rate once they have arrived, and while the sample buffer has room. */
class Intake {
  clock = -Infinity;
  /** The samples that have begun to arrive, in order. */
  private readonly queue: Trace[] = [];
  private readonly entered = { next: 0, bytes: 0 };
  private readonly arrived = { next: 0, bytes: 0 };

  /** `trace` is the sample that the bytes are part of, if they are held at all. */
  take(bytes: number, time: number, trace?: Trace): void {
    this.clock = Math.max(this.clock, time);
    if (trace) {
      if (trace.sampleBytes === 0) this.queue.push(trace);
      trace.sampleBytes += bytes;
      this.release(this.arrived, time, trace);
      this.arrived.bytes += bytes;
      trace.waiting = Math.max(trace.waiting, this.arrived.bytes);
    }
    for (let left = bytes; left > 0;) {
      this.release(this.entered, this.clock, trace);
      const oldest = this.queue[this.entered.next];
      const room = oldest && oldest !== trace ? SAMPLE_BUFFER_BYTES - this.entered.bytes : Infinity;
      if (oldest && room <= 0) {
        this.clock = Math.max(this.clock, oldest.received.time);
        continue;
      }
      const count = trace ? Math.min(left, room) : left;
      this.clock += count * BYTE_TIME;
      if (trace) this.entered.bytes += count;
      left -= count;
    }
  }

  finish(): void {
    this.release(this.arrived, Infinity);
  }

  private release(buffer: { next: number; bytes: number }, time: number, entering?: Trace): void {
    for (let trace; (trace = this.queue[buffer.next]) && trace !== entering && trace.received.time <= time;) {
      if (buffer === this.arrived) trace.fill = buffer.bytes;
      buffer.bytes = Math.max(buffer.bytes - trace.sampleBytes, 0);
      buffer.next++;
    }
  }
}

/** Feeds a chunk's bytes to `intake`, each at the time of the packet that brought it. */
function feeder({ arrivals, time }: ArrivedChunk, intake: Intake): (bytes: number, trace?: Trace) => void {
  let packet = 0;
  let used = 0;
  return (bytes, trace) => {
    for (let left = bytes; left > 0;) {
      const arrival = arrivals[packet];
      const isLast = packet >= arrivals.length - 1;
      const count = isLast || !arrival ? left : Math.min(left, arrival.bytes - used);
      if (count > 0) intake.take(count, arrival?.time ?? time, trace);
      used += count;
      left -= count;
      if (left > 0) [packet, used] = [packet + 1, 0];
    }
  };
}

export function traceStream(config: TextConfig, chunks: Iterable<ArrivedChunk>) {
  const receiver = new StreamReceiver(config);
  const intake = new Intake();
  const traces = new Map<ReceivedSample, Trace>();
  const discardedAt = new Map<IndexedDescription, number>();
  let size = 0;
  let descriptionBytes = 0;
  for (const chunk of chunks) {
    const feed = feeder(chunk, intake);
    for (const { found, sample: received, discarded, descriptionBytes: valid = 0 } of receiver.receive(chunk)) {
      const body = received ? (found.unit?.body.length ?? 0) : 0;
      feed(found.size - body);
      size += found.size;
      descriptionBytes = Math.max(descriptionBytes, valid);
      for (const description of discarded ?? []) discardedAt.set(description, intake.clock);
      if (!received) continue;
      const trace = traces.get(received) ?? {
        received,
        size: 0,
        sampleBytes: 0,
        complete: 0,
        waiting: 0,
        descriptionBytes,
      };
      traces.set(received, trace);
      feed(body, trace);
      trace.size += size;
      trace.complete = intake.clock;
      [size, descriptionBytes] = [0, 0];
    }
  }
  intake.finish();
  return { traces: [...traces.values()].sort((a, b) => a.received.time - b.received.time), discardedAt };
}
