// One suite, on both back ends, against real processes.
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { ApiClient } from '../support/api-client.js';
import { describeNeeding } from '../support/needs.js';
import { startOrigin } from '../support/origin.js';
import { scratchFolder } from '../support/scratch.js';
import { Cuepack, type Environment, killAll, startRedis, startServe, startWorker } from '../support/service.js';
import { lifecycleSuite } from './service/lifecycle-suite.js';
import { packagingSuite } from './service/packaging-suite.js';
import { protocolSuite } from './service/protocol-suite.js';
import { KEY, type Rig } from './service/rig.js';

function suiteOn(backend: 'embedded' | 'redis'): void {
  const rig = {} as Rig;
  let settings: Environment;

  async function start(): Promise<void> {
    const [server, worker] = await Promise.all([startServe(settings), backend === 'redis' && startWorker(settings)]);
    Object.assign(rig, { server, worker: worker || server, api: new ApiClient(server.url, KEY) });
  }

  beforeAll(async () => {
    const data = scratchFolder();
    Object.assign(rig, { origin: await startOrigin(), root: scratchFolder(), storage: path.join(data, 'storage') });
    rig.crash = () => Promise.all([rig.server.stop(), rig.worker.stop()]).then(start);
    settings = {
      ...(backend === 'redis' && { REDIS_URL: (await startRedis(scratchFolder())).url }),
      CUEPACK_DATA_DIR: data,
      CUEPACK_API_KEYS: `${KEY}, second-key`,
      CUEPACK_ALLOWED_HOSTS: rig.origin.host,
      CUEPACK_FILE_ROOTS: rig.root,
      CUEPACK_CONCURRENCY: '1',
      CUEPACK_MAX_UPLOAD_BYTES: '1000000',
      CUEPACK_RETRY_SECONDS: '0.1',
      CUEPACK_WEBHOOK_ATTEMPTS: '3',
      CUEPACK_LEASE_SECONDS: '4',
      CUEPACK_LOG_LEVEL: 'debug',
    };
    await start();
  });

  afterAll(async () => {
    await killAll();
    await rig.origin.stop();
  });

  packagingSuite(rig);
  protocolSuite(rig);
  lifecycleSuite(rig);

  if (backend === 'embedded') {
    it('refuses a second process on its data folder', async () => {
      const second = new Cuepack('serve', settings);
      expect(await second.ended).toBe(1);
      expect(second.lines.join()).toContain('[data-folder-locked]');
      expect((await rig.api.fetch('/readyz')).status).toBe(200);
    });
  }

  it('stops cleanly on SIGTERM', async () => {
    for (const each of new Set([rig.server, rig.worker])) {
      expect(await each.stop('SIGTERM')).toBe(0);
      expect(each.logs.at(-1)).toMatchObject({ msg: 'stopped' });
    }
  });
}

describe('the service with its embedded queue', () => suiteOn('embedded'));
describeNeeding(['redis-server'], 'the service on Redis', () => suiteOn('redis'));
