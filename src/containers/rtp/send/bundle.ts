import type { Flicks } from '../../../model/time.js';

export interface Payload {
  readonly marker: boolean;
  readonly data: Uint8Array;
}

/** The packets that share a timestamp and go out together: a run of small samples, or the pieces of a large one. */
export interface Bundle {
  readonly time: Flicks;
  readonly payloads: readonly Payload[];
  /** The same for a receiver that has heard nothing yet, with the descriptions that it would lack. */
  readonly standalone: readonly Payload[];
}
