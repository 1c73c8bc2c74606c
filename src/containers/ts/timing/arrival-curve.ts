import { lastAtMost } from '../../../model/search.js';

/** The stretch between two PCRs. */
export interface PcrInterval {
  readonly slot: number;
  readonly slots: number;
  readonly time: number;
  readonly duration: number;
}

/**
 * When each packet arrives, in flicks of programme time: the rate is constant between PCRs (ISO/IEC 13818-1, 2.4.2.2).
 * A slot is a packet's place in the file: its offset divided by the packet size, rounded down.
 */
export class ArrivalCurve {
  constructor(
    readonly slots: readonly number[],
    private readonly times: readonly number[],
  ) {}

  /** It takes two PCRs to know a rate. */
  get known(): boolean {
    return this.slots.length > 1;
  }

  /** When the packet in `slot` starts to arrive, which is when the one before it has arrived. */
  timeAt(slot: number): number {
    const interval = this.interval(lastAtMost(this.slots, slot));
    return Math.round(interval.time + ((slot - interval.slot) * interval.duration) / interval.slots);
  }

  /** The inverse of `timeAt`, with a fraction. */
  slotAt(time: number): number {
    const interval = this.intervalAt(time);
    return interval.slot + (interval.duration > 0 ? ((time - interval.time) * interval.slots) / interval.duration : 0);
  }

  intervalAt(time: number): PcrInterval {
    return this.interval(lastAtMost(this.times, time));
  }

  /** The curve once a packet has been put in before each of the rising slots `added`. */
  after(added: readonly number[]): ArrivalCurve {
    return new ArrivalCurve(
      this.slots.map((slot) => slot + lastAtMost(added, slot) + 1),
      this.times,
    );
  }

  /** Before the first PCR and after the last, the mean rate holds. */
  private interval(index: number): PcrInterval {
    const last = this.slots.length - 1;
    const [from, to] = index >= 0 && index < last ? [index, index + 1] : [0, last];
    const start = Math.max(0, index);
    return {
      slot: this.slots[start] ?? 0,
      slots: (this.slots[to] ?? 0) - (this.slots[from] ?? 0) || 1,
      time: this.times[start] ?? 0,
      duration: (this.times[to] ?? 0) - (this.times[from] ?? 0),
    };
  }
}
