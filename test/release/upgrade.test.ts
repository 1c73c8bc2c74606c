import { readdirSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import type { Shape } from '../../src/api/schemas.js';
import type { Report } from '../../src/index.js';
import type { ApiClient } from '../support/api-client.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';
import { killAll } from '../support/service.js';
import { BACKENDS, describeEnded, type Expected, FIXTURES, restore, startOn } from './upgrade/fixture.js';

for (const [version, backend] of readdirSync(FIXTURES).flatMap((each) => BACKENDS.map((on) => [each, on] as const))) {
  const needs = backend === 'redis' ? ['tar', 'redis-server'] : ['tar'];
  describeNeeding(needs, `what ${version} stored on the ${backend} back end`, () => {
    let api: ApiClient;
    let expected: Expected;

    beforeAll(async () => {
      const folder = scratchFolder();
      expected = restore(path.join(FIXTURES, version, backend), folder);
      api = await startOn(backend, folder);
    });
    afterAll(killAll);

    it('shows ended jobs as they were, with every file', async () => {
      expect(expected.ended.map(({ view }) => view.status)).toEqual(['succeeded', 'failed', 'canceled']);
      for (const ended of expected.ended) expect(await describeEnded(api, ended.view.id!)).toMatchObject(ended);
      const { jobs } = await api.get<Shape<'JobList'>>('/v1/jobs');
      const ids = [...expected.ended.map(({ view }) => view.id), expected.running, expected.queued];
      expect(jobs.map(({ id }) => id).sort()).toEqual(ids.sort());
    });

    it('runs the job that was waiting, and takes up the one that was running', async () => {
      expect(await api.ended(expected.queued)).toMatchObject({ status: 'succeeded' });
      const report = await api.get<Report>(`/v1/jobs/${expected.queued}/report`);
      expect(report.tracks).toMatchObject([{ language: 'en', cues: 7 }]);
      expect(await api.ended(expected.running)).toMatchObject({ attempts: 2, error: { code: 'source-forbidden' } });
    });

    it('takes an old upload in a new job', async () => {
      expect(await api.run({ inputs: [{ source: expected.upload }] })).toMatchObject({ status: 'succeeded' });
    });

    it('remembers an idempotency key', async () => {
      const { key, job, id } = expected.idempotent;
      expect(await api.submit(job, { 'idempotency-key': key })).toMatchObject({ id });
    });
  });
}
