import { QUEUES } from '../src/queue/job-board.js';
import type { Part } from '../src/queue/lifecycle.js';
import type { Service } from '../src/queue/service.js';
import { JobProcessor } from './job-processor.js';
import { keepSweeping } from './sweep.js';
import { ThreadPool } from './thread-pool.js';
import { startTicketWorker } from './ticket-worker.js';
import { sendWebhook } from './webhook-processor.js';

/** Calls are mostly waiting, and one slow receiver must not hold up the rest. */
const WEBHOOKS_AT_ONCE = 32;

/** Packages jobs, sends webhooks and sweeps. Stopping lets running jobs finish, and hands back those that take too long. */
export function startWorkers(service: Service): Promise<Part> {
  const { settings, backend, log } = service;
  const pool = new ThreadPool({ storage: settings.storage, policy: settings.policy, memoryMb: settings.jobMemoryMb });
  pool.warmUp();
  const processor = new JobProcessor(service, pool);
  const workers = [
    startTicketWorker(service, QUEUES.jobs, settings.concurrency, (id) => processor.process(id)),
    startTicketWorker(service, QUEUES.webhooks, WEBHOOKS_AT_ONCE, (id) => sendWebhook(service, id)),
  ];
  const sweeping = keepSweeping(service);
  log.info({ concurrency: settings.concurrency, queue: backend.kind }, 'taking jobs');
  return Promise.resolve({
    async stop() {
      const patience = setTimeout(() => processor.handBack(), settings.shutdownSeconds * 1000);
      await Promise.all([...workers.map((worker) => worker.close(!backend.isConnected())), sweeping]);
      clearTimeout(patience);
      processor.handBack();
      await pool.close();
    },
  });
}
