import type { TsProgramme } from '../../../containers/ts/read/programme.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { flicks, formatClock, fromSeconds, ZERO, type Flicks } from '../../../model/time.js';

/** A receiver holds teletext for 40 ms (EN 300 472, 5). Multiplexers send it earlier than that, but never this much. */
const LONGEST_LEAD = fromSeconds(10);

/**
 * Times the PES packets of one teletext stream. Inserters leave out the PTS, or take it from a clock of their own, and
 * receivers then show a page as it arrives.
 */
export class TeletextClock {
  private time = ZERO;
  /** By how much the last good PTS was ahead of its packet. */
  private lead = 0;
  private fault?: { readonly message: string; readonly offset: number };

  constructor(private readonly programme: TsProgramme) {}

  timeOf(stamp: Flicks | undefined, offset: number): Flicks {
    const { arrivals, framing, keyFrames } = this.programme;
    if (!arrivals.known) {
      if (stamp === undefined) {
        this.fault ??= { message: 'has packets without a PTS, and no PCR; they take the time of the last one', offset };
      }
      return (this.time = stamp ?? this.time);
    }
    const arrival = arrivals.timeAt(Math.floor(offset / framing.stride));
    // Without video the text's own timestamps are the programme's, and its PCRs may be too few to tell by.
    if (stamp !== undefined && (keyFrames.length === 0 || Math.abs(stamp - arrival) <= LONGEST_LEAD)) {
      this.lead = stamp - arrival;
      return stamp;
    }
    const what = stamp === undefined ? 'no PTS' : `a PTS for ${formatClock(stamp)}`;
    const message = `has ${what} in the packet that arrives at ${formatClock(flicks(arrival))}; such packets are timed by their arrival`;
    this.fault ??= { message, offset };
    return flicks(arrival + this.lead);
  }

  warn(diagnostics: Diagnostics): void {
    const { fault } = this;
    if (fault) diagnostics.once('teletext-untimed', `the teletext stream ${fault.message}`, { offset: fault.offset });
  }
}
