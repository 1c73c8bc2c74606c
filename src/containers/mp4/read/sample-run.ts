import { fullBodyOf, type HeldBox } from './children.js';

/** Where a sample lies and when it is due, without its bytes. Times are in the track's ticks. */
export interface SampleRecord {
  readonly offset: number;
  readonly size: number;
  /** Counted from its run's `base`. */
  readonly decodeTime: number;
  readonly duration: number;
  readonly compositionOffset: number;
  readonly sync: boolean;
  /** Counted from 0. */
  readonly description: number;
  readonly subSamples?: readonly number[] | undefined;
}

/** A `subs` box (ISO/IEC 14496-12, 8.7.7): the sizes of the parts, by the sample's index from 0. */
export function parseSubSamples(subs: HeldBox | undefined): ReadonlyMap<number, number[]> | undefined {
  if (!subs) return undefined;
  const { body, version } = fullBodyOf(subs);
  const parts = new Map<number, number[]>();
  let index = -1;
  for (let left = body.entries(body.u32(), 6); left > 0; left--) {
    // Some writers count the first sample as 0.
    index = Math.max(index + body.u32(), 0);
    const sizes = Array.from({ length: body.entries(body.u16(), version === 1 ? 10 : 8) }, () => {
      const size = version === 1 ? body.u32() : body.u16();
      body.skip(6);
      return size;
    });
    if (sizes.length > 0) parts.set(index, sizes);
  }
  return parts;
}
