import type { IndexedDescription } from './config.js';

/** Indices below this travel in-band (ISO/IEC 14496-17, Table 2). */
export const IN_BAND_INDICES = 128;
export const WINDOW_SIZE = 64;
/** RFC 4396 reserves 128, and both standards 255. */
export const FIRST_OUT_OF_BAND_INDEX = 129;
export const LAST_OUT_OF_BAND_INDEX = 254;

const NONE: readonly IndexedDescription[] = [];

/** The descriptions that a receiver holds: those sent out-of-band, and the in-band ones in its window (7.4.8). */
export class DescriptionWindow {
  /** The size of the valid in-band descriptions. */
  inBandBytes = 0;
  private readonly held = new Map<number, IndexedDescription>();
  /** The top of the valid range; there is no range before the first description. */
  private newest?: number;

  constructor(outOfBand: readonly IndexedDescription[] = []) {
    for (const description of outOfBand) this.addOutOfBand(description);
  }

  addOutOfBand(description: IndexedDescription): void {
    this.held.set(description.index, description);
  }

  get(index: number): IndexedDescription | undefined {
    return this.held.get(index);
  }

  isValid(index: number): boolean {
    return this.newest !== undefined && (this.newest - index + IN_BAND_INDICES) % IN_BAND_INDICES < WINDOW_SIZE;
  }

  /**
   * Takes an in-band description, and returns those that it invalidates (Table 4). A valid one is never overwritten,
   * as in RFC 4396, and an out-of-band index is ignored.
   */
  receive(description: IndexedDescription): readonly IndexedDescription[] {
    const { index } = description;
    if (index >= IN_BAND_INDICES) return NONE;
    let discarded = NONE;
    if (!this.isValid(index)) {
      this.newest = index;
      discarded = [...this.held.values()].filter((each) => each.index < IN_BAND_INDICES && !this.isValid(each.index));
      for (const each of discarded) {
        this.held.delete(each.index);
        this.inBandBytes -= each.data.length;
      }
    }
    if (!this.held.has(index)) {
      this.held.set(index, description);
      this.inBandBytes += description.data.length;
    }
    return discarded;
  }
}
