import { afterAll, describe, expect, it } from 'vitest';
import { parseJob } from '../../src/packaging/job.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { type Supervision, ThreadPool } from '../../workers/thread-pool.js';

/** Stands in for the engine, which cannot be made to misbehave: a task's folder says what to do. */
const THREAD = `
import { parentPort, threadId } from 'node:worker_threads';
parentPort.on('message', ({ task: { folder } }) => {
  parentPort.postMessage({ type: 'progress', fraction: 0 });
  if (folder === 'spin') for (;;);
  if (folder === 'grow') for (const kept = []; ; ) kept.push(new Array(1000).fill(0));
  if (folder === 'throw') throw new Error('boom');
  if (folder === 'exit') process.exit(3);
  parentPort.postMessage({ type: 'done', outcome: { stack: 'thread ' + threadId } });
});
parentPort.postMessage({ type: 'ready' });`;

describe('the thread pool', () => {
  const entry = new URL(`data:text/javascript,${encodeURIComponent(THREAD)}`);
  const pool = new ThreadPool({ storage: '', policy: TRUSTED, memoryMb: 32 }, entry);
  const job = parseJob({ inputs: [{ source: 'a.srt' }] });
  const run = (folder: string, supervision: Partial<Supervision> = {}) =>
    pool.run(
      { job, folder },
      {
        signal: new AbortController().signal,
        timeoutSeconds: 100,
        onProgress: () => undefined,
        answer: () => Promise.resolve(),
        ...supervision,
      },
    );
  afterAll(() => pool.close());

  it('uses a thread again', async () => {
    expect(await run('work')).toEqual(await run('work'));
  });

  it('stops a thread that never yields', async () => {
    const stopper = new AbortController();
    expect(await run('spin', { signal: stopper.signal, onProgress: () => stopper.abort() })).toBeUndefined();
  });

  it.each([
    ['spin', 'job-timeout'],
    ['grow', 'job-out-of-memory'],
    ['throw', 'job-crashed'],
    ['exit', 'job-crashed'],
  ])('fails a job that does %s with %s, and that job alone', async (folder, code) => {
    const [bad, beside] = await Promise.all([
      run(folder, folder === 'spin' ? { timeoutSeconds: 0.1 } : {}),
      run('work'),
    ]);
    expect(bad?.error).toMatchObject({ code, retryable: false });
    for (const outcome of [beside, await run('work')]) expect(outcome).toEqual({ stack: expect.any(String) as string });
  });
});
