import type { Status } from './job-record.js';

export interface LedgerEntry {
  readonly status: Status;
  readonly body: string;
}

/**
 * What BullMQ lacks, kept in the same Redis or embedded database as its queues: compare-and-swap on a job's record,
 * an order that holds while jobs change state, and claims. Every call may safely be repeated, since a Redis client
 * sends a command again when the connection broke before the answer.
 */
export interface Ledger {
  read(id: string): Promise<string | undefined>;
  /**
   * Stores a new queued record and takes its claim, both or neither. It is neither if another holds the claim, or if
   * `mostQueued` jobs wait.
   */
  admit(row: LedgerRow, mostQueued: number, claim?: Claim): Promise<Admission>;
  /** Replaces, creates or removes a record if its body is `expected`. True if the record now is `next`. */
  swap(id: string, expected: string | undefined, next: LedgerEntry | undefined): Promise<boolean>;
  /** Bodies by falling id, from just below `before`. */
  page(status: Status | undefined, before: string | undefined, limit: number): Promise<LedgerRow[]>;
  count(status: Status): Promise<number>;
  /** Takes `key` for `holder`, or renews it, unless another holds it. Gives whoever holds it now. */
  claim(key: string, holder: string, milliseconds: number): Promise<string>;
  release(key: string, holder: string): Promise<void>;
}

export interface Claim {
  readonly key: string;
  readonly holder: string;
  readonly milliseconds: number;
}

export type Admission = 'stored' | 'full' | { readonly holder: string };

export interface LedgerRow {
  readonly id: string;
  readonly body: string;
}
