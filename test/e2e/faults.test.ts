// The short form of `npm run bench:faults`. Times and memory are left to that.
import { describe, expect, it, onTestFinished } from 'vitest';
import { audit, type Evidence } from '../../bench/faults/audit.js';
import { failStorage, killApi, killWorkers, restartRedis } from '../../bench/faults/faults.js';
import { Fleet } from '../../bench/faults/fleet.js';
import type { Result } from '../../bench/faults/results.js';
import { faultRun } from '../../bench/faults/run.js';
import type { JobView } from '../../src/queue/job-view.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

describeNeeding(['redis-server'], 'a fleet under faults', () => {
  it('loses no job, no byte and no webhook', { timeout: 400_000 }, async () => {
    // Quick retries, and so many that a slow machine cannot use them up.
    const settings = { CUEPACK_LEASE_SECONDS: '3', CUEPACK_RETRY_SECONDS: '0.2', CUEPACK_JOB_ATTEMPTS: '50' };
    const fleet = await Fleet.start(scratchFolder(), settings);
    onTestFinished(() => fleet.stop());
    const faults = [killWorkers(2), killApi, restartRedis('SIGKILL', 0), failStorage('resetting', 0)];
    const found = await faultRun(fleet, 48, faults);
    // Titles 1 and 26 are no subtitle files.
    expect(found).toMatchObject({ breaches: [], acknowledged: 48, succeeded: 46, surplusJobs: 0 });
    expect(found).toMatchObject({ invalidWebhooks: 0, strayLines: [] });
    expect(Math.min(found.repeatedJobs, found.repeatedSubmits, found.takeoverSeconds.length)).toBeGreaterThan(0);
  });
});

describe("the fault run's audit", () => {
  const job = { status: 'succeeded', finishedAt: 'noon', outputs: [{ path: 'a.mpd' }] } as JobView;
  const files = (changes: object = {}) => new Map(Object.entries({ 'report.json': '1', 'a.mpd': '2', ...changes }));
  const good: Result = { job, served: files(), delivered: files() };
  const sound: Evidence = {
    title: { bad: false, hasDestination: true },
    undisturbed: good,
    disturbed: good,
    messages: [job, job],
  };

  it.each<[string | undefined, Partial<Evidence>]>([
    [undefined, {}],
    ['reference', { title: { bad: true, hasDestination: true } }],
    ['reference', { undisturbed: { ...good, delivered: new Map() } }],
    ['lost', { disturbed: undefined }],
    ['lost', { disturbed: { ...good, job: { ...job, status: 'running', finishedAt: undefined } } }],
    ['outcome', { disturbed: { ...good, job: { ...job, status: 'failed' } } }],
    ['output', { disturbed: { ...good, served: files({ 'a.mpd': 'changed' }) } }],
    ['output', { disturbed: { ...good, delivered: files({ stray: '3' }) } }],
    ['webhook', { messages: [] }],
    ['ended-twice', { messages: [{ ...job, finishedAt: 'dawn' }, job] }],
  ])('finds %s (%#)', (breach, change) => {
    expect(audit({ ...sound, ...change })?.[0]).toBe(breach);
  });
});
