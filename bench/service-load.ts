// Jobs a second, submit latency and what a job costs to keep: `npm run bench:service [-- throughput|latency]`, after
// `npm run build`. Every process, the load generator too, runs on this machine. TMPDIR chooses the disk.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { Agent, request } from 'node:http';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Shape } from '../src/api/schemas.js';
import type { JobRequest } from '../src/packaging/job.js';
import { ApiClient, jobForm } from '../test/support/api-client.js';
import { metric } from '../test/support/metrics.js';
import { startS3 } from '../test/support/s3.js';
import { type Environment, killAll, startRedis, startServe, startWorker, until } from '../test/support/service.js';
import { dialogue, subtitleText } from './speed/subtitles.js';
import { printTable } from './speed/table.js';

interface Work {
  readonly name: string;
  readonly hours: number;
  readonly outputs: JobRequest['outputs'];
  readonly jobs: number;
}

const CLIP: Work = { name: '1 min, wvtt', hours: 1 / 60, outputs: [{ type: 'dash' }], jobs: 600 };
const FILM: Work = { name: '2 h, wvtt', hours: 2, outputs: [{ type: 'dash' }], jobs: 150 };
const FULL: Work = {
  name: '2 h, three codecs and TS',
  hours: 2,
  outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }],
  jobs: 60,
};

/** One installation: Redis as the chart sets it up, an API process, and a folder or the S3 test server. */
interface Site {
  readonly api: ApiClient;
  readonly settings: Environment;
  readonly redisBytes: () => number;
  readonly storedBytes: () => number;
}

function bytesIn(folder: string): number {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((sum, { parentPath, name }) => sum + statSync(path.join(parentPath, name)).size, 0);
}

async function atSite<T>(storage: 'folder' | 'S3', work: (site: Site) => Promise<T>): Promise<T> {
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-load-'));
  const s3 = storage === 'S3' ? await startS3(['work']) : undefined;
  try {
    const { url, port } = await startRedis(scratch, { config: ['appendfsync always'] });
    const settings = { ...s3?.env, REDIS_URL: url, CUEPACK_STORAGE: s3 ? 's3://work' : path.join(scratch, 'storage') };
    const memoryInfo = (): string => execFileSync('redis-cli', ['-p', String(port), 'info', 'memory']).toString();
    return await work({
      api: new ApiClient((await startServe(settings)).url),
      settings,
      redisBytes: () => Number(/used_memory:(\d+)/.exec(memoryInfo())?.[1]),
      storedBytes: () => (s3 ? NaN : bytesIn(path.join(scratch, 'storage', 'jobs'))),
    });
  } finally {
    await Promise.all([killAll(), s3?.stop()]);
    rmSync(scratch, { recursive: true, force: true });
  }
}

const textOf = ({ hours }: Work): string => subtitleText('srt', dialogue(hours));

async function uploadJob(api: ApiClient, work: Work): Promise<JobRequest> {
  return { inputs: [{ source: await api.upload('title.en.srt', textOf(work)) }], outputs: work.outputs };
}

/** Queues every job, then starts one worker. The first fifth of the jobs warm it up, and are not timed. */
async function throughput({ api, settings, redisBytes, storedBytes }: Site, work: Work, threads: number) {
  const job = await uploadJob(api, work);
  const ids: string[] = [];
  for (let n = 0; n < work.jobs; n++) ids.push((await api.submit(job, { 'idempotency-key': `title-${n}` })).id);
  const worker = await startWorker({ ...settings, CUEPACK_CONCURRENCY: String(threads) });
  const sample = async (series: string): Promise<number> =>
    (await metric(fetch(`${worker.url}/metrics`), series)) ?? NaN;
  let resident = 0;
  await until(
    'the jobs',
    async () => {
      resident = Math.max(resident, await sleep(500).then(() => sample('process_resident_memory_bytes')));
      return worker.lines.filter((line) => /"job (?:succeeded|failed)"/.test(line)).length === work.jobs;
    },
    600,
  );
  const { jobs } = await api.get<Shape<'JobList'>>('/v1/jobs?status=succeeded&limit=1000');
  if (jobs.length !== work.jobs) throw new Error(`only ${jobs.length} of ${work.jobs} jobs succeeded`);
  const ends = jobs.map(({ finishedAt = '' }) => Date.parse(finishedAt)).sort((a, b) => a - b);
  const timed = ends.slice(work.jobs / 5);
  const perSecond = ((timed.length - 1) * 1000) / (Math.max(...timed) - Math.min(...timed));

  const [stored, held] = [storedBytes(), redisBytes()];
  for (const id of ids) await api.fetch(`/v1/jobs/${id}`, { method: 'DELETE' });
  return [
    perSecond.toFixed(1),
    `${(resident / 1e6).toFixed(0)} MB`,
    Number.isNaN(stored) ? '' : `${(stored / work.jobs / 1e3).toFixed(0)} kB`,
    `${((held - redisBytes()) / work.jobs / 1e3).toFixed(1)} kB`,
  ];
}

