// Two API processes and two workers that share a Redis and an S3 server, and no disk.
import { GetObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ApiClient, jobForm } from '../support/api-client.js';
import { metric } from '../support/metrics.js';
import { describeNeeding } from '../support/needs.js';
import { type Origin, startOrigin } from '../support/origin.js';
import { type S3Server, startS3 } from '../support/s3.js';
import { scratchFolder } from '../support/scratch.js';
import {
  type Cuepack,
  type Environment,
  killAll,
  type RedisServer,
  startRedis,
  startServe,
  startWorker,
  until,
} from '../support/service.js';
import { expectProblem, filesIn, occupy, SRT } from './service/rig.js';

const TITLE = `<?xml version="1.0"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT12S" minBufferTime="PT2S"
     profiles="urn:mpeg:dash:profile:isoff-live:2011">
  <Period>
    <AdaptationSet contentType="video" mimeType="video/mp4">
      <SegmentTemplate timescale="1" duration="4" initialization="init.mp4" media="$Number$.m4s"/>
      <Representation id="v" codecs="avc1.42c01e" bandwidth="1000"/>
    </AdaptationSet>
  </Period>
</MPD>
`;

describeNeeding(['redis-server'], 'a fleet', () => {
  const dataFolder = scratchFolder();
  let s3: S3Server;
  let redis: RedisServer;
  let origin: Origin;
  let api: ApiClient;
  /** A replica with tight limits. */
  let strict: ApiClient;
  let settings: Environment;
  let workers: Cuepack[];

  const object = (Key: string) => s3.client.send(new GetObjectCommand({ Bucket: 'titles', Key }));
  const runnerOf = (id: string): Promise<Cuepack> =>
    until('a worker to log the job', () => workers.find(({ logs }) => logs.some(({ jobId }) => jobId === id)));

  beforeAll(async () => {
    [s3, redis, origin] = await Promise.all([startS3(['work', 'titles']), startRedis(scratchFolder()), startOrigin()]);
    settings = {
      ...s3.env,
      REDIS_URL: redis.url,
      CUEPACK_DATA_DIR: dataFolder,
      CUEPACK_STORAGE: 's3://work/cuepack',
      CUEPACK_ALLOWED_BUCKETS: 'titles',
      CUEPACK_ALLOWED_HOSTS: origin.host,
      CUEPACK_CONCURRENCY: '1',
      CUEPACK_LEASE_SECONDS: '4',
      CUEPACK_SHUTDOWN_SECONDS: '0.2',
    };
    const [first, second, ...rest] = await Promise.all([
      startServe(settings),
      startServe({ ...settings, CUEPACK_MAX_QUEUED: '8', CUEPACK_RATE_LIMIT: '50', CUEPACK_SIGNED_URL_SECONDS: '1' }),
      startWorker(settings),
      startWorker(settings),
    ]);
    [api, strict, workers] = [new ApiClient(first.url), new ApiClient(second.url), rest];
  });

  afterAll(() => Promise.all([killAll(), s3.stop(), origin.stop()]));

  it('takes an upload on one replica, the job on both at once, and serves it from either', async () => {
    const job = { inputs: [{ source: await api.upload('film.de.srt', SRT) }], destination: 's3://titles/film' };
    const twins = await Promise.all(
      [api, strict, api, strict].map((each) => each.submit(job, { 'idempotency-key': 'k' })),
    );
    expect(new Set(twins.map(({ id }) => id)).size).toBe(1);
    const { status, attempts, filesUrl } = await api.ended(twins[0]!.id);
    expect([status, attempts]).toEqual(['succeeded', 1]);
    const served = await fetch(`${strict.url}${new URL(filesUrl!).pathname}text/de/wvtt/2.m4s`);
    const delivered = await (await object('film/text/de/wvtt/2.m4s')).Body!.transformToByteArray();
    expect(Buffer.from(delivered).includes('Grüße')).toBe(true);
    expect(Buffer.from(await served.arrayBuffer())).toEqual(Buffer.from(delivered));
    expect((await object('film/manifest.mpd')).ContentType).toBe('application/dash+xml');
    expect(filesIn(dataFolder)).toEqual([]);
  });

  it('lets a signed URL expire', async () => {
    const { id } = await api.run(jobForm([['a.en.srt', SRT]]));
    const { url } = (await strict.job(id)).outputs![0]!;
    await until('the URL to expire', async () => !(await fetch(url, { method: 'HEAD' })).ok);
    await expectProblem(fetch(url), 403, 'signature-expired');
  });

  it('loses no track when workers attach to one manifest at once, though this S3 has no conditional writes', async () => {
    await s3.client.send(new PutObjectCommand({ Bucket: 'titles', Key: 'show/title.mpd', Body: TITLE }));
    const job = {
      outputs: [{ type: 'dash' as const, attach: 's3://titles/show/title.mpd' }],
      destination: 's3://titles/show/',
    };
    const languages = ['da', 'de', 'en', 'es', 'fi', 'fr', 'it', 'nl'];
    for (let i = 0; i < languages.length; i += 2) {
      // Both workers have read the manifest before either may go on.
      const gates = languages.slice(i, i + 2).map((language) => origin.gate(`a.${language}.srt`, SRT));
      const pair = await Promise.all(gates.map(({ url }) => api.submit({ ...job, inputs: [{ source: url }] })));
      await until('both jobs to run', () => gates.every(({ calls }) => calls.length > 0));
      for (const gate of gates) gate.open();
      for (const { id } of pair) expect(await api.ended(id)).toMatchObject({ status: 'succeeded' });
    }
    const manifest = await (await object('show/title.mpd')).Body!.transformToString();
    expect([...manifest.matchAll(/ lang="(\w+)"/g)].map(([, language]) => language).sort()).toEqual(languages);
  });

  it('answers 429 past the queue depth, but still knows a repeated request', async () => {
    const busy = [await occupy({ api, origin }), await occupy({ api, origin })];
    const job = { inputs: [{ source: await api.upload('a.en.srt', SRT) }] };
    const first = await strict.submit(job, { 'idempotency-key': 'early' });
    const queued = await Promise.all(Array.from({ length: 7 }, () => api.submit(job)));
    const refused = await strict.post(job);
    expect(Number(refused.headers.get('retry-after'))).toBeGreaterThan(0);
    await expectProblem(refused, 429, 'queue-full');
    expect((await strict.submit(job, { 'idempotency-key': 'early' })).id).toBe(first.id);
    expect(await metric(fetch(`${workers[0]!.url}/metrics`), 'cuepack_queue_depth')).toBe(8);
    for (const { id } of [first, ...queued, ...busy]) await api.cancel(id);
  });

  it('answers 429 past the request rate, but never to a probe', async () => {
    const refused = await until('a refusal', async () => {
      const answers = await Promise.all(Array.from({ length: 100 }, () => strict.fetch('/v1/jobs/none')));
      return answers.find(({ status }) => status === 429);
    });
    expect(refused.headers.get('retry-after')).toBe('1');
    await expectProblem(refused, 429, 'rate-limited');
    expect((await strict.fetch('/readyz')).status).toBe(200);
  });

  it('refuses a post from a page on another site, having no key to ask for', async () => {
    const form = jobForm([['a.en.srt', SRT]]);
    await expectProblem(api.post(form, { 'sec-fetch-site': 'cross-site' }), 403, 'cross-site-request');
  });

  it('lets a frozen worker that wakes up change neither the result nor the destination', async () => {
    let wake = (): void => undefined;
    const stale = new Promise<{ body: string }>(
      (resolve) => (wake = () => resolve({ body: SRT.replace('Grüße', 'stale') })),
    );
    const source = origin.route('a.de.srt', (earlier) => (earlier === 0 ? stale : { body: SRT }));
    const { id } = await api.submit({ inputs: [{ source: source.url }], destination: 's3://titles/frozen/' });
    await until('the first attempt', () => source.calls.length > 0);
    const frozen = await runnerOf(id);
    frozen.child.kill('SIGSTOP');
    const done = await api.ended(id);
    expect(done).toMatchObject({ status: 'succeeded', attempts: 2 });
    wake();
    frozen.child.kill('SIGCONT');
    await until('the stale attempt to end', () =>
      frozen.logs.some((line) => line.jobId === id && line.msg === 'attempt stopped'),
    );
    expect(await api.job(id)).toMatchObject({ status: 'succeeded', attempts: 2, finishedAt: done.finishedAt });
    expect(await (await api.fetch(`/v1/jobs/${id}/files/text/de/wvtt/2.m4s`)).text()).toContain('Grüße');
    expect(await (await object('frozen/text/de/wvtt/2.m4s')).Body!.transformToString()).toContain('Grüße');
  });

  it('answers 503 while Redis is frozen or down, and then goes on with no restart', async () => {
    const running = await occupy({ api, origin });
    redis.process.child.kill('SIGSTOP');
    await expectProblem(api.fetch('/v1/jobs'), 503, 'queue-unavailable');
    await redis.process.stop();
    running.gate.open();
    const refused = await api.post(jobForm([['a.en.srt', SRT]]));
    expect(refused.headers.has('retry-after')).toBe(true);
    await expectProblem(refused, 503, 'queue-unavailable');
    for (const url of [api.url, workers[0]!.url]) {
      await expectProblem(fetch(`${url}/readyz`), 503, 'not-ready');
      expect((await fetch(`${url}/healthz`)).status).toBe(200);
      expect(await metric(fetch(`${url}/metrics`), 'cuepack_queue_depth')).toBeUndefined();
    }
    redis = await redis.startAgain();
    await until('the API to be ready', async () => (await api.fetch('/readyz')).ok);
    expect((await api.ended(running.id)).status).toBe('succeeded');
    expect((await api.run(jobForm([['a.en.srt', SRT]]))).status).toBe('succeeded');
  });

  it('hands a job back on SIGTERM when it does not end in time', async () => {
    const { id, gate } = await occupy({ api, origin });
    const leaving = await runnerOf(id);
    expect(await leaving.stop('SIGTERM')).toBe(0);
    expect(leaving.logs.at(-1)).toMatchObject({ msg: 'stopped' });
    workers = workers.filter((each) => each !== leaving);
    expect(await api.when(id, ({ attempts }) => attempts === 2)).not.toHaveProperty('lastError');
    gate.open();
    expect((await api.ended(id)).status).toBe('succeeded');
  });

  it('finishes a job on SIGTERM when there is time, and fails one that passes its time cap', async () => {
    await Promise.all(workers.map((each) => each.stop()));
    const [capped, patient] = [{ CUEPACK_JOB_TIMEOUT_SECONDS: '0.2' }, { CUEPACK_SHUTDOWN_SECONDS: '100' }];
    const first = await startWorker({ ...settings, ...capped });
    const slow = await api.run({ inputs: [{ source: origin.gate('a.en.srt', SRT).url }] });
    expect(slow).toMatchObject({ status: 'failed', attempts: 1, error: { code: 'job-timeout', retryable: false } });
    await first.stop();

    const worker = await startWorker({ ...settings, ...patient });
    const { id, gate } = await occupy({ api, origin });
    const ended = worker.stop('SIGTERM');
    await until('the worker to be unready', async () => (await fetch(`${worker.url}/readyz`)).status === 503);
    gate.open();
    expect(await ended).toBe(0);
    expect(await api.job(id)).toMatchObject({ status: 'succeeded', attempts: 1 });
  });
});
