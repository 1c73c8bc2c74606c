import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';

/** What a sample costs: the bytes that the buffer holds, and those that only use the rate. */
export interface Cost {
  readonly held: number;
  readonly overhead: number;
  /** When the first of them can be sent at the soonest. */
  readonly from?: number;
}

/**
 * The HTD's input, for a sender who has yet to choose each sample's time. It never promises a sample sooner than the
 * HTD delivers it; it may be a header's length more cautious.
 */
export class Channel {
  /** For each sample: when it leaves, and the count of held bytes at which the buffer is full until then. */
  private readonly gates: { readonly time: number; readonly fullAt: number }[] = [];
  private passed = 0;
  private total = 0;

  private clock = -Infinity;

  /** `delay` is allowed on top, for a programme that does not have room just when it is wanted. */
  constructor(private readonly delay: number) {}

  /** When a sample would be complete, if it were sent next. */
  readyAt(cost: Cost): number {
    return this.sentBy(cost) + this.delay;
  }

  private sentBy({ held, overhead, from = -Infinity }: Cost): number {
    const total = this.total + held;
    let ready = Math.max(this.clock, from) + (held + overhead) * BYTE_TIME;
    for (let at = this.passed, gate; (gate = this.gates[at]); at++) {
      if (gate.fullAt >= total && gate.fullAt > this.total) break;
      ready = Math.max(ready, gate.time + (Math.min(total - gate.fullAt, held) + overhead) * BYTE_TIME);
    }
    return ready;
  }

  send(cost: Cost, time: number): void {
    this.clock = this.sentBy(cost);
    const before = this.total;
    this.total += cost.held;
    while ((this.gates[this.passed]?.fullAt ?? Infinity) < Math.max(this.total, before + 1)) this.passed++;
    if (cost.held > 0) this.gates.push({ time, fullAt: before + SAMPLE_BUFFER_BYTES });
  }

  /** Returns a function that takes back everything sent since. */
  mark(): () => void {
    const { clock, passed, total } = this;
    const { length } = this.gates;
    return () => {
      [this.clock, this.passed, this.total, this.gates.length] = [clock, passed, total, length];
    };
  }
}