const SUBMITS_PER_SECOND = 100;
const WARM_UP_SECONDS = 5;
const TIMED_SECONDS = 20;

/**
 * Submits on a fixed schedule, whether or not answers have come, while a worker packages the backlog without pause.
 * Each request is timed from when it was due, so a stall counts against all the requests that it held up.
 */
async function latency({ api, settings }: Site, form: 'JSON' | 'multipart'): Promise<string[]> {
  const json = { body: JSON.stringify(await uploadJob(api, FILM)), headers: { 'content-type': 'application/json' } };
  const encoded = form === 'JSON' ? new Response(json.body, json) : new Response(jobForm([['a.en.srt', textOf(FILM)]]));
  const [type, body] = [encoded.headers.get('content-type') ?? '', Buffer.from(await encoded.arrayBuffer())];
  await startWorker({ ...settings, CUEPACK_CONCURRENCY: '1' });

  const agent = new Agent({ keepAlive: true });
  const submit = (number: number): Promise<number | undefined> =>
    new Promise((resolve) => {
      const headers = { 'content-type': type, 'idempotency-key': `title-${number}` };
      request(`${api.url}/v1/jobs`, { method: 'POST', agent, headers }, (response) => {
        response.on('end', () => resolve(response.statusCode)).resume();
      })
        .on('error', () => resolve(undefined))
        .end(body);
    });

  const answers: Promise<{ status: number | undefined; milliseconds: number }>[] = [];
  const start = performance.now();
  for (let number = 0; number < (WARM_UP_SECONDS + TIMED_SECONDS) * SUBMITS_PER_SECOND; number++) {
    const due = start + (number * 1000) / SUBMITS_PER_SECOND;
    while (performance.now() < due) await sleep(due - performance.now());
    answers.push(submit(number).then((status) => ({ status, milliseconds: performance.now() - due })));
  }
  const timed = (await Promise.all(answers)).slice(WARM_UP_SECONDS * SUBMITS_PER_SECOND);
  agent.destroy();
  const sorted = timed.map(({ milliseconds }) => milliseconds).sort((a, b) => a - b);
  const quantiles = [0.5, 0.99, 1].map((share) => sorted[Math.ceil(share * sorted.length) - 1] ?? NaN);
  return [
    ...quantiles.map((each) => `${each.toFixed(1)} ms`),
    String(timed.filter(({ status }) => status !== 201).length),
  ];
}

const [only] = process.argv.slice(2);
if (![undefined, 'throughput', 'latency'].includes(only)) throw new Error('name throughput or latency, or neither');
console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, Node ${process.version},`,
  `load average ${loadavg()[0]?.toFixed(1) ?? ''} at the start`,
);

if (only !== 'latency') {
  const cases = [
    [CLIP, 'folder', 1],
    [FILM, 'folder', 1],
    [FILM, 'folder', 2],
    [FILM, 'S3', 2],
    [FULL, 'folder', 2],
  ] as const;
  const rows: string[][] = [];
  for (const [work, storage, threads] of cases) {
    const figures = await atSite(storage, (site) => throughput(site, work, threads));
    rows.push([work.name, storage, String(threads), ...figures]);
  }
  const head = ['Job', 'Storage', 'Threads', 'Jobs a second', 'Worker memory', 'Stored, a job', 'In Redis, a job'];
  printTable('Jobs a second for one worker', head, rows);
}

if (only !== 'throughput') {
  const rows: string[][] = [];
  for (const [form, storage] of [
    ['JSON', 'folder'],
    ['JSON', 'S3'],
    ['multipart', 'folder'],
  ] as const) {
    rows.push([form, storage, ...(await atSite(storage, (site) => latency(site, form)))]);
  }
  printTable('Submit latency', ['Request', 'Storage', 'Median', 'p99', 'Slowest', 'Refused'], rows);
}
