import { SEQUENCE_WRAP, unwrapped, wrapped } from '../packet.js';

/** A longer jump is believed only if the next packet follows on from it (RFC 3550, A.1). */
const LONGEST_JUMP = 3000;
const REMEMBERED = 4096;

/** Follows one source's sequence numbers in constant memory. */
export class SequenceCounter {
  duplicates = 0;
  reordered = 0;
  private distinct = 0;
  private lowest = Infinity;
  private highest?: number;
  private suspect = Infinity;
  private readonly seen = new Float64Array(REMEMBERED).fill(NaN);

  /** The number without its wraps, and whether it has come before. */
  count(reading: number): { readonly sequence: number; readonly duplicate: boolean } {
    const highest = this.highest ?? reading;
    const sequence = unwrapped(reading, highest, SEQUENCE_WRAP);
    const slot = wrapped(sequence, REMEMBERED);
    if (this.seen[slot] === sequence) {
      this.duplicates++;
      return { sequence, duplicate: true };
    }
    if (Math.abs(sequence - highest) > LONGEST_JUMP) {
      const confirmed = Math.abs(sequence - this.suspect) === 1;
      this.suspect = confirmed ? Infinity : sequence;
      if (!confirmed) return { sequence, duplicate: false };
      this.distinct++;
    }
    this.seen[slot] = sequence;
    this.distinct++;
    if (sequence < highest) this.reordered++;
    this.lowest = Math.min(this.lowest, sequence);
    this.highest = Math.max(highest, sequence);
    return { sequence, duplicate: false };
  }

  /** How many numbers lie from the lowest that came to the highest. */
  get span(): number {
    return this.highest === undefined ? 0 : this.highest - this.lowest + 1;
  }

  /** `sent` is the sender's own count, which alone shows losses at the start and the end. */
  lost(sent: number): number {
    return Math.max(Math.max(this.span, sent) - this.distinct, 0);
  }
}
