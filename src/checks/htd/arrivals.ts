import { EMPTY_BARE_SAMPLE } from '../../formats/tx3g/sample.js';
import { add, earlier, fromTicks, MILLISECOND, ZERO, type Flicks } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { IndexedDescription, TextConfig } from '../../text-stream/config.js';
import { BYTE_TIME, DESCRIPTION_BUFFER_BYTES, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import { StreamReceiver, type ReceivedSample, type TimedChunk } from '../../text-stream/receiver.js';
import { judge, Violations } from './judge.js';
import { heldBytes } from './model.js';
import type { HtdVerdict } from './verdict.js';
import * as say from './violations.js';

/** Packets come whole, so bytes may wait before the decoder: in the transport buffer of ISO/IEC 13818-1, 2.4.2.3. */
const TRANSPORT_BUFFER_BYTES = 512;

export interface ArrivedChunk extends TimedChunk {
  /** For each packet in order, when it arrived and how many bytes of `data` it brought. */
  readonly arrivals: readonly { readonly time: Flicks; readonly bytes: number }[];
}

/** What became of one sample. */
interface Trace {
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

function traceStream(config: TextConfig, chunks: Iterable<ArrivedChunk>) {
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

/** One segment from programme time 0, or the first sample, to the end of the last. */
function wholePlan(traces: readonly Trace[], { durationClock }: TextConfig): SegmentPlan {
  const last = traces.at(-1)?.received;
  const end = last ? add(last.time, fromTicks(last.assembled?.duration ?? 0, durationClock)) : MILLISECOND;
  return { edges: [earlier(ZERO, traces[0]?.received.time ?? ZERO), end], timescale: 1000 };
}

/** The HTD on a stream as it really arrived. Without a `plan`, the whole stream is one segment. */
export function runHtdOnArrivals(
  config: TextConfig,
  chunks: Iterable<ArrivedChunk>,
  plan?: SegmentPlan,
  advice = 'send it earlier',
): HtdVerdict {
  const { traces, discardedAt } = traceStream(config, chunks);
  const { edges, timescale } = plan ?? wholePlan(traces, config);
  // A time stamp is rounded to the duration clock, so it may fall just before the edge that it stands for.
  const rounding = fromTicks(1, config.durationClock) / 2;
  const violations = new Violations();
  let segment = 0;
  const units = traces.map(({ received, size, sampleBytes, waiting, descriptionBytes }, position) => {
    const { time, assembled, description } = received;
    while (segment < edges.length - 2 && (edges[segment + 1] ?? 0) <= time + rounding) segment++;
    const unit = { time, segment, size, sampleBytes, sample: assembled?.sample ?? EMPTY_BARE_SAMPLE };
    if (waiting > SAMPLE_BUFFER_BYTES + TRANSPORT_BUFFER_BYTES && heldBytes(sampleBytes) > 0) {
      violations.add(position, say.overflow(unit, waiting));
    }
    if (descriptionBytes > DESCRIPTION_BUFFER_BYTES) {
      violations.add(position, say.descriptionOverflow(unit, 'in-band', descriptionBytes));
    }
    if (!assembled) violations.add(position, say.incomplete(unit));
    else if (sampleBytes > 0 && !description) violations.add(position, say.descriptionMissing(unit, assembled.index));
    else if (sampleBytes > 0 && description && (discardedAt.get(description) ?? Infinity) < time) {
      violations.add(position, say.descriptionDiscarded(unit, assembled.index));
    }
    return unit;
  });
  const complete = Float64Array.from(traces, (trace) => trace.complete);
  const fill = Float64Array.from(traces, (trace) => trace.fill ?? 0);
  return judge({ config, units, complete, fill, violations, advice }, { edges, timescale });
}
