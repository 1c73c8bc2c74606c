import { samplePiece } from '../../formats/tx3g/sample-times.js';
import { EMPTY_SAMPLE } from '../../formats/tx3g/sample.js';
import type { Sample } from '../../model/sample.js';
import { toTicks, type Flicks } from '../../model/time.js';

/**
 * For each segment, the pieces of `samples` that tile it, with an empty sample in each silence. Changes that fall on
 * one tick count as one, so no piece has zero duration. `samples` are in order and do not overlap.
 */
export function* cutSamples(
  samples: readonly Sample[],
  edges: readonly Flicks[],
  timescale: number,
): Generator<Sample[]> {
  let next = 0;
  let start: Flicks | undefined;
  // Silence keeps the description of the text before it, which spares the container a change.
  let description = 0;
  for (const edge of edges) {
    if (start === undefined) {
      start = edge;
      continue;
    }
    const pieces: Sample[] = [];
    const lastTick = toTicks(edge, timescale);
    while (start < edge) {
      const now = toTicks(start, timescale);
      let sample = samples[next];
      while (sample && toTicks(sample.end, timescale) <= now) sample = samples[++next];
      const skipped = sample ? now - toTicks(sample.start, timescale) : -1;
      const change: Flicks = !sample ? edge : skipped < 0 ? sample.start : sample.end;
      const changeTick = toTicks(change, timescale);
      const end: Flicks = changeTick >= lastTick ? edge : change;
      let data = EMPTY_SAMPLE;
      if (sample && skipped >= 0) {
        data = samplePiece(sample.data, skipped, changeTick > lastTick ? lastTick - now : Infinity);
        description = sample.description ?? 0;
      }
      pieces.push({ start, end, data, description });
      start = end;
    }
    yield pieces;
  }
}
