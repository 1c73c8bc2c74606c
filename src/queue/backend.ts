import type { BackendFactory, IQueueBackend, Queue, Worker } from 'bullmq';
import { CuepackError } from '../model/diagnostics.js';
import type { Ledger } from './ledger.js';

/** A BullMQ job carries nothing but its id, which is the id of a record in the ledger. */
type Ticket = Record<string, never>;
export type TicketQueue = Queue<Ticket, void, string, Ticket, void, string, IQueueBackend, object>;
export type TicketWorker = Worker<Ticket, void, string, IQueueBackend, number, object>;

/** Redis or the embedded database. Nothing above this knows which. */
export interface Backend {
  readonly kind: 'redis' | 'embedded';
  readonly ledger: Ledger;
  /** The options and the factory that put a BullMQ queue or worker on this back end. */
  readonly options: { readonly connection: object; readonly prefix?: string };
  readonly factory: BackendFactory<IQueueBackend, object>;
  /** False while the connection is known to be down. */
  isConnected(): boolean;
  close(): Promise<void>;
}

const ANSWER_MILLISECONDS = 1500;

const unavailable = (cause?: unknown): CuepackError =>
  new CuepackError('queue-unavailable', 'the queue does not answer; try again', { retryable: true, cause });

/**
 * For callers who must not wait for Redis to come back, as workers do. Work that has begun is not withdrawn when the
 * time is up, so it may yet take effect.
 */
export async function promptly<T>(backend: Backend, work: () => Promise<T>): Promise<T> {
  if (!backend.isConnected()) throw unavailable();
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    // The embedded database runs on this thread: it can be slow, but it cannot be away.
    if (backend.kind === 'embedded') return;
    // An answer that arrived while this process was busy is read before immediates run, and still counts.
    timer = setTimeout(() => setImmediate(() => reject(unavailable())), ANSWER_MILLISECONDS);
  });
  try {
    return await Promise.race([work(), late]);
  } catch (error) {
    throw error instanceof CuepackError ? error : unavailable(error);
  } finally {
    clearTimeout(timer);
  }
}
