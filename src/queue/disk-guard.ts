// PostgreSQL takes a table that cannot grow as an ordinary error. It panics, though, if it cannot begin the next file
// of its write-ahead log, or write a checkpoint. This keeps the embedded database from trying either on a full disk.
import { statfsSync } from 'node:fs';
import type { PgQueryable, PgQueryResult } from 'bullmq';
import { CuepackError } from '../model/diagnostics.js';

const MIB = 2 ** 20;
const LOG_FILE_BYTES = 16 * MIB;
/** For the whole pages that go into the log along with a statement's own data. */
const MARGIN_BYTES = 2 * MIB;
const DISK_FULL = '53100';
/** The ledger's reads, which let clients see their jobs whatever the state of the disk. */
const ONLY_READS = /^SELECT .* FROM public\.records /;

export const MEBIBYTES_TO_CREATE = 64;
export const MEBIBYTES_TO_RUN = 20;

export function hasRoom(folder: string, mebibytes = MEBIBYTES_TO_RUN): boolean {
  const { bavail, bsize, blocks } = statfsSync(folder);
  // Some file systems report no size at all.
  return blocks === 0 || bavail * bsize >= mebibytes * MIB;
}

const diskFull = (cause?: unknown): CuepackError =>
  new CuepackError('queue-unavailable', 'no space is left on the disk that holds the queue', {
    retryable: true,
    cause,
  });

/** `db`, whose files lie in `folder`, refusing the statements that a full disk would make fatal. */
export function guardDisk(db: PgQueryable, folder: string): PgQueryable['query'] {
  async function fitsLogFile(values: readonly unknown[]): Promise<boolean> {
    const sql = `SELECT ((pg_current_wal_insert_lsn() - '0/0') % ${LOG_FILE_BYTES})::int AS used`;
    const used = (await db.query<{ used: number }>(sql)).rows[0]?.used ?? LOG_FILE_BYTES;
    return used + MARGIN_BYTES + 2 * Buffer.byteLength(JSON.stringify(values)) < LOG_FILE_BYTES;
  }

  return async <Row>(sql: string, values: readonly unknown[] = []): Promise<PgQueryResult<Row>> => {
    if (!ONLY_READS.test(sql) && !hasRoom(folder)) {
      if (/^(?:VACUUM|CHECKPOINT)/.test(sql) || !(await fitsLogFile(values))) throw diskFull();
    }
    return db.query<Row>(sql, values).catch((error: unknown) => {
      throw (error as { code?: string }).code === DISK_FULL ? diskFull(error) : error;
    });
  };
}
