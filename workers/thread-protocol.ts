import type { Job } from '../src/packaging/job.js';
import type { JobError, Summary } from '../src/queue/job-record.js';
import type { AccessPolicy } from '../src/storage/policy.js';

/** A thread's `workerData`. */
export interface ThreadSetup {
  readonly storage: string;
  readonly policy: AccessPolicy;
  readonly memoryMb: number;
}

export interface Task {
  readonly job: Job;
  /** The attempt's own folder in the store. */
  readonly folder: string;
}

/** A summary means that the folder is whole. A failed strict check has both a summary and an error. */
export interface Outcome {
  readonly summary?: Summary;
  readonly error?: JobError;
  /** For the log, when the error is a bug. */
  readonly stack?: string;
}

/** What a thread needs the queue for. The only answer is yes: instead of a no, the thread is terminated. */
export type Question = { readonly ask: 'win' } | { readonly ask: 'lock' | 'unlock'; readonly key: string };

export type ToThread = { readonly type: 'run'; readonly task: Task } | { readonly type: 'yes'; readonly id: number };

export type FromThread =
  | { readonly type: 'ready' }
  | { readonly type: 'progress'; readonly fraction: number }
  | { readonly type: 'question'; readonly id: number; readonly question: Question }
  | { readonly type: 'done'; readonly outcome: Outcome };

export const memoryFault = (megabytes: number): JobError => ({
  code: 'job-out-of-memory',
  message: `the job needs more than the ${megabytes} MB that CUEPACK_JOB_MEMORY_MB allows`,
  retryable: false,
});
