// Run once for each release: keeps a data folder and a Redis database, as this version writes them, for later tests.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { JobRequest } from '../src/packaging/job.js';
import { BACKENDS, describeEnded, type Expected, FIXTURES, keep, startOn } from '../test/release/upgrade/fixture.js';
import type { ApiClient } from '../test/support/api-client.js';
import { type Origin, startOrigin } from '../test/support/origin.js';
import { killAll, until } from '../test/support/service.js';

const read = (name: string): Buffer => readFileSync(path.resolve(import.meta.dirname, '..', name));

/** Leaves a job in every state. */
async function fill(api: ApiClient, origin: Origin): Promise<Expected> {
  const upload = await api.upload('lighthouse.en.srt', read('examples/lighthouse.en.srt'));
  const inputs = [{ source: upload }];
  const job: JobRequest = {
    inputs,
    outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'hls' }, { type: 'ts' }],
    segmentDuration: 10,
    priority: 70,
    metadata: { title: 'Der Leuchtturm', season: 1 },
    webhook: { url: origin.route('hook', () => ({ status: 204 })).url },
  };
  const { id } = await api.submit(job);
  await api.when(id, ({ webhook }) => webhook?.status === 'delivered');
  const failed = await api.run({ inputs: [{ source: await api.upload('notes.txt', 'no subtitles here') }] });

  const gate = origin.gate('held.en.srt', '');
  const running = await api.submit({ inputs: [{ source: gate.url }] });
  await until('the job to start', () => gate.calls.length > 0);
  const canceled = await api.submit({ inputs });
  const key = 'kept-for-upgrades';
  const queued = await api.submit({ inputs }, { 'idempotency-key': key });
  await api.cancel(canceled.id);

  const ended = await Promise.all([id, failed.id, canceled.id].map((each) => describeEnded(api, each)));
  const idempotent = { key, job: { inputs }, id: queued.id };
  return { ended, running: running.id, queued: queued.id, upload, idempotent };
}

const { version } = JSON.parse(read('package.json').toString()) as { version: string };
const fixture = path.join(FIXTURES, version);
if (existsSync(fixture)) throw new Error(`${fixture} exists; a fixture is never replaced`);
mkdirSync(fixture, { recursive: true });
for (const backend of BACKENDS) {
  const [folder, origin] = [mkdtempSync(path.join(tmpdir(), 'cuepack-fixture-')), await startOrigin()];
  const expected = await fill(await startOn(backend, folder, { CUEPACK_ALLOWED_HOSTS: origin.host }), origin);
  await killAll();
  await origin.stop();
  keep(path.join(fixture, backend), folder, expected);
  rmSync(folder, { recursive: true });
}
