import type { PgQueryable } from 'bullmq';
import type { Ledger, LedgerRow } from './ledger.js';

export const LEDGER_TABLES = `
CREATE TABLE IF NOT EXISTS public.records (id text COLLATE "C" PRIMARY KEY, status text NOT NULL, body text NOT NULL);
CREATE INDEX IF NOT EXISTS records_by_status ON public.records (status, id);
CREATE TABLE IF NOT EXISTS public.claims (key text PRIMARY KEY, holder text NOT NULL, expires float8 NOT NULL);`;

export async function dropLapsedClaims(db: PgQueryable): Promise<void> {
  await db.query('DELETE FROM public.claims WHERE expires <= $1', [Date.now()]);
}

/** Sorts after every id. */
const PAST_ALL = 'g';

// One statement, and so one transaction. $1 id, $2 body, $3 most queued, $4 key or null, $5 holder, $6 expiry, $7 now.
const ADMIT = `
WITH held AS (SELECT holder FROM public.claims WHERE key = $4 AND expires > $7),
stored AS (
  INSERT INTO public.records SELECT $1, 'queued', $2
  WHERE NOT EXISTS (SELECT FROM held) AND (SELECT count(*) FROM public.records WHERE status = 'queued') < $3
  ON CONFLICT DO NOTHING RETURNING id),
claimed AS (
  INSERT INTO public.claims SELECT $4, $5, $6 FROM stored WHERE $4 IS NOT NULL
  ON CONFLICT (key) DO UPDATE SET holder = $5, expires = $6)
SELECT (SELECT holder FROM held), EXISTS (SELECT FROM stored UNION SELECT FROM public.records WHERE id = $1) AS stored`;

export function sqlLedger(db: PgQueryable): Ledger {
  const changes = async (sql: string, values: unknown[]): Promise<boolean> =>
    (await db.query(sql, values)).rowCount === 1;
  const read = async (id: string): Promise<string | undefined> =>
    (await db.query<LedgerRow>('SELECT body FROM public.records WHERE id = $1', [id])).rows[0]?.body;

  function write(...[id, expected, next]: Parameters<Ledger['swap']>): Promise<boolean> {
    if (next === undefined) return changes('DELETE FROM public.records WHERE id = $1 AND body = $2', [id, expected]);
    const row = [id, next.status, next.body];
    return expected === undefined
      ? changes('INSERT INTO public.records VALUES ($1, $2, $3) ON CONFLICT DO NOTHING', row)
      : changes('UPDATE public.records SET status = $2, body = $3 WHERE id = $1 AND body = $4', [...row, expected]);
  }

  return {
    read,
    async admit({ id, body }, mostQueued, claim) {
      const now = Date.now();
      const terms = claim ? [claim.key, claim.holder, now + claim.milliseconds] : [null, null, null];
      const values = [id, body, mostQueued, ...terms, now];
      const [row] = (await db.query<{ holder: string | null; stored: boolean }>(ADMIT, values)).rows;
      if (row?.stored) return 'stored';
      return row?.holder ? { holder: row.holder } : 'full';
    },
    swap: async (id, expected, next) => (await write(id, expected, next)) || (await read(id)) === next?.body,
    async page(status, before, limit) {
      const filter = status === undefined ? '' : 'AND status = $3';
      const sql = `SELECT id, body FROM public.records WHERE id < $1 ${filter} ORDER BY id DESC LIMIT $2`;
      return (await db.query<LedgerRow>(sql, [before ?? PAST_ALL, limit, ...(status ? [status] : [])])).rows;
    },
    async count(status) {
      const sql = 'SELECT count(*)::int AS jobs FROM public.records WHERE status = $1';
      return (await db.query<{ jobs: number }>(sql, [status])).rows[0]?.jobs ?? 0;
    },
    async claim(key, holder, milliseconds) {
      const sql = `
        INSERT INTO public.claims AS held VALUES ($1, $2, $3) ON CONFLICT (key) DO UPDATE SET
          holder = CASE WHEN held.expires <= $4 THEN $2 ELSE held.holder END,
          expires = CASE WHEN held.expires <= $4 OR held.holder = $2 THEN $3 ELSE held.expires END
        RETURNING holder`;
      const now = Date.now();
      return (await db.query<{ holder: string }>(sql, [key, holder, now + milliseconds, now])).rows[0]?.holder ?? '';
    },
    async release(key, holder) {
      await db.query('DELETE FROM public.claims WHERE key = $1 AND holder = $2', [key, holder]);
    },
  };
}
