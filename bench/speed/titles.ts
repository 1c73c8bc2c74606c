import { strictEqual } from 'node:assert';
import { execFile, execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { ApiClient, jobForm } from '../../test/support/api-client.js';
import { killAll, startRedis, startServe, startWorker } from '../../test/support/service.js';
import { shakaPackager } from './contenders.js';
import { checkWvttFolder } from './same-text.js';
import { dialogue, writeSubtitles } from './subtitles.js';
import { printTable, times } from './table.js';

const CORES = availableParallelism();
const TITLES = { warmUp: 10 * CORES, cuepack: 50 * CORES, shaka: 6 * CORES };

async function titlesPerSecond(count: number, work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return count / ((performance.now() - start) / 1000);
}

/** Uploads and submits `count` titles and waits for them all, asking seldom enough to leave the cores to the work. */
async function throughService(api: ApiClient, input: Buffer, count: number): Promise<string[]> {
  const ids: string[] = [];
  while (ids.length < count) ids.push((await api.submit(jobForm([['film.en.vtt', input]]))).id);
  for (const id of ids.toReversed()) {
    let job;
    while (['queued', 'running'].includes((job = await api.job(id)).status)) await sleep(100);
    strictEqual(job.status, 'succeeded', JSON.stringify(job.error));
  }
  return ids;
}

async function throughShaka(input: string, count: number, scratch: string): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    while (next < count) {
      const out = path.join(scratch, `shaka-${next++}`);
      mkdirSync(out);
      const [program = '', ...args] = shakaPackager(input, out);
      await promisify(execFile)(program, args);
    }
  };
  await Promise.all(Array.from({ length: CORES }, lane));
}

export async function titles(scratch: string): Promise<void> {
  const lines = dialogue(2);
  const input = writeSubtitles(path.join(scratch, 'film.en'), 'vtt', lines);
  const fetched = path.join(scratch, 'fetched');
  let ours: number;
  try {
    const settings = { REDIS_URL: (await startRedis(scratch)).url, CUEPACK_STORAGE: path.join(scratch, 'storage') };
    const [serve] = await Promise.all([startServe(settings), startWorker(settings)]);
    const [api, bytes] = [new ApiClient(serve.url), readFileSync(input)];
    const [id = ''] = await throughService(api, bytes, TITLES.warmUp);
    writeFileSync(`${fetched}.zip`, Buffer.from(await (await api.fetch(`/v1/jobs/${id}/archive`)).arrayBuffer()));
    execFileSync('unzip', ['-q', `${fetched}.zip`, '-d', fetched]);
    ours = await titlesPerSecond(TITLES.cuepack, () => throughService(api, bytes, TITLES.cuepack));
  } finally {
    await killAll();
  }
  const theirs = await titlesPerSecond(TITLES.shaka, () => throughShaka(input, TITLES.shaka, scratch));

  checkWvttFolder(path.join(fetched, 'text/en/wvtt'), lines);
  checkWvttFolder(path.join(scratch, 'shaka-0'), lines);
  printTable(
    'Two-hour titles, one after another',
    ['', 'Titles a second', "Over Shaka Packager's"],
    [
      ['cuepack: the API, Redis and a worker, warm', ours.toFixed(1), times(ours / theirs)],
      [`Shaka Packager, ${CORES} at a time`, theirs.toFixed(1), times(1)],
    ],
  );
}
