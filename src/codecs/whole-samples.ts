import type { Sample, StoredTrack } from '../model/sample.js';
import { toTicks } from '../model/time.js';

/**
 * A track's samples with the repeats that segments made of one joined again. Where the cuts are known it joins only
 * there, as equal neighbours do occur. A sample ends where the next begins, if not before.
 */
export function wholeSamples({ samples, cuts, timescale }: StoredTrack, mayJoin = (_: Sample) => true): Sample[] {
  const cutTicks = cuts && new Set(cuts.map((cut) => toTicks(cut, timescale)));
  const whole: Sample[] = [];
  for (const sample of samples) {
    const last = whole.pop();
    const tick = toTicks(sample.start, timescale);
    const repeats =
      last &&
      toTicks(last.end, timescale) === tick &&
      (last.description ?? 0) === (sample.description ?? 0) &&
      (cutTicks?.has(tick) ?? true) &&
      Buffer.compare(last.data, sample.data) === 0 &&
      mayJoin(sample);
    if (repeats) whole.push({ ...last, end: sample.end });
    else if (!last) whole.push(sample);
    else whole.push(last.end > sample.start ? { ...last, end: sample.start } : last, sample);
  }
  return whole;
}
