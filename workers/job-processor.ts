import { newId } from '../src/queue/ids.js';
import { attemptFolder } from '../src/queue/job-files.js';
import { hasEnded, type JobRecord } from '../src/queue/job-record.js';
import type { Log } from '../src/queue/log.js';
import type { Service } from '../src/queue/service.js';
import { attemptsUsed, begin, conclude, isCurrent } from './attempt-states.js';
import { Attempt } from './attempt.js';
import { retryDelay } from './retry-delay.js';
import { removeLosingAttempts } from './sweep.js';
import type { ThreadPool } from './thread-pool.js';
import type { Redraw } from './ticket-worker.js';

const LONGEST_RETRY_SECONDS = 300;

/** Takes a job from its ticket to its end. Any step may be repeated by another worker, without harm. */
export class JobProcessor {
  private readonly running = new Set<Attempt>();
  private handingBack = false;

  constructor(
    private readonly service: Service,
    private readonly pool: ThreadPool,
  ) {}

  async process(id: string): Promise<Redraw> {
    const { board, settings } = this.service;
    const attempt = newId();
    const begun = await board.update(id, (record) => begin(record, attempt, settings.jobAttempts));
    if (!begun) return undefined;
    const log = this.service.log.child({ jobId: id, requestId: begun.requestId, attempt: begun.attempts });
    const record = isCurrent(begun, attempt) ? await this.attempt(begun, attempt, log) : begun;
    if (!record) return undefined;
    if (hasEnded(record)) {
      if (record.attempt === attempt) await this.wrapUp(record, log);
      await board.announce(record);
      return undefined;
    }
    // A superseded attempt asks too: if the ticket is no longer this worker's, BullMQ refuses, and no job is stranded.
    if (this.handingBack) return { afterMilliseconds: 0 };
    return { afterMilliseconds: retryDelay(attemptsUsed(record), settings.retrySeconds, LONGEST_RETRY_SECONDS) };
  }

  /** Stops the running jobs and returns them to the queue. */
  handBack(): void {
    this.handingBack = true;
    for (const attempt of this.running) attempt.stop();
  }

  private async attempt(begun: JobRecord, id: string, log: Log): Promise<JobRecord | undefined> {
    const { board, metrics, settings, store } = this.service;
    if (begun.attempts === 1) metrics.waitSeconds.observe(Math.max(0, Date.now() - begun.createdAt) / 1000);
    log.info('job started');
    const attempt = new Attempt(this.service, begun, id);
    if (this.handingBack) attempt.stop();
    this.running.add(attempt);
    const stopClock = metrics.runSeconds.startTimer();
    const outcome = await attempt.run(this.pool).finally(() => this.running.delete(attempt));
    stopClock();
    if (outcome?.stack) log.error({ stack: outcome.stack }, 'the job hit a bug');

    const record = await board.update(begun.id, (now) =>
      isCurrent(now, id) ? conclude(now, outcome, settings.jobAttempts) : undefined,
    );
    if (outcome?.error && record?.status === 'queued') {
      metrics.retries.inc();
      log.warn({ error: outcome.error }, 'attempt failed; the job will be retried');
    } else if (record?.attempt !== id) log.info({ status: record?.status ?? 'deleted' }, 'attempt stopped');
    if (record?.attempt !== id || !record.summary) await tidily(log, store.remove(attemptFolder(begun.id, id)));
    return record;
  }

  private async wrapUp(record: JobRecord, log: Log): Promise<void> {
    const { metrics, store } = this.service;
    metrics.outcomes.inc({ outcome: record.status });
    metrics.violations.inc(record.summary?.htd?.violations ?? 0);
    log.info({ status: record.status, error: record.error }, `job ${record.status}`);
    if (record.attempts > 1) await tidily(log, removeLosingAttempts(store, record));
  }
}

const tidily = (log: Log, removal: Promise<void>): Promise<void> =>
  removal.catch((err: unknown) => log.warn({ err }, 'files were left for the sweep'));
