const PAGE_SLOTS = 2 ** 16;

/** A set of packet slots, at one bit each. */
export class SlotSet {
  private readonly pages: (Uint8Array | undefined)[] = [];

  /** Adds `count` slots from `first` on. */
  add(first: number, count: number): void {
    for (let slot = first, end = first + count; slot < end;) {
      const page = (this.pages[Math.floor(slot / PAGE_SLOTS)] ??= new Uint8Array(PAGE_SLOTS / 8));
      const index = (slot & (PAGE_SLOTS - 1)) >> 3;
      const bits = Math.min(8 - (slot & 7), end - slot);
      page[index] = (page[index] ?? 0) | (((1 << bits) - 1) << (slot & 7));
      slot += bits;
    }
  }

  /** The first member that is at least `slot`; Infinity if there is none. */
  from(slot: number): number {
    for (let next = Math.max(0, slot); next < this.end; next++) if (this.has(next)) return next;
    return Infinity;
  }

  /** The last member that is at most `slot`; -Infinity if there is none. */
  upTo(slot: number): number {
    for (let next = Math.min(slot, this.end); next >= 0; next--) if (this.has(next)) return next;
    return -Infinity;
  }

  /** The slot after the first `count` members from `start` on, if that many lie before `end`. */
  after(count: number, start: number, end: number): number | undefined {
    for (let [next, left] = [Math.max(0, start), count]; next < Math.min(end, this.end); next++) {
      if (this.has(next) && --left === 0) return next + 1;
    }
    return undefined;
  }

  private get end(): number {
    return this.pages.length * PAGE_SLOTS;
  }

  private has(slot: number): boolean {
    const page = this.pages[Math.floor(slot / PAGE_SLOTS)];
    return page !== undefined && ((page[(slot & (PAGE_SLOTS - 1)) >> 3] ?? 0) & (1 << (slot & 7))) !== 0;
  }
}
