import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { ID_PATTERN, idBoundary, newId, timeOf } from '../src/queue/ids.js';
import { attemptFolder, jobFolder, JOBS } from '../src/queue/job-files.js';
import { ENDED, hasEnded, type JobRecord, sourcesOf, UNFINISHED } from '../src/queue/job-record.js';
import type { Service } from '../src/queue/service.js';
import { uploadFolder, uploadIdOf, UPLOADS } from '../src/queue/uploads.js';
import type { Store } from '../src/storage/store.js';

/** Listing every job's folder is slow and, on S3, billed, so only one sweep in this many does it. */
const SWEEPS_PER_ORPHAN_SEARCH = 60;
const AT_ONCE = 16;
const LOOKS_FOR_TICKETS = 5;

async function forEachOf<T>(items: AsyncIterable<T>, stop: AbortSignal, work: (item: T) => Promise<void>) {
  const batch: T[] = [];
  for await (const item of items) {
    if (stop.aborted) return;
    if (batch.push(item) === AT_ONCE) await Promise.all(batch.splice(0).map(work));
  }
  await Promise.all(batch.map(work));
}

export async function removeLosingAttempts(store: Store, { id, attempt, summary }: JobRecord): Promise<void> {
  for await (const folder of store.folders(jobFolder(id))) {
    if (folder !== attempt || !summary) await store.remove(attemptFolder(id, folder));
  }
}

/** A job whose webhook is still owed stays until that is settled. */
function expireJobs(service: Service): Promise<void> {
  const { board, settings, stopping } = service;
  const cutoff = Date.now() - settings.retentionSeconds * 1000;
  return forEachOf(board.each(ENDED, idBoundary(cutoff)), stopping, async (record) => {
    if ((record.finishedAt ?? 0) > cutoff) return;
    if (record.webhook?.status === 'pending') return board.announce(record);
    if (await board.remove(record.id)) await service.removeFiles(record);
  });
}

/** An upload outlives its time for as long as an unfinished job names it. */
async function expireUploads({ board, settings, store, stopping }: Service): Promise<void> {
  // The API refuses an upload that is past its time, so after one more sweep no job that names it can still arrive.
  const cutoff = Date.now() - (settings.uploadRetentionSeconds + settings.sweepSeconds) * 1000;
  const old = new Set<string>();
  for await (const id of store.folders(UPLOADS)) if (ID_PATTERN.test(id) && timeOf(id) < cutoff) old.add(id);
  if (old.size === 0) return;
  // Twice over, since a job that moves between `queued` and `running` can slip through one pass.
  for await (const record of board.each([...UNFINISHED, ...UNFINISHED])) {
    for (const source of sourcesOf(record.request)) old.delete(uploadIdOf(source) ?? '');
  }
  await forEachOf(Readable.from(old), stopping, (id: string) => store.remove(uploadFolder(id)));
}

/** A record is stored before its folder exists, so a folder without one is never in use. */
function removeOrphans({ board, backend, store, stopping }: Service): Promise<void> {
  return forEachOf(store.folders(JOBS), stopping, async (id) => {
    if (!ID_PATTERN.test(id)) return;
    if ((await backend.ledger.read(id)) === undefined) return store.remove(jobFolder(id));
    const record = await board.find(id).catch(() => undefined);
    if (record && hasEnded(record) && (record.attempts > 1 || !record.summary))
      await removeLosingAttempts(store, record);
  });
}

/** An API process that dies between storing a record and queueing its ticket leaves a job that nobody would run. */
async function restoreTickets({ board, stopping }: Service): Promise<void> {
  // Every submit lacks its ticket for a moment. Only a lack that lasts is worth going through the whole queue for.
  for (let look = 0; look < LOOKS_FOR_TICKETS; look++) {
    const [queued, running, tickets] = await Promise.all([
      board.count('queued'),
      board.count('running'),
      board.countTickets('jobs'),
    ]);
    if (queued + running <= tickets) return;
    await sleep(Math.random() * 40);
  }
  await forEachOf(board.each(UNFINISHED), stopping, (record) => board.enqueue(record));
}

const CHORES = [
  { name: 'tickets', every: 1, run: restoreTickets },
  { name: 'jobs', every: 1, run: expireJobs },
  { name: 'uploads', every: 10, run: expireUploads },
  { name: 'orphans', every: SWEEPS_PER_ORPHAN_SEARCH, run: removeOrphans },
];

/** Sweeps until the service stops. A claim that is left to run out gives each chore to one worker a period. */
export async function keepSweeping(service: Service): Promise<void> {
  const { backend, settings, stopping, log } = service;
  const period = settings.sweepSeconds * 1000;
  const stopped = (): boolean => stopping.aborted;
  while (await sleep(period, true, { signal: stopping }).catch(() => false)) {
    for (const { name, every, run } of CHORES) {
      if (stopped() || !backend.isConnected()) break;
      const turn = newId();
      try {
        // A full Redis refuses a claim, but allows the removals that make room again.
        const holder = await backend.ledger
          .claim(`sweep:${name}`, turn, period * (every - 0.1))
          .catch(() => (run === expireJobs ? turn : undefined));
        if (holder === turn) await run(service);
      } catch (err) {
        log.warn({ err, chore: name }, 'the sweep failed, and will be repeated');
      }
    }
  }
}
