import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { parseJob } from '../../src/packaging/job.js';
import type { Report } from '../../src/packaging/report/report.js';
import { fileStore } from '../../src/storage/file/store.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { packageTask, summarise } from '../../workers/package-task.js';
import { SRT } from '../e2e/service/rig.js';
import { scratchFolder } from '../support/scratch.js';

const PICTURES = { applies: false, pass: true, segments: [] };
const LATE = { pass: false, segments: [{ violations: [{}, {}] }] };

it.each([
  [[PICTURES], undefined],
  [[PICTURES, LATE], { pass: false, violations: 2 }],
])('gives a job a verdict only where the HTD judged a track (%#)', (verdicts, expected) => {
  const report = { tracks: verdicts.map((htd) => ({ htd })), outputs: [], warnings: [] } as unknown as Report;
  expect(summarise(report).htd).toEqual(expected);
});

it("retries when the service's own storage refuses a write, but not when the job's destination does", async () => {
  const source = path.join(scratchFolder(), 'a.en.srt');
  writeFileSync(source, SRT);
  const belowAFile = path.join(source, 'out');
  async function errorOf(storage: string, destination: string) {
    const setting = { policy: TRUSTED, onProgress: () => undefined, ask: () => Promise.resolve() };
    const task = { job: parseJob({ inputs: [{ source }], destination }), folder: 'a/' };
    return (await packageTask(task, { ...setting, store: fileStore(storage) })).error;
  }
  expect(await errorOf(belowAFile, scratchFolder())).toMatchObject({ code: 'write-failed', retryable: true });
  expect(await errorOf(scratchFolder(), belowAFile)).toMatchObject({ code: 'write-failed', retryable: false });
});
