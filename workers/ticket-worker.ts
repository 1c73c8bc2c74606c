import { DelayedError, Worker } from 'bullmq';
import type { TicketWorker } from '../src/queue/backend.js';
import { recurringFault } from '../src/queue/log.js';
import type { Service } from '../src/queue/service.js';

/** When a ticket is to be drawn again; undefined when it is spent. */
export type Redraw = { readonly afterMilliseconds: number } | undefined;

/** Draws the tickets of a queue. One whose worker dies is drawn again within a lease and a half. */
export function startTicketWorker(
  { backend, settings, log }: Service,
  queue: string,
  concurrency: number,
  handle: (id: string) => Promise<Redraw>,
): TicketWorker {
  const lease = Math.round(settings.leaseSeconds * 1000);
  const report = recurringFault(log, `the ${queue} queue reported a fault`);
  const worker: TicketWorker = new Worker(
    queue,
    async (ticket, token = '') => {
      const renewal = setInterval(() => void ticket.extendLock(token, lease).catch(report), lease / 4).unref();
      const redraw = await handle(ticket.id ?? '').finally(() => clearInterval(renewal));
      if (!redraw) return;
      if (redraw.afterMilliseconds === 0) await ticket.moveToWait(token);
      else await ticket.moveToDelayed(Date.now() + redraw.afterMilliseconds, token);
      throw new DelayedError();
    },
    {
      ...backend.options,
      concurrency,
      lockDuration: lease,
      // BullMQ renews by job id. If one worker drew a ticket twice, the stale draw's end would stop the live one's lease.
      skipLockRenewal: true,
      stalledInterval: Math.round(lease / 4),
      // The job's record counts lost workers, and says when to give up.
      maxStalledCount: 1_000_000,
      runRetryDelay: 1000,
      // BullMQ wakes no worker for a ticket that is handed back with a priority, so an idle one looks every second.
      drainDelay: 1,
    },
    backend.factory,
  );
  worker.on('error', report);
  worker.on('failed', (ticket, err) => log.warn({ err, jobId: ticket?.id, queue }, 'a ticket will be drawn again'));
  return worker;
}
