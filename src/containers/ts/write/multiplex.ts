import type { Arrivals } from './carriage.js';

/** The next bytes of the output. `data` is valid until the next chunk. */
export interface Chunk {
  /** Counted from 0; always 0 where the output is not cut. */
  readonly piece: number;
  readonly data: Uint8Array;
  /** `data` is valid until the next chunk but one, so it can be written while the next is made. */
  readonly lasting?: boolean;
  /** How much of the whole is done, from 0 to 1. */
  readonly progress: number;
}

export interface Delivered {
  readonly arrivals: Arrivals;
  readonly packetsAdded: number;
  readonly nullPacketsReplaced: number;
}

/** A transport stream that is ready to be written. */
export interface Multiplex {
  readonly originPts: number;
  readonly placement: 'stand-alone' | 'nulls' | 'add';
  /** The first segment of each piece. */
  readonly pieces: readonly number[];
  chunks(): AsyncIterable<Chunk> | Iterable<Chunk>;
  /** Known once the last chunk has been taken. */
  delivered(): Delivered;
}
