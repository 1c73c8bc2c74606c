import { setTimeout as sleep } from 'node:timers/promises';
import { hasEnded, type JobRecord } from '../queue/job-record.js';
import type { JobView } from '../queue/job-view.js';
import type { Service } from '../queue/service.js';

const POLL_MILLISECONDS = 200;
/** Well within the minute after which proxies commonly close a quiet connection. */
const KEEP_ALIVE_MILLISECONDS = 15_000;

/** The id of the event that shows an ended job. */
export const LAST_EVENT = 'end';

/**
 * Server-sent events: the job as it is, and again at each change until it has ended. Each event is the whole job, so
 * a client that reconnects has missed nothing.
 */
export async function* jobEvents(
  service: Service,
  first: JobRecord,
  view: (record: JobRecord) => JobView,
  isOpen: () => boolean,
): AsyncGenerator<string> {
  let record: JobRecord | undefined = first;
  let shown = '';
  let sentAt = Date.now();
  while (record && isOpen() && !service.stopping.aborted) {
    const state = `${record.status} ${record.attempts} ${record.progress}`;
    if (state !== shown || Date.now() - sentAt > KEEP_ALIVE_MILLISECONDS) {
      const id = hasEnded(record) ? `id: ${LAST_EVENT}\n` : '';
      yield state === shown ? ':\n\n' : `${id}data: ${JSON.stringify(view(record))}\n\n`;
      [shown, sentAt] = [state, Date.now()];
    }
    if (hasEnded(record)) return;
    await sleep(POLL_MILLISECONDS);
    // The stream outlasts a restart of Redis.
    const known: JobRecord = record;
    record = await service.ask((board) => board.find(first.id)).catch(() => known);
  }
}
