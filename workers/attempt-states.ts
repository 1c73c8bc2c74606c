// How an attempt changes its job's record. Only the attempt that a running record names may change it, which is what
// keeps a stale attempt from undoing anything.
import { hasEnded, type JobError, type JobRecord } from '../src/queue/job-record.js';
import type { Outcome } from './thread-protocol.js';

const WORKER_LOST: JobError = {
  code: 'worker-lost',
  message: 'the worker that ran the job was killed or lost its connection to the queue',
  retryable: true,
};

export const isCurrent = (record: JobRecord | undefined, attempt: string): boolean =>
  record?.status === 'running' && record.attempt === attempt;

export const attemptsUsed = (record: JobRecord): number => record.attempts - record.handedBack;

/** Takes the job for `attempt`, from a lost worker if need be. */
export function begin(record: JobRecord, attempt: string, mostAttempts: number): JobRecord | undefined {
  if (hasEnded(record) || record.attempt === attempt) return undefined;
  const lost = record.status === 'running';
  const taken: JobRecord = { ...record, status: 'running', attempt, delivering: undefined };
  if (lost && attemptsUsed(record) >= mostAttempts) return conclude(taken, { error: WORKER_LOST }, mostAttempts);
  return {
    ...taken,
    attempts: record.attempts + 1,
    progress: 0,
    startedAt: record.startedAt ?? Date.now(),
    lastError: lost ? WORKER_LOST : record.lastError,
  };
}

/** Ends the job, or queues it again after a fault that may pass. No outcome means that the worker is stopping. */
export function conclude(record: JobRecord, outcome: Outcome | undefined, mostAttempts: number): JobRecord {
  const queued: JobRecord = { ...record, status: 'queued', progress: 0, attempt: undefined, delivering: undefined };
  if (!outcome) return { ...queued, handedBack: record.handedBack + 1 };
  const { error, summary } = outcome;
  if (error?.retryable && attemptsUsed(record) < mostAttempts) return { ...queued, lastError: error };
  return {
    ...record,
    status: error ? 'failed' : 'succeeded',
    progress: error ? record.progress : 1,
    finishedAt: Date.now(),
    delivering: undefined,
    lastError: undefined,
    summary,
    error,
  };
}
