import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { afterAll, expect, it, onTestFinished, vi } from 'vitest';
import { parseJob } from '../../src/packaging/job.js';
import { QUEUES } from '../../src/queue/job-board.js';
import { SILENCE_MILLISECONDS } from '../../src/queue/redis-backend.js';
import { Service } from '../../src/queue/service.js';
import { readSettings } from '../../src/queue/settings.js';
import { startTicketWorker } from '../../workers/ticket-worker.js';
import { startLink } from '../support/link.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { Cuepack, type Environment, freePort, killAll, startRedis, until } from '../support/service.js';

const command = (port: number, ...words: string[]): string =>
  execFileSync('redis-cli', ['-h', '127.0.0.1', '-p', String(port), ...words], { encoding: 'utf8' });

/** Runs `work` with a function that takes one job through the ledger and through BullMQ's blocking connection. */
async function withQueue(environment: Environment, work: (roundTrip: () => Promise<void>) => Promise<void>) {
  const quiet = { CUEPACK_LOG_LEVEL: 'silent', CUEPACK_DATA_DIR: scratchFolder() };
  const service = await Service.open(readSettings({ ...quiet, ...environment }));
  const drawn: string[] = [];
  const worker = startTicketWorker(service, QUEUES.jobs, 1, (id) => Promise.resolve(void drawn.push(id)));
  await until('the connection', () => service.isReady());
  await work(async () => {
    const request = parseJob({ inputs: [{ source: 'a' }] });
    const { id } = (await service.board.submit({ request, requestId: 'r' }, 9))!.record;
    await until('the ticket', () => drawn.includes(id));
    await service.board.cancel(id);
    expect((await service.board.page('canceled', undefined, 1)).records).toMatchObject([{ id }]);
  });
  await worker.close();
  await service.close();
}

describeNeeding(['redis-server', 'redis-cli', 'openssl'], 'the Redis back end', () => {
  afterAll(killAll);

  it('works over TLS with a private authority, a user and a password', async () => {
    const [folder, port] = [scratchFolder(), await freePort()];
    const [key, certificate] = [path.join(folder, 'key.pem'), path.join(folder, 'certificate.pem')];
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=redis'.split(' ');
    execFileSync(
      'openssl',
      [...request, '-addext', 'subjectAltName=IP:127.0.0.1', '-keyout', key, '-out', certificate],
      {
        stdio: 'ignore',
      },
    );
    const tls = [`tls-port ${port}`, `tls-key-file ${key}`, `tls-cert-file ${certificate}`, 'tls-auth-clients no'];
    await startRedis(folder, {
      port: 0,
      config: [...tls, 'user default off', 'user ingest on >p@ss/word ~* &* +@all'],
    });
    const REDIS_URL = `rediss://ingest:p%40ss%2Fword@127.0.0.1:${port}/2`;
    await withQueue({ REDIS_URL, CUEPACK_REDIS_CA_FILE: certificate }, (roundTrip) => roundTrip());
  });

  it('follows a Sentinel failover', async () => {
    const master = await startRedis(scratchFolder(), { config: ['repl-diskless-sync-delay 0'] });
    const replica = await startRedis(scratchFolder(), { config: [`replicaof 127.0.0.1 ${master.port}`] });
    await replica.process.printed(/Finished with success/);
    const config = [`sentinel monitor main 127.0.0.1 ${master.port} 1`, 'sentinel down-after-milliseconds main 2000'];
    const sentinel = await startRedis(scratchFolder(), { sentinel: true, config });
    await withQueue({ REDIS_URL: `redis+sentinel://127.0.0.1:${sentinel.port}/main` }, async (roundTrip) => {
      await roundTrip();
      await until('a failover', () => command(sentinel.port, 'sentinel', 'failover', 'main').startsWith('OK'));
      await sentinel.process.printed(/\+switch-master/);
      await master.process.stop();
      await roundTrip();
    });
  });

  it('works on a Cluster whose slots lie on two nodes', async () => {
    const busPorts = [await freePort(), await freePort()];
    const [a, b] = await Promise.all(
      busPorts.map((bus) => startRedis(scratchFolder(), { config: ['cluster-enabled yes', `cluster-port ${bus}`] })),
    );
    command(a!.port, 'cluster', 'addslotsrange', '0', '8191');
    command(b!.port, 'cluster', 'addslotsrange', '8192', '16383');
    command(a!.port, 'cluster', 'meet', '127.0.0.1', String(b!.port), String(busPorts[1]));
    await until('the cluster', () =>
      [a!, b!].every(({ port }) => command(port, 'cluster', 'info').includes('state:ok')),
    );
    await withQueue({ REDIS_URL: `redis+cluster://127.0.0.1:${a!.port},127.0.0.1:${b!.port}` }, (roundTrip) =>
      roundTrip(),
    );
  });

  it('replaces a connection that has fallen silent, and sends again what it owed', async () => {
    const link = await startLink((await startRedis(scratchFolder())).port);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    await withQueue({ REDIS_URL: `redis://127.0.0.1:${link.port}` }, async (roundTrip) => {
      await roundTrip();
      link.strand();
      const trip = roundTrip();
      await vi.advanceTimersByTimeAsync(SILENCE_MILLISECONDS);
      await trip;
    });
    await link.stop();
  });

  it('refuses work at once after a silence, so that none of it takes effect later', async () => {
    const redis = await startRedis(scratchFolder());
    const service = await Service.open(readSettings({ REDIS_URL: redis.url, CUEPACK_LOG_LEVEL: 'silent' }));
    await until('the connection', () => service.isReady());
    const submission = { request: parseJob({ inputs: [{ source: 'a' }] }), requestId: 'r' };
    const submit = () => service.ask((board) => board.submit(submission, 9));
    redis.process.child.kill('SIGSTOP');
    for (let i = 0; i < 3; i++) await expect(submit()).rejects.toMatchObject({ code: 'queue-unavailable' });
    redis.process.child.kill('SIGCONT');
    await until('an answer', () => service.isReady());
    expect(await service.board.count('queued')).toBe(1);
    await service.close();
  });

  it('does not fall back on database 0', async () => {
    const { url, port } = await startRedis(scratchFolder(), { config: ['databases 2'] });
    const service = await Service.open(readSettings({ REDIS_URL: `${url}/2`, CUEPACK_LOG_LEVEL: 'silent' }));
    await until('a third try', () => /errorstat_ERR:count=[3-9]/.test(command(port, 'info', 'errorstats')));
    expect([await service.isReady(), command(port, 'dbsize').trim()]).toEqual([false, '0']);
    await service.close();
  });

  it('starts before Redis does, reports a wrong eviction policy, and never logs the password', async () => {
    const port = await freePort();
    const worker = await new Cuepack('worker', {
      REDIS_URL: `redis://:hunter2@127.0.0.1:${port}`,
      CUEPACK_DATA_DIR: scratchFolder(),
    }).listening();
    expect((await fetch(`${worker.url}/readyz`)).status).toBe(503);
    const redis = await startRedis(scratchFolder(), {
      port,
      config: ['requirepass hunter2', 'maxmemory-policy allkeys-lru'],
    });
    await worker.printed(/"redis-eviction-policy".*allkeys-lru.*noeviction/);
    expect((await fetch(`${worker.url}/readyz`)).status).toBe(200);
    await redis.process.stop();
    await until('the worker to be unready', async () => !(await fetch(`${worker.url}/readyz`)).ok);
    expect(await worker.stop('SIGTERM')).toBe(0);
    expect(worker.lines.join()).not.toContain('hunter2');
  });
});
