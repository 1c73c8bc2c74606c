// Real file systems that run full.
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ApiClient, jobForm } from '../support/api-client.js';
import { contentsOf } from '../support/jobs.js';
import { describeUnshared } from '../support/namespaces.js';
import { type Origin, startOrigin } from '../support/origin.js';
import { scratchFolder } from '../support/scratch.js';
import { Cuepack, killAll, startRedis, startServe, startWorker, until } from '../support/service.js';
import { type SmallDisk, smallDisk } from '../support/small-disk.js';
import { bytesOf, expectProblem, filesIn, SRT } from './service/rig.js';

const FULL = { status: 'failed', attempts: 2, error: { code: 'storage-full', retryable: true } };

/** Its first segment takes three pages, where that of `SRT` takes one. */
const LONG_SRT = `1\n00:00:01,000 --> 00:00:03,000\n${'word '.repeat(2000)}\n`;

describeUnshared(['redis-server'], 'a full disk', () => {
  let origin: Origin;
  let storage: SmallDisk;
  let titles: SmallDisk;
  let api: ApiClient;
  const jobOf = (body: string) => ({ inputs: [{ source: origin.route('a.en.srt', () => ({ body })).url }] });

  beforeAll(async () => {
    [origin, storage, titles] = await Promise.all([
      startOrigin(),
      smallDisk(scratchFolder(), 1),
      smallDisk(scratchFolder(), 1),
    ]);
    const settings = {
      REDIS_URL: (await startRedis(scratchFolder())).url,
      CUEPACK_STORAGE: path.join(storage.folder, 'storage'),
      CUEPACK_FILE_ROOTS: titles.folder,
      CUEPACK_ALLOWED_HOSTS: origin.host,
      CUEPACK_JOB_ATTEMPTS: '2',
      CUEPACK_RETRY_SECONDS: '0.01',
    };
    const [server] = await Promise.all([startServe(settings), startWorker(settings)]);
    api = new ApiClient(server.url);
  });

  afterAll(() => Promise.all([killAll(), origin.stop()]));

  it('under the storage fails a job and an upload, keeps nothing of them, and harms no earlier job', async () => {
    const earlier = await api.run(jobOf(SRT));
    const archive = await bytesOf(api.fetch(`/v1/jobs/${earlier.id}/archive`));
    const files = filesIn(path.join(storage.folder, 'storage'));
    // Room for a part of what the job writes.
    storage.fill(8192);
    const failed = await api.run(jobOf(LONG_SRT));
    expect(failed).toMatchObject(FULL);
    expect(failed.error!.message).toContain('no space is left on the disk');
    await until('the clean-up', () => filesIn(path.join(storage.folder, 'storage')).join() === files.join());
    await expectProblem(api.post(jobForm([['a.en.srt', LONG_SRT]])), 507, 'storage-full');
    expect(filesIn(path.join(storage.folder, 'storage'))).toEqual(files);
    expect(await bytesOf(api.fetch(`/v1/jobs/${earlier.id}/archive`))).toEqual(archive);
    storage.free();
    expect((await api.run(jobOf(LONG_SRT))).status).toBe('succeeded');
  });

  it('under a destination fails the job, and leaves no file that was there half written', async () => {
    const destination = path.join(titles.folder, 'film');
    expect((await api.run({ ...jobOf(SRT), destination })).status).toBe('succeeded');
    const before = contentsOf(destination);
    titles.fill(4096);
    expect(await api.run({ ...jobOf(LONG_SRT), destination })).toMatchObject(FULL);
    expect(contentsOf(destination)).toEqual(before);
  });

  it('under the embedded queue refuses new jobs, loses none, and needs no restart', async () => {
    const disk = await smallDisk(scratchFolder(), 100);
    const settings = { CUEPACK_DATA_DIR: disk.folder, CUEPACK_ALLOWED_HOSTS: origin.host, CUEPACK_CONCURRENCY: '1' };
    const server = await startServe(settings);
    const embedded = new ApiClient(server.url);
    const gate = origin.gate('a.en.srt', SRT);
    // Tables can grow for a while, but the write-ahead log has no room for its next file.
    disk.fill(15e6);
    const accepted: string[] = [];
    const refusal = await until('a refusal', async () => {
      const metadata = { noise: randomBytes(500_000).toString('base64') };
      const response = await embedded.post({ inputs: [{ source: gate.url }], metadata });
      if (!response.ok) return response;
      accepted.push(((await response.json()) as { id: string }).id);
      return undefined;
    });
    expect((await expectProblem(refusal, 503, 'queue-unavailable')).detail).toContain('no space is left');
    expect((await embedded.job(accepted.at(-1)!)).status).toBe('queued');

    disk.free();
    gate.open();
    for (const id of accepted) expect((await embedded.ended(id)).status).toBe('succeeded');

    disk.fill();
    expect(await server.stop('SIGTERM')).toBe(0);
    const again = new Cuepack('serve', settings);
    expect(await again.ended).toBe(1);
    expect(again.lines.join()).toMatch(/less than 20 MiB free \[data-folder-unusable\]/);
  });
});
