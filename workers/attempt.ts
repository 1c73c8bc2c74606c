import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { attemptFolder } from '../src/queue/job-files.js';
import type { JobRecord } from '../src/queue/job-record.js';
import type { Service } from '../src/queue/service.js';
import { isCurrent } from './attempt-states.js';
import type { ThreadPool } from './thread-pool.js';
import type { Outcome, Question } from './thread-protocol.js';

/** Short enough for a cancel to take hold within two seconds, and for a progress bar to move. */
const HEARTBEAT_MILLISECONDS = 250;

/** Watches over one run of a job in a thread, and stops it as soon as the job is no longer this attempt's. */
export class Attempt {
  private readonly stopper = new AbortController();
  private readonly locks = new Set<string>();
  private progress = 0;
  private fault: Outcome | undefined;

  constructor(
    private readonly service: Service,
    private readonly record: JobRecord,
    private readonly id: string,
  ) {}

  /** Gives undefined if the attempt was stopped: canceled, deleted, superseded or handed back. */
  async run(pool: ThreadPool): Promise<Outcome | undefined> {
    void this.beat().catch((error: unknown) => this.fail(error));
    const outcome = await pool.run(
      { job: this.record.request, folder: attemptFolder(this.record.id, this.id) },
      {
        signal: this.stopper.signal,
        timeoutSeconds: this.service.settings.jobTimeoutSeconds,
        // 1 is for a job that has succeeded.
        onProgress: (fraction) => (this.progress = Math.min(Math.floor(fraction * 100), 99) / 100),
        answer: (question) => this.answer(question).catch((error: unknown) => this.fail(error)),
      },
    );
    this.stop();
    for (const lock of this.locks) await this.service.backend.ledger.release(lock, this.id);
    return outcome ?? this.fault;
  }

  stop(): void {
    this.stopper.abort();
  }

  private async beat(): Promise<void> {
    while (true) {
      await sleep(HEARTBEAT_MILLISECONDS, undefined, { ref: false });
      if (this.stopper.signal.aborted) return;
      await this.touch((record) =>
        record.progress < this.progress ? { ...record, progress: this.progress } : undefined,
      );
      for (const lock of this.locks) {
        if (!(await this.claim(lock)) && this.locks.has(lock)) throw new Error('the lock on the manifest ran out');
      }
    }
  }

  private async answer(question: Question): Promise<void> {
    if (question.ask === 'win') {
      return this.touch((record) => (record.delivering ? undefined : { ...record, delivering: true }));
    }
    const lock = `manifest:${createHash('sha256').update(question.key).digest('base64url')}`;
    if (question.ask === 'unlock') {
      this.locks.delete(lock);
      return this.service.backend.ledger.release(lock, this.id);
    }
    while (!this.stopper.signal.aborted && !(await this.claim(lock))) await sleep(10 + Math.random() * 40);
    this.locks.add(lock);
  }

  private async touch(change: (record: JobRecord) => JobRecord | undefined): Promise<void> {
    const { board } = this.service;
    const now = await board.update(this.record.id, (record) =>
      isCurrent(record, this.id) ? change(record) : undefined,
    );
    if (!isCurrent(now, this.id)) this.stop();
  }

  private async claim(lock: string): Promise<boolean> {
    const { backend, settings } = this.service;
    return (await backend.ledger.claim(lock, this.id, settings.leaseSeconds * 1000)) === this.id;
  }

  private fail(error: unknown): void {
    if (this.stopper.signal.aborted) return;
    this.service.log.warn({ err: error, jobId: this.record.id }, 'the queue failed during an attempt');
    const message = 'the queue failed while the job ran';
    this.fault = { error: { code: 'queue-unavailable', message, retryable: true } };
    this.stop();
  }
}
