import { EMPTY_BARE_SAMPLE } from '../../formats/tx3g/sample.js';
import { add, earlier, fromTicks, MILLISECOND, ZERO } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { TextConfig } from '../../text-stream/config.js';
import { DESCRIPTION_BUFFER_BYTES, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import { traceStream, type ArrivedChunk, type Trace } from './intake.js';
import { judge, Violations } from './judge.js';
import { heldBytes } from './model.js';
import type { HtdVerdict } from './verdict.js';
import * as say from './violations.js';

/** Packets come whole, so bytes may wait before the decoder: in the transport buffer of ISO/IEC 13818-1, 2.4.2.3. */
const TRANSPORT_BUFFER_BYTES = 512;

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
