import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { Deadline } from './deadline.js';
import type { JobBoard } from './job-board.js';
import { ENDED } from './job-record.js';

const JOB_SECONDS = [0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 15, 60, 300, 900, 3600];
const REQUEST_SECONDS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

export type Metrics = ReturnType<typeof createMetrics>;

/** Counters and histograms are this process's own. Gauges describe the whole installation. */
export function createMetrics(deadline: Deadline, board: JobBoard) {
  const registry = new Registry();
  const registers = [registry];
  collectDefaultMetrics({ register: registry });

  function gauge(name: string, help: string, measure: () => Promise<number>): void {
    new Gauge({
      name,
      help,
      registers,
      async collect() {
        try {
          this.set(await deadline.run(measure));
        } catch {
          // No sample is better than a false zero, on which an autoscaler would act.
          this.remove();
        }
      },
    });
  }
  gauge('cuepack_queue_depth', 'Jobs that wait, at any priority or for a retry', () => board.count('queued'));
  gauge('cuepack_jobs_running', 'Jobs that workers are running', () => board.count('running'));
  gauge('cuepack_webhooks_pending', 'Webhooks still to be delivered', () => board.countTickets('webhooks'));

  /** Each outcome starts at 0, since Prometheus sees no increase in a series's first sample. */
  function counter(name: string, help: string, outcomes: readonly string[] = []): Counter {
    const made = new Counter({ name, help, labelNames: outcomes.length > 0 ? ['outcome'] : [], registers });
    for (const outcome of outcomes) made.inc({ outcome }, 0);
    return made;
  }
  const histogram = (name: string, help: string, buckets: number[], labelNames: string[] = []): Histogram =>
    new Histogram({ name, help, buckets, labelNames, registers });

  return {
    registry,
    outcomes: counter('cuepack_jobs_total', 'Jobs that ended', ENDED),
    submitted: counter('cuepack_jobs_submitted_total', 'Jobs accepted'),
    retries: counter('cuepack_job_retries_total', 'Attempts that failed and will be repeated'),
    violations: counter('cuepack_htd_violations_total', 'HTD violations in the reports of ended jobs'),
    webhooks: counter('cuepack_webhook_attempts_total', 'Calls to webhook receivers', [
      'delivered',
      'retried',
      'failed',
    ]),
    waitSeconds: histogram('cuepack_job_wait_seconds', 'From submission to the first attempt', JOB_SECONDS),
    runSeconds: histogram('cuepack_job_run_seconds', 'The length of an attempt', JOB_SECONDS),
    requestSeconds: histogram('cuepack_http_request_seconds', 'The time to answer a request', REQUEST_SECONDS, [
      'method',
      'route',
      'status',
    ]),
  };
}
