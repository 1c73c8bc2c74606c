import type { HtdViolation } from '../../checks/htd/verdict.js';
import type { TextStream } from '../../text-stream/stream.js';

/** A programme that the text has to travel in. The HTD alone takes for granted that any byte can be sent at any time. */
export interface Carrier {
  /** For each segment, when its first bytes can arrive at the soonest, in flicks. It never falls. */
  readonly openings: readonly number[];
  /** What `stream` would break if it were really sent. */
  rehearse(stream: TextStream): readonly HtdViolation[];
}
