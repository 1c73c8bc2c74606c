import { EventEmitter } from 'node:events';
import { existsSync } from 'node:fs';
import { rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { createPostgresBackend, type PgPool, type PgQueryable, type PgQueryResult, runMigrations } from 'bullmq';
import { CuepackError } from '../model/diagnostics.js';
import type { Backend } from './backend.js';
import { lockFolder } from './folder-lock.js';
import type { Log } from './log.js';
import { dropLapsedClaims, LEDGER_TABLES, sqlLedger } from './sql-ledger.js';

const INT8 = 20;
const VACUUM_MILLISECONDS = 5 * 60_000;

/**
 * PGlite in the shape of a node-postgres pool. All "connections" are one session, which is sound because BullMQ opens
 * a transaction only to migrate, and that is done before anything else runs.
 */
function poolOver(db: PGlite): PgPool {
  async function query<Row>(sql: string, values: readonly unknown[] = []): Promise<PgQueryResult<Row>> {
    // PGlite computes on this thread; without a yield, a chain of queries would starve the sockets.
    await setImmediate();
    const result = values.length > 0 ? await db.query(sql, [...values]) : (await db.exec(sql)).at(-1);
    const rows = (result?.rows ?? []) as Row[];
    return { rows, rowCount: Math.max(result?.affectedRows ?? 0, rows.length) };
  }
  function connect(): ReturnType<PgPool['connect']> {
    const client = new EventEmitter();
    const release = db.onNotification((channel, payload) => client.emit('notification', { channel, payload }));
    return Promise.resolve(Object.assign(client, { query, release }));
  }
  return Object.assign(new EventEmitter(), { query, connect, end: () => db.close() });
}

async function openDatabase(dataFolder: string, log: Log): Promise<PgPool> {
  const folder = path.join(dataFolder, 'queue');
  // A database whose creation was cut short holds no job and cannot be opened, so it is made anew.
  const unfinished = path.join(dataFolder, 'queue.creating');
  if (existsSync(unfinished) || !existsSync(folder)) {
    log.info({ folder }, 'creating the embedded queue, which takes some seconds');
    await writeFile(unfinished, '');
    await rm(folder, { recursive: true, force: true });
  }
  // BullMQ expects 64-bit integers as strings, as node-postgres gives them.
  const pool = poolOver(await PGlite.create(folder, { parsers: { [INT8]: String } }));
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
