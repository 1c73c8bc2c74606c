import { CuepackError } from '../model/diagnostics.js';
import type { DescriptionCarriage, IndexedDescription } from './config.js';
import { DESCRIPTION_BUFFER_BYTES } from './delivery.js';
import {
  DescriptionWindow,
  FIRST_OUT_OF_BAND_INDEX,
  IN_BAND_INDICES,
  LAST_OUT_OF_BAND_INDEX,
  WINDOW_SIZE,
} from './description-window.js';
import { HEADER_BYTES, LARGEST_UNIT_BYTES, TtuType } from './ttu.js';

/** The index under which a sample finds its description, and the descriptions to send before it. */
export interface DescriptionUse {
  readonly index: number;
  readonly send: readonly IndexedDescription[];
}

interface Entry {
  readonly description: IndexedDescription;
  readonly first: DescriptionUse;
  readonly again: DescriptionUse;
  /** The segment in which it was last sent. */
  segment?: number;
}

const entryOf = (description: IndexedDescription): Entry => ({
  description,
  first: { index: description.index, send: description.index < IN_BAND_INDICES ? [description] : [] },
  again: { index: description.index, send: [] },
});

/**
 * The sender's side of the description window. Each segment repeats the in-band descriptions that it uses, so that a
 * receiver can start there. With `both`, the first description is out-of-band and the others in-band.
 */
export class DescriptionPlan {
  readonly outOfBand: readonly IndexedDescription[];
  private readonly entries: (Entry | undefined)[];
  private readonly window = new DescriptionWindow();
  /** Descriptions that fit a decoder together keep their indices, and all open the stream, used or not. */
  private opening: readonly IndexedDescription[] = [];
  /** Others take turns. Indices this far apart keep no more of them valid than fit. */
  private readonly stride: number = 0;
  private lastIndex = 1;

  constructor(
    private readonly descriptions: readonly Uint8Array[],
    carriage: DescriptionCarriage,
  ) {
    const listed = carriage === 'in-band' ? 0 : carriage === 'both' ? 1 : descriptions.length;
    const most = LAST_OUT_OF_BAND_INDEX - FIRST_OUT_OF_BAND_INDEX + 1;
    if (listed > most) {
      const message = `${listed} sample descriptions are more than the ${most} that can go out-of-band; send them in-band`;
      throw new CuepackError('too-many-descriptions', message);
    }
    const inBand = descriptions.slice(listed);
    const largest = inBand.reduce((size, { length }) => Math.max(size, length), 0);
    if (largest + HEADER_BYTES[TtuType.Description] > LARGEST_UNIT_BYTES) {
      throw new CuepackError('description-too-large', `a sample description of ${largest} bytes does not fit one unit`);
    }
    this.outOfBand = descriptions.slice(0, listed).map((data, at) => ({ index: FIRST_OUT_OF_BAND_INDEX + at, data }));
    if (
      inBand.length <= WINDOW_SIZE &&
      inBand.reduce((sum, { length }) => sum + length, 0) <= DESCRIPTION_BUFFER_BYTES
    ) {
      this.opening = inBand.map((data, at) => ({ index: 1 + at, data }));
    } else this.stride = Math.ceil(WINDOW_SIZE / Math.max(Math.floor(DESCRIPTION_BUFFER_BYTES / largest), 1));
    this.entries = [...this.outOfBand, ...this.opening].map(entryOf);
  }

  /** Call it for each sample in order. `description` counts the track's descriptions from 0. */
  use(description: number, segment: number): DescriptionUse {
    const entry = this.validEntry(description);
    if (this.opening.length > 0) {
      const send = this.opening;
      this.opening = [];
      for (const each of this.entries) if (each) each.segment = segment;
      return { index: entry.description.index, send };
    }
    if (entry.segment === segment) return entry.again;
    entry.segment = segment;
    return entry.first;
  }

  private validEntry(description: number): Entry {
    const known = this.entries[description];
    if (known && (this.stride === 0 || description < this.outOfBand.length)) return known;
    if (known && this.window.get(known.description.index) === known.description) return known;
    const data = this.descriptions[description];
    if (!data) throw new RangeError(`a sample names description ${description}, which its track does not have`);
    // Index 0 is reserved (7.4.4), so a step that would land on it is one longer.
    this.lastIndex = (this.lastIndex + this.stride) % IN_BAND_INDICES || 1;
    const entry = entryOf({ index: this.lastIndex, data });
    this.window.receive(entry.description);
    this.entries[description] = entry;
    return entry;
  }
}
