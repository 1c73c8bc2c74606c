import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import type { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { parseJob, type JobRequest } from '../../src/packaging/job.js';
import { runJob } from '../../src/packaging/pipeline.js';
import type { Report } from '../../src/packaging/report/report.js';
import { fileSink } from '../../src/storage/file/sink.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { createSources } from '../../src/storage/sources.js';
import { filesIn, fileWith, packaged, srt } from '../support/jobs.js';
import { scratchFolder } from '../support/scratch.js';

/** The second cue is larger than the decoder's buffer. */
const inputs = () => [{ source: fileWith('film.en.srt', srt([1, 2, 'Fine'], [5, 6, 'word '.repeat(1800)])) }];

const runAlone = (job: JobRequest, out: string): Promise<Report> =>
  runJob(parseJob(job), { sources: createSources(TRUSTED), sink: fileSink(out, { alone: true }) });

describe('a job whose sink writes meanwhile', () => {
  it('reports the same violations and warnings as any other', async () => {
    const job: JobRequest = { inputs: inputs(), outputs: [{ type: 'dash' }, { type: 'ts' }] };
    const report = await runAlone(job, scratchFolder());
    expect(report.tracks[0]?.htd.segments.map(({ pass }) => pass)).toEqual([true, false]);
    expect(report).toEqual((await packaged(job)).report);
  });

  it('writes no segment if a strict verdict fails', async () => {
    const out = scratchFolder();
    await expect(runAlone({ inputs: inputs(), htd: 'strict' }, out)).rejects.toMatchObject({ code: 'htd-failed' });
    expect(filesIn(out)).toEqual(['report.html', 'report.json']);
  });

  it.skipIf(availableParallelism() < 2)('leaves no thread running when it fails', async () => {
    const out = scratchFolder();
    mkdirSync(path.join(out, 'text/en'), { recursive: true });
    writeFileSync(path.join(out, 'text/en/stpp'), 'in the way of the second codec');
    const started = new Promise<Worker>((resolve) => process.once('worker', resolve));
    const job: JobRequest = { inputs: inputs(), duration: 2400, outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp'] }] };
    await expect(runAlone(job, out)).rejects.toMatchObject({ code: 'write-failed' });
    expect((await started).threadId).toBe(-1);
  });

  it('writes nothing if its stream options cannot carry the text', async () => {
    const out = scratchFolder();
    const source = fileWith('film.en.srt', srt([1, 2, 'word '.repeat(100)]));
    await expect(runAlone({ inputs: [{ source }], textStream: { unitSize: 14 } }, out)).rejects.toMatchObject({
      code: 'ttu-sample-too-large',
      input: 'film.en.srt',
    });
    expect(filesIn(out)).toEqual([]);
  });
});
