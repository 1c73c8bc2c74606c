import { describe, expect, it } from 'vitest';
import { parseJob } from '../../src/packaging/job.js';
import type { JobRecord } from '../../src/queue/job-record.js';
import { begin, conclude, isCurrent } from '../../workers/attempt-states.js';
import { retryDelay } from '../../workers/retry-delay.js';

const QUEUED: JobRecord = {
  version: 1,
  id: 'job',
  status: 'queued',
  request: parseJob({ inputs: [{ source: 'a.srt' }] }),
  requestId: 'request',
  secret: 'secret',
  ownUploads: [],
  createdAt: 0,
  progress: 0,
  attempts: 0,
  handedBack: 0,
};
const passing = { error: { code: 'storage-unavailable', message: '', retryable: true } };

describe('with two attempts allowed, a job', () => {
  const start = (record: JobRecord, attempt: string): JobRecord => begin(record, attempt, 2)!;

  it('fails on the second passing fault', () => {
    const waiting = conclude(start(QUEUED, 'a'), passing, 2);
    expect(waiting).toMatchObject({ status: 'queued', lastError: passing.error });
    expect(conclude(start(waiting, 'b'), passing, 2)).toMatchObject({ status: 'failed', attempts: 2, ...passing });
  });

  it('fails once it has lost two workers, so it cannot kill them all', () => {
    const second = start(start(QUEUED, 'a'), 'b');
    expect([isCurrent(second, 'a'), isCurrent(second, 'b')]).toEqual([false, true]);
    expect(start(second, 'c')).toMatchObject({ status: 'failed', attempts: 2, error: { code: 'worker-lost' } });
  });

  it('spends no attempt on being handed back', () => {
    let record = QUEUED;
    for (const attempt of ['a', 'b', 'c']) record = conclude(start(record, attempt), undefined, 2);
    expect(conclude(start(record, 'd'), passing, 2).status).toBe('queued');
  });

  it('never starts again after its end', () => {
    expect(begin(conclude(start(QUEUED, 'a'), {}, 2), 'b', 2)).toBeUndefined();
  });
});

it.each([
  [1, 2000],
  [4, 16_000],
  [2000, 300_000],
])('waits after failure %i for at most %i ms, and at least three quarters of that', (failures, most) => {
  const delay = retryDelay(failures, 2, 300);
  expect([delay >= most * 0.75, delay <= most]).toEqual([true, true]);
});
