import type { BackendFactory, IQueueBackend, Queue, Worker } from 'bullmq';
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
