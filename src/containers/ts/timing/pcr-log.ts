import { FLICKS_PER_TICK } from '../clock.js';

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
