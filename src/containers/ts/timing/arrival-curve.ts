import { countLeading } from '../../../model/search.js';
import { FLICKS_PER_TICK } from '../clock.js';

/** The index of the last of the rising `values` that is at most `value`; -1 if there is none. */
export function lastAtMost(values: ArrayLike<number>, value: number): number {
  return countLeading(values.length, (index) => (values[index] ?? 0) <= value) - 1;
}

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

/** Ticks by which a PCR may miss the line that stands in for it: about a microsecond. */
const TOLERANCE = 0.1;

/** Collects PCRs. Those of a constant-rate stream lie on a line, of which only the ends are kept. */
export class PcrLog {
  private readonly slots: number[] = [];
  private readonly clocks: number[] = [];
  /** The rates at which a line from the last but one point passes every PCR left out since. */
  private slowest = Infinity;
  private fastest = -Infinity;

  /** `clock` is in ticks. With `mayMerge`, the PCR before this one is left out if it adds nothing. */
  push(slot: number, clock: number, mayMerge: boolean): void {
    const { slots, clocks } = this;
    let last = slots.length - 1;
    const rate = last > 0 ? (clock - (clocks[last - 1] ?? 0)) / (slot - (slots[last - 1] ?? 0)) : NaN;
    if (mayMerge && rate >= this.slowest && rate <= this.fastest) {
      slots.pop();
      clocks.pop();
      last--;
    } else {
      this.slowest = -Infinity;
      this.fastest = Infinity;
    }
    if (last >= 0) {
      const run = slot - (slots[last] ?? 0);
      const rise = clock - (clocks[last] ?? 0);
      this.slowest = Math.max(this.slowest, (rise - TOLERANCE) / run);
      this.fastest = Math.min(this.fastest, (rise + TOLERANCE) / run);
    }
    slots.push(slot);
    clocks.push(clock);
  }

  /** Adds the points to a curve's, with `shift` ticks added to each. */
  appendTo(slots: number[], times: number[], shift: number): void {
    for (const slot of this.slots) slots.push(slot);
    for (const clock of this.clocks) times.push(Math.round((clock + shift) * FLICKS_PER_TICK));
  }
}
