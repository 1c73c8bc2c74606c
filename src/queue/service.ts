import { openStore } from '../storage/open-store.js';
import type { Store } from '../storage/store.js';
import type { Backend } from './backend.js';
import { Deadline } from './deadline.js';
import { JobBoard } from './job-board.js';
import { jobFolder } from './job-files.js';
import type { JobRecord } from './job-record.js';
import { createLog, type Log } from './log.js';
import { createMetrics, type Metrics } from './metrics.js';
import { SETTING_NAMES, type Settings } from './settings.js';
import { uploadFolder } from './uploads.js';

/** What the API and the workers of one process share. */
export class Service {
  readonly board: JobBoard;
  readonly deadline: Deadline;
  readonly metrics: Metrics;
  private readonly stopper = new AbortController();
  /** Aborted once the process has been told to stop. */
  readonly stopping: AbortSignal = this.stopper.signal;

  private constructor(
    readonly settings: Settings,
    readonly log: Log,
    readonly backend: Backend,
    readonly store: Store,
  ) {
    this.board = new JobBoard(backend, log);
    this.deadline = new Deadline(backend);
    this.metrics = createMetrics(this.deadline, this.board);
  }

  static async open(settings: Settings): Promise<Service> {
    const log = createLog(settings);
    reportUnknownSettings(log);
    const store = await openStore(settings.storage);
    const backend = settings.redis
      ? await (await import('./redis-backend.js')).openRedisBackend(settings.redis, log)
      : await (await import('./embedded-backend.js')).openEmbeddedBackend(settings.dataFolder, log);
    return new Service(settings, log, backend, store);
  }

  /** Runs `work` on the board, or fails with `queue-unavailable` within two seconds. */
  ask<T>(work: (board: JobBoard) => Promise<T>): Promise<T> {
    return this.deadline.run(() => work(this.board));
  }

  async isReady(): Promise<boolean> {
    if (this.stopping.aborted) return false;
    return this.ask((board) => board.count('running')).then(
      () => true,
      () => false,
    );
  }

  async removeFiles({ id, ownUploads }: JobRecord): Promise<void> {
    await Promise.all([jobFolder(id), ...ownUploads.map(uploadFolder)].map((folder) => this.store.remove(folder)));
  }

  beginStopping(): void {
    this.stopper.abort();
  }

  async close(): Promise<void> {
    if (this.backend.isConnected()) await this.board.close();
    await this.backend.close();
  }
}

/** Kubernetes adds variables such as CUEPACK_SERVICE_HOST and CUEPACK_API_PORT_80_TCP for a Service of that name. */
const SERVICE_LINK = /_(?:SERVICE_HOST|PORT)(?:_|$)/;

function reportUnknownSettings(log: Log): void {
  for (const name of Object.keys(process.env)) {
    if (!name.startsWith('CUEPACK_') || SETTING_NAMES.includes(name) || SERVICE_LINK.test(name)) continue;
    log.warn({ code: 'setting-unknown' }, `${name} is not a setting, and is ignored`);
  }
}
