import { writeFullBox } from '../../../bytes/box.js';
import type { ByteWriter } from '../../../bytes/writer.js';
import type { Sample } from '../../../model/sample.js';
import { toTicks } from '../../../model/time.js';

/** A sample with its times on the container's clock. */
export interface TimedSample {
  /** The decode time. */
  readonly start: number;
  readonly duration: number;
  readonly data: Uint8Array;
  readonly description: number;
  readonly subSamples?: readonly number[] | undefined;
  /** Video only: the presentation time less the decode time, and whether decoding can start here. */
  readonly picture?: { readonly compositionOffset: number; readonly sync: boolean };
}

/** The field has 32 bits, but FFmpeg and others take the top one for a sign. */
const LONGEST_SAMPLE = 0x7fff_ffff;

/** Rounds absolute times, so durations never drift. A sample too long for its field is repeated back to back. */
export function timeSamples(samples: Iterable<Sample>, timescale: number): TimedSample[] {
  const timed: TimedSample[] = [];
  for (const sample of samples) {
    const { data, description = 0, subSamples } = sample;
    const end = toTicks(sample.end, timescale);
    let start = toTicks(sample.start, timescale);
    do {
      timed.push({ start, duration: Math.min(end - start, LONGEST_SAMPLE), data, description, subSamples });
      start += LONGEST_SAMPLE;
    } while (start < end);
  }
  return timed;
}

/** The longest runs of neighbours for which `key` gives one value. */
export function runsOf<T>(items: readonly T[], key: (item: T) => number): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const run = runs.at(-1);
    if (run && key(run[0]) === key(item)) run.push(item);
    else runs.push([item]);
  }
  return runs;
}

export const dataSize = (samples: readonly TimedSample[]): number =>
  samples.reduce((sum, { data }) => sum + data.length, 0);

/** `subs` (ISO/IEC 14496-12, 8.7.7), if any sample has parts. Version 1, as an image may exceed 16 bits. */
export function writeSubSamples(out: ByteWriter, samples: readonly TimedSample[]): void {
  const count = samples.reduce((sum, { subSamples }) => sum + (subSamples ? 1 : 0), 0);
  if (count === 0) return;
  writeFullBox(out, 'subs', 1, 0, () => {
    out.u32(count);
    let previous = -1;
    samples.forEach(({ subSamples }, index) => {
      if (!subSamples) return;
      out.u32(index - previous).u16(subSamples.length);
      for (const size of subSamples) out.u32(size).fill(0, 6);
      previous = index;
    });
  });
}
