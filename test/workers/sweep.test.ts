import { existsSync } from 'node:fs';
import path from 'node:path';
import type { Redis } from 'ioredis';
import { afterEach, beforeEach, expect, it } from 'vitest';
import { parseJob } from '../../src/packaging/job.js';
import { idBoundary, newId } from '../../src/queue/ids.js';
import type { JobRecord } from '../../src/queue/job-record.js';
import { Service } from '../../src/queue/service.js';
import { readSettings } from '../../src/queue/settings.js';
import { keepSweeping } from '../../workers/sweep.js';
import { filesIn } from '../e2e/service/rig.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { killAll, startRedis, until } from '../support/service.js';

const LONG_AGO = Date.now() - 30 * 86_400_000;
const oldId = (): string => idBoundary(LONG_AGO) + newId().slice(13);
const summary = { outputs: [], htd: { pass: true, violations: 0 }, warnings: 0 };

describeNeeding(['redis-server'], 'the sweep', () => {
  let storage: string;
  let service: Service;

  beforeEach(async () => {
    storage = scratchFolder();
    const { url } = await startRedis(scratchFolder());
    const environment = { CUEPACK_STORAGE: storage, CUEPACK_SWEEP_SECONDS: '0.02', CUEPACK_LOG_LEVEL: 'silent' };
    service = await Service.open(readSettings({ REDIS_URL: url, ...environment }));
  });

  afterEach(async () => {
    await service.close();
    await killAll();
  });

  async function stored(key: string): Promise<string> {
    await service.store.put(key, Buffer.of(1));
    return key;
  }

  /** A record with no ticket. */
  async function job(fields: Partial<JobRecord>, source = 'a.srt', version = 1): Promise<string> {
    const [id, request] = [oldId(), parseJob({ inputs: [{ source }] })];
    const counts = { createdAt: LONG_AGO, progress: 0, attempts: 2, handedBack: 0 };
    const record = {
      version,
      id,
      status: 'succeeded' as const,
      request,
      requestId: '',
      secret: '',
      ownUploads: [],
      ...counts,
      ...fields,
    };
    await service.backend.ledger.swap(id, undefined, { status: record.status, body: JSON.stringify(record) });
    return id;
  }

  it('removes what has expired and what nothing refers to, keeps the rest, and restores a lost ticket', async () => {
    const needed = oldId();
    const expired = await job({ finishedAt: LONG_AGO, attempt: 'won', summary });
    const recent = await job({ finishedAt: Date.now(), attempt: 'won', summary });
    const owing = await job({ finishedAt: LONG_AGO, webhook: { status: 'pending', attempts: 0 } });
    const waiting = await job({ status: 'queued' }, `upload:${needed}/a.srt`);
    const newer = await job({ finishedAt: LONG_AGO }, 'a.srt', 2);
    const doomed = [`jobs/${expired}/won/a`, `jobs/${recent}/lost/a`, `jobs/${newId()}/won/a`, `uploads/${oldId()}/a`];
    const kept = [`jobs/${recent}/won/a`, `jobs/${waiting}/running/a`, `jobs/${newer}/won/a`, 'jobs/not-ours/a'];
    kept.push(`uploads/${needed}/a.srt`, `uploads/${newId()}/a`);
    await Promise.all([...doomed, ...kept].map(stored));

    const sweeping = keepSweeping(service);
    await until('the sweep', () => !doomed.some((file) => existsSync(path.join(storage, file))));
    service.beginStopping();
    await sweeping;

    expect(filesIn(storage)).toEqual(kept.sort());
    const { records } = await service.board.page(undefined, undefined, 10);
    expect(records.map(({ id }) => id).sort()).toEqual([recent, owing, waiting].sort());
    await expect(service.board.find(newer)).rejects.toMatchObject({ code: 'record-unreadable' });
    expect([await service.board.countTickets('jobs'), await service.board.countTickets('webhooks')]).toEqual([1, 1]);
  });

  it('makes room in a Redis that is full', async () => {
    await job({ finishedAt: LONG_AGO });
    await (service.backend.options.connection as Redis).config('SET', 'maxmemory', '1');
    await expect(job({})).rejects.toThrow('OOM');
    const sweeping = keepSweeping(service);
    await until('the job to expire', async () => (await service.board.count('succeeded')) === 0);
    service.beginStopping();
    await sweeping;
  });
});
