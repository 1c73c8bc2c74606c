// Starts the service with no Redis, packages the examples through the HTTP API, and saves what comes back.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { Shape } from '../src/api/schemas.js';
import type { JobRequest } from '../src/packaging/job.js';
import type { Report } from '../src/packaging/report/report.js';

const ROOT = path.resolve(import.meta.dirname, '..');
const OUTPUT = 'demo-output';
const EXAMPLES = ['lighthouse.en.srt', 'lighthouse.de.vtt'];
const OUTPUTS: JobRequest['outputs'] = [{ type: 'dash', codecs: ['wvtt', 'stpp', 'tx3g'] }, { type: 'ts' }];

function listening(log: Readable): Promise<string> {
  return new Promise((resolve, reject) => {
    createInterface({ input: log })
      .on('line', (line) => {
        const url = /listening on (http:[^"]+)/.exec(line)?.[1];
        if (url) resolve(url);
      })
      .on('close', () => reject(new Error('the service ended before it listened')));
  });
}

async function call(url: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${await response.text()}`);
  return response;
}

const json = async <T>(url: string, init?: RequestInit): Promise<T> => (await (await call(url, init)).json()) as T;

/** Gives the URL of the finished job. */
async function packageExamples(service: string): Promise<string> {
  const form = new FormData();
  for (const name of EXAMPLES) form.append('file', new Blob([await readFile(path.join(ROOT, 'examples', name))]), name);
  form.append('job', JSON.stringify({ outputs: OUTPUTS }));
  const { id } = await json<Shape<'Job'>>(`${service}/v1/jobs`, { method: 'POST', body: form });
  console.log(`POST /v1/jobs with ${EXAMPLES.join(' and ')}: job ${id}`);

  const url = `${service}/v1/jobs/${id}`;
  // The stream of events ends when the job does.
  await (await call(`${url}/events`)).text();
  const { status, error } = await json<Shape<'Job'>>(url);
  if (status !== 'succeeded') throw new Error(`the job is ${status}: ${error?.message ?? ''}`);
  return url;
}

async function saveFiles(job: string): Promise<void> {
  const { files } = await json<Shape<'FileList'>>(`${job}/files`);
  await rm(path.join(ROOT, OUTPUT), { recursive: true, force: true });
  for (const file of files) {
    const target = path.join(ROOT, OUTPUT, file.path);
    await mkdir(path.dirname(target), { recursive: true });
    await writeFile(target, Buffer.from(await (await call(`${job}/files/${file.path}`)).arrayBuffer()));
  }
  const tops = new Set(files.map((file) => file.path.replace(/\/.*/, '/')));
  console.log(`Saved ${files.length} files in ${OUTPUT}/: ${[...tops].sort().join(', ')}`);
}

function printVerdicts({ tracks }: Report): void {
  console.log('\nHypothetical Text Decoder (HTD, ISO/IEC 14496-17):');
  for (const { id, cues, htd } of tracks) {
    const passed = htd.segments.filter(({ pass }) => pass).length;
    const peak = Math.max(...htd.segments.map(({ peakBufferBytes }) => peakBufferBytes));
    const preroll = Math.max(...htd.segments.map(({ prerollSeconds }) => prerollSeconds));
    console.log(
      `  ${id}: ${htd.pass ? 'pass' : 'FAIL'}; ${cues} cues, ${passed} of ${htd.segments.length} segments pass, ` +
        `buffer peaks at ${peak} of 8192 bytes, longest pre-roll ${preroll.toFixed(2)} s`,
    );
    for (const { number, violations } of htd.segments) {
      for (const { message, code } of violations) console.log(`    segment ${number}: ${message} [${code}]`);
    }
  }
  console.log(`\nOpen ${OUTPUT}/report.html to see every segment.`);
}

const data = await mkdtemp(path.join(tmpdir(), 'cuepack-demo-'));
const inherited = Object.entries(process.env).filter(([name]) => !/^(?:CUEPACK_|REDIS_URL$|HOST$)/.test(name));
console.log('Starting the service with its embedded queue, which takes some seconds');
const child = spawn(process.execPath, [path.join(ROOT, 'dist/src/main.cjs'), 'serve'], {
  env: { ...Object.fromEntries(inherited), PORT: '0', CUEPACK_DATA_DIR: data },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const ended = once(child, 'exit');
try {
  const job = await packageExamples(await listening(child.stdout));
  await saveFiles(job);
  printVerdicts(await json<Report>(`${job}/report`));
} finally {
  child.kill();
  await ended;
  await rm(data, { recursive: true, force: true });
}
