import { randomBytes } from 'node:crypto';
import { Queue } from 'bullmq';
import { CuepackError } from '../model/diagnostics.js';
import type { Job } from '../packaging/job.js';
import type { Backend, TicketQueue } from './backend.js';
import { ID_PATTERN, newId } from './ids.js';
import { DEFAULT_PRIORITY, hasEnded, type JobRecord, parseRecord, type Status } from './job-record.js';
import type { Claim, LedgerRow } from './ledger.js';
import type { Log } from './log.js';

export const QUEUES = { jobs: 'jobs', webhooks: 'webhooks' } as const;

/** Records count attempts and decide when to give up. BullMQ retries only when the ledger itself has failed. */
const TICKET = {
  removeOnComplete: true,
  removeOnFail: true,
  attempts: 1_000_000,
  backoff: { type: 'fixed', delay: 5000 },
  stackTraceLimit: 0,
};

export interface Submission {
  readonly request: Job;
  readonly requestId: string;
  readonly ownUploads?: string[];
  /** For `milliseconds`, submissions with this key give one job. They must have the same `print`. */
  readonly idempotency?: { readonly key: string; readonly print: string; readonly milliseconds: number };
}

export interface Submitted {
  readonly record: JobRecord;
  /** An earlier submission with the same key made the job. */
  readonly replayed: boolean;
}

export interface JobPage {
  readonly records: readonly JobRecord[];
  /** The `before` of the next page, if there is one. */
  readonly next?: string;
}

/** Gives the record as it is to be, or undefined to leave it. It runs again if another process wrote first. */
export type Change = (record: JobRecord) => JobRecord | undefined;

function newRecord(id: string, { request, requestId, ownUploads = [] }: Submission, claim?: Claim): JobRecord {
  return {
    version: 1,
    id,
    status: 'queued',
    request,
    requestId,
    ownUploads,
    idempotency: claim && { key: claim.key, claim: claim.holder },
    secret: randomBytes(24).toString('base64url'),
    createdAt: Date.now(),
    progress: 0,
    attempts: 0,
    handedBack: 0,
    webhook: request.webhook && { status: 'pending', attempts: 0 },
  };
}

/** The jobs of one installation: their records, and the BullMQ tickets that bring each to a worker. */
export class JobBoard {
  private readonly jobs: TicketQueue;
  private readonly webhooks: TicketQueue;

  constructor(
    private readonly backend: Backend,
    private readonly log: Log,
  ) {
    const open = (name: string): TicketQueue => {
      const options = { ...backend.options, defaultJobOptions: TICKET, streams: { events: { maxLen: 100 } } };
      const queue: TicketQueue = new Queue(name, options, backend.factory);
      // These are the connection's faults, which the back end has logged.
      return queue.on('error', (err) => log.debug({ err }, 'queue fault'));
    };
    this.jobs = open(QUEUES.jobs);
    this.webhooks = open(QUEUES.webhooks);
  }

  /** Stores and queues a job, or gives the one that its key has made. Undefined if `mostQueued` jobs wait already. */
  async submit(submission: Submission, mostQueued: number): Promise<Submitted | undefined> {
    const { ledger } = this.backend;
    const { idempotency } = submission;
    const id = newId();
    const claim = idempotency && { ...idempotency, holder: `${id} ${idempotency.print}` };
    const fresh = newRecord(id, submission, claim);
    const admission = await ledger.admit({ id, body: JSON.stringify(fresh) }, mostQueued, claim);
    if (admission === 'full') return undefined;
    if (admission === 'stored') {
      await this.enqueue(fresh);
      return { record: fresh, replayed: false };
    }
    const [firstId = '', print] = admission.holder.split(' ');
    if (print !== claim?.print || !claim) {
      throw new CuepackError('idempotency-conflict', 'this Idempotency-Key has been used for another request');
    }
    const record = await this.find(firstId);
    if (!record) {
      await ledger.release(claim.key, admission.holder);
      return this.submit(submission, mostQueued);
    }
    // The process that stored the job may have died before it queued it.
    if (record.status === 'queued') await this.enqueue(record);
    return { record, replayed: true };
  }

