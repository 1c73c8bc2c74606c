import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import type { PgPool } from 'bullmq';
import { pino } from 'pino';
import { expect, it } from 'vitest';
import { openEmbeddedBackend, vacuum } from '../../src/queue/embedded-backend.js';
import { scratchFolder } from '../support/scratch.js';

it('makes a half-created database anew, and vacuums it without losing what is live', async () => {
  const folder = scratchFolder();
  mkdirSync(path.join(folder, 'queue'));
  writeFileSync(path.join(folder, 'queue', 'PG_VERSION'), '1');
  writeFileSync(path.join(folder, 'queue.creating'), '');
  const backend = await openEmbeddedBackend(folder, pino({ level: 'silent' }));
  const [{ ledger }, pool] = [backend, backend.options.connection as PgPool];

  await ledger.swap('a', undefined, { status: 'queued', body: 'one' });
  await ledger.claim('live', 'first', 1e9);
  await ledger.claim('lapsed', 'first', -1);
  await ledger.claim('taken over', 'first', -1);
  expect(await ledger.claim('taken over', 'second', 1e9)).toBe('second');
  await vacuum(pool);

  const { rows } = await pool.query('SELECT key FROM public.claims ORDER BY key');
  expect(rows).toEqual([{ key: 'live' }, { key: 'taken over' }]);
  expect(await ledger.claim('live', 'second', 1e9)).toBe('first');
  expect(await ledger.swap('a', 'stale', { status: 'running', body: 'two' })).toBe(false);
  expect(await ledger.page('queued', undefined, 9)).toEqual([{ id: 'a', body: 'one' }]);

  const claim = (holder: string, milliseconds = 1e9) => ({ key: 'key', holder, milliseconds });
  expect(await ledger.admit({ id: 'b', body: 'b' }, 1, claim('b'))).toBe('full');
  expect(await ledger.admit({ id: 'c', body: 'c' }, 2, claim('c', -1))).toBe('stored');
  expect(await ledger.admit({ id: 'd', body: 'd' }, 3, claim('d'))).toBe('stored');
  expect(await ledger.admit({ id: 'e', body: 'e' }, 9, claim('e'))).toEqual({ holder: 'd' });
  expect((await ledger.page('queued', undefined, 9)).map(({ id }) => id)).toEqual(['d', 'c', 'a']);
  await backend.close();
});
