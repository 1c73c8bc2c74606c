import type { Place } from './diagnostics.js';

/** One thing that `check` has to say about a file. An error fails the check; a warning does not. */
export interface Finding extends Place {
  readonly code: string;
  readonly severity: 'error' | 'warning';
  readonly message: string;
  /** The rule that is broken, such as `ISO/IEC 14496-17, 7.7`. */
  readonly clause: string;
  readonly track?: string;
  readonly segment?: number;
  /** Programme time, in seconds. */
  readonly time?: number;
}