  /** BullMQ ignores a ticket whose id it holds already. It takes lower priorities first. */
  async enqueue({ id, request }: JobRecord): Promise<void> {
    await this.jobs.add('package', {}, { jobId: id, priority: 101 - (request.priority ?? DEFAULT_PRIORITY) });
  }

  /** Queues the webhook of an ended job, if one is owed. */
  async announce(record: JobRecord): Promise<void> {
    if (record.webhook?.status === 'pending') await this.webhooks.add('notify', {}, { jobId: record.id });
  }

  async find(id: string): Promise<JobRecord | undefined> {
    const body = ID_PATTERN.test(id) ? await this.backend.ledger.read(id) : undefined;
    return body === undefined ? undefined : parseRecord(body);
  }

  async require(id: string): Promise<JobRecord> {
    return (await this.find(id)) ?? notFound();
  }

  /** Changes a record atomically. Gives the record as it then is, or undefined if there is none. */
  async update(id: string, change: Change): Promise<JobRecord | undefined> {
    while (true) {
      const body = ID_PATTERN.test(id) ? await this.backend.ledger.read(id) : undefined;
      if (body === undefined) return undefined;
      const current = parseRecord(body);
      const next = change(current);
      if (next === undefined) return current;
      if (await this.backend.ledger.swap(id, body, { status: next.status, body: JSON.stringify(next) })) return next;
    }
  }

  /** A worker that runs the job sees the change at its next heartbeat. */
  async cancel(id: string): Promise<JobRecord> {
    let canceled = false;
    const cancel: Change = (current) => {
      if (canceled && current.status === 'canceled') return undefined;
      if (hasEnded(current)) throw new CuepackError('job-ended', `the job has already ended: it is ${current.status}`);
      if (current.delivering) throw new CuepackError('job-delivering', 'the job is already writing to its destination');
      canceled = true;
      return { ...current, status: 'canceled', finishedAt: Date.now(), attempt: undefined };
    };
    const record = (await this.update(id, cancel)) ?? notFound();
    // In this order: if this process dies in between, the worker that draws the ticket announces the end.
    await this.announce(record);
    await this.jobs.remove(id);
    return record;
  }

  /** Forgets a job in any state, and gives what it was. Its files are the caller's to remove. */
  async remove(id: string): Promise<JobRecord | undefined> {
    const { ledger } = this.backend;
    while (true) {
      const body = ID_PATTERN.test(id) ? await ledger.read(id) : undefined;
      if (body === undefined) return undefined;
      const record = parseRecord(body);
      if (record.idempotency) await ledger.release(record.idempotency.key, record.idempotency.claim);
      if (!(await ledger.swap(id, body, undefined))) continue;
      if (!hasEnded(record)) await this.jobs.remove(id);
      return record;
    }
  }

  /** Newest first. The cursor is an id, so jobs that arrive or leave shift nothing. */
  async page(status: Status | undefined, before: string | undefined, limit: number): Promise<JobPage> {
    const rows = await this.backend.ledger.page(status, before, limit + 1);
    return {
      records: rows.slice(0, limit).flatMap((row) => this.readable(row)),
      next: rows.length > limit ? rows[limit - 1]?.id : undefined,
    };
  }

  async *each(statuses: readonly Status[], before?: string): AsyncIterable<JobRecord> {
    for (const status of statuses) {
      let cursor = before;
      do {
        const { records, next } = await this.page(status, cursor, 200);
        yield* records;
        cursor = next;
      } while (cursor !== undefined);
    }
  }

  count(status: Status): Promise<number> {
    return this.backend.ledger.count(status);
  }

  countTickets(queue: keyof typeof QUEUES): Promise<number> {
    return this[queue].getJobCountByTypes('waiting', 'prioritized', 'delayed', 'active');
  }

  async close(): Promise<void> {
    await Promise.all([this.jobs.close(), this.webhooks.close()]);
  }

  /** One record from a newer version must not hide all the others. */
  private readable({ id, body }: LedgerRow): JobRecord[] {
    try {
      return [parseRecord(body)];
    } catch (err) {
      this.log.warn({ err, jobId: id }, 'a record was skipped');
      return [];
    }
  }
}

export function notFound(): never {
  throw new CuepackError('job-not-found', 'there is no such job; it may have expired or been deleted');
}
