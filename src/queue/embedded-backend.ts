import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { type Extension, PGlite } from '@electric-sql/pglite';
import { createPostgresBackend, type PgPool, type PgQueryable, type PgQueryResult, runMigrations } from 'bullmq';
import { CuepackError } from '../model/diagnostics.js';
import type { Backend } from './backend.js';
import { guardDisk, hasRoom, MEBIBYTES_TO_CREATE, MEBIBYTES_TO_RUN } from './disk-guard.js';
import { lockFolder } from './folder-lock.js';
import type { Log } from './log.js';
import { dropLapsedClaims, LEDGER_TABLES, sqlLedger } from './sql-ledger.js';

const INT8 = 20;
const VACUUM_MILLISECONDS = 5 * 60_000;

/**
 * PGlite in the shape of a node-postgres pool. All "connections" are one session, which is sound because BullMQ opens
 * a transaction only to migrate, and that is done before anything else runs.
 */
function poolOver(db: PGlite, dataFolder: string): PgPool {
  async function run<Row>(sql: string, values: readonly unknown[] = []): Promise<PgQueryResult<Row>> {
    // PGlite computes on this thread; without a yield, a chain of queries would starve the sockets.
    await setImmediate();
    const result = values.length > 0 ? await db.query(sql, [...values]) : (await db.exec(sql)).at(-1);
    const rows = (result?.rows ?? []) as Row[];
    return { rows, rowCount: Math.max(result?.affectedRows ?? 0, rows.length) };
  }
  const query = guardDisk({ query: run }, dataFolder);
  // Closing writes a checkpoint. Without one, the next start replays the log, as it does after a crash.
  const end = (): Promise<void> => (hasRoom(dataFolder) ? db.close() : Promise.resolve());
  function connect(): ReturnType<PgPool['connect']> {
    const client = new EventEmitter();
    const release = db.onNotification((channel, payload) => client.emit('notification', { channel, payload }));
    return Promise.resolve(Object.assign(client, { query, release }));
  }
  return Object.assign(new EventEmitter(), { query, connect, end });
}

/** After a panic PGlite would spin for ever on this thread. A new process recovers the database from its log. */
function exitOnPanic(log: Log): Extension {
  function onAbort(): never {
    log.fatal({ code: 'queue-crashed' }, 'the embedded queue has crashed; check its disk, and start cuepack again');
    process.exit(1);
  }
  return {
    name: 'exit on panic',
    setup: (_db, options: object) => Promise.resolve({ emscriptenOpts: { ...options, onAbort } }),
  };
}

async function openDatabase(dataFolder: string, log: Log): Promise<PgPool> {
  const folder = path.join(dataFolder, 'queue');
  // A database whose creation was cut short holds no job and cannot be opened, so it is made anew.
  const unfinished = path.join(dataFolder, 'queue.creating');
  const isNew = existsSync(unfinished) || !existsSync(folder);
  const needed = isNew ? MEBIBYTES_TO_CREATE : MEBIBYTES_TO_RUN;
  if (!hasRoom(dataFolder, needed)) throw new Error(`its disk has less than ${needed} MiB free`);
  if (isNew) {
    log.info({ folder }, 'creating the embedded queue, which takes some seconds');
    await writeFile(unfinished, '');
    await rm(folder, { recursive: true, force: true });
  }
  // BullMQ expects 64-bit integers as strings, as node-postgres gives them.
  const options = { parsers: { [INT8]: String }, extensions: { exitOnPanic: exitOnPanic(log) } };
  const pool = poolOver(await PGlite.create(folder, options), dataFolder);
  await runMigrations(pool, 'bullmq');
  await pool.query(`${LEDGER_TABLES} SET search_path = bullmq`);
  await rm(unfinished, { force: true });
  return pool;
}

/** PGlite has no background processes: nothing else reclaims dead rows or bounds the log replayed after a crash. */
export async function vacuum(db: PgQueryable): Promise<void> {
  await dropLapsedClaims(db);
  const { rows } = await db.query<{ name: string }>(
    "SELECT format('%I.%I', schemaname, tablename) AS name FROM pg_tables WHERE schemaname IN ('public', 'bullmq')",
  );
  // A table at a time, so that requests are served in between.
  for (const { name } of rows) await db.query(`VACUUM ANALYZE ${name}`);
  await db.query('CHECKPOINT');
}

function asStartFault(cause: unknown, dataFolder: string): never {
  if (cause instanceof CuepackError) throw cause;
  const reason = cause instanceof Error ? cause.message : 'the database does not start';
  throw new CuepackError('data-folder-unusable', `cannot keep the queue in ${dataFolder}: ${reason}`, { cause });
}

/** BullMQ's PostgreSQL back end on a database inside this process. */
export async function openEmbeddedBackend(dataFolder: string, log: Log): Promise<Backend> {
  const unlock = await lockFolder(dataFolder).catch((cause: unknown) => asStartFault(cause, dataFolder));
  const pool = await openDatabase(dataFolder, log).catch((cause: unknown) => asStartFault(cause, dataFolder));
  const upkeep = setInterval(() => {
    vacuum(pool).catch((err: unknown) => log.error({ err }, 'the embedded queue could not be vacuumed'));
  }, VACUUM_MILLISECONDS).unref();
  return {
    kind: 'embedded',
    ledger: sqlLedger(pool),
    options: { connection: pool },
    factory: (name, options, role) => createPostgresBackend(name, { ...options, connection: pool }, role),
    isConnected: () => true,
    async close() {
      clearInterval(upkeep);
      await pool.end();
      await unlock();
    },
  };
}
