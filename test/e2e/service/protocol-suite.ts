import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, it } from 'vitest';
import type { Shape } from '../../../src/api/schemas.js';
import { ApiClient, jobForm } from '../../support/api-client.js';
import { metric } from '../../support/metrics.js';
import { until } from '../../support/service.js';
import { expectProblem, filesIn, KEY, occupy, OVERSIZED_SRT, type Rig, SRT } from './rig.js';

interface OpenApi {
  readonly paths: Record<string, Record<string, { responses: Record<string, { content?: object }> }>>;
}

export function protocolSuite(rig: Rig): void {
  const inputs = async () => [{ source: await rig.api.upload('film.en.srt', SRT) }];

  describe('the protocol', () => {
    it('asks for a key on everything but the probes and the description', async () => {
      for (const route of ['/healthz', '/readyz', '/openapi.json', '/docs']) {
        expect((await fetch(rig.api.url + route)).status, route).toBe(200);
      }
      const { paths } = await rig.api.get<OpenApi>('/openapi.json');
      for (const [route, methods] of Object.entries(paths)) {
        if (/^\/(?:healthz|readyz|v1\/signed)/.test(route)) continue;
        for (const method of Object.keys(methods)) {
          const init = { method, headers: { authorization: 'Bearer first-ke' } };
          await expectProblem(fetch(rig.api.url + route.replaceAll(/\{\w+\}/g, 'x'), init), 401, 'unauthorized');
        }
      }
      expect((await rig.api.fetch('/v1/jobs', { headers: { authorization: 'Bearer second-key' } })).status).toBe(200);
    });

    it('answers every bad request with problem details', async () => {
      const { api } = rig;
      const post = (body: string | Buffer, type = 'application/json') =>
        api.fetch('/v1/jobs', { method: 'POST', body, headers: { 'content-type': type } });
      const unknown = await expectProblem(api.post({ inputs: await inputs(), segmentDuraton: 2 }), 400, 'job-invalid');
      expect(unknown.detail).toContain('segmentDuraton');
      await expectProblem(post('{"inputs": ['), 400, 'job-invalid');
      await expectProblem(post(''), 400, 'job-invalid');
      await expectProblem(post(' '.repeat(2 ** 20 + 1)), 413, 'limit-job-size');
      const deep = `{"inputs":${JSON.stringify(await inputs())},"metadata":{"a":${'['.repeat(50_000)}${']'.repeat(50_000)}}}`;
      await expectProblem(post(deep), 400, 'job-invalid');
      const latin1 = Buffer.from('{"inputs": [{"source": "a.srt", "label": "Français"}]}', 'latin1');
      const part = ['--b\r\nContent-Disposition: form-data; name="job"\r\n\r\n', latin1, '\r\n--b--'];
      const form = Buffer.concat(part.map((each) => Buffer.from(each)));
      for (const answer of [post(latin1), post(form, 'multipart/form-data; boundary=b')]) {
        expect((await expectProblem(answer, 400, 'job-invalid')).detail).toContain('UTF-8');
      }
      const long = `{"inputs":${JSON.stringify(await inputs())},"metadata":{"asset":[9007199254740993]}}`;
      expect((await expectProblem(post(long), 400, 'job-invalid')).detail).toContain('metadata.asset.0');
      const queried = api.fetch('/v1/jobs?htd=strict', { method: 'POST', body: jobForm([['a.srt', SRT]]) });
      await expectProblem(queried, 400, 'request-invalid');
      await expectProblem(post('x', 'multipart/form-data'), 400, 'request-invalid');
      const cut = '--b\r\nContent-Disposition: form-data; name="file"; filename="a.srt"\r\n\r\n1';
      await expectProblem(post(cut, 'multipart/form-data; boundary=b'), 400, 'request-invalid');
      await expectProblem(api.fetch('/v1/jobs?status=waiting'), 400, 'request-invalid');
      await expectProblem(api.fetch('/v1/jobs/%E0%A4'), 400, 'request-invalid');
      await expectProblem(api.fetch('/v1/jobs/meta'), 404, 'job-not-found');
      await expectProblem(api.fetch('/v1/jobs', { headers: { long: 'x'.repeat(20_000) } }), 431, 'request-invalid');
      await expectProblem(api.fetch('/v2'), 404, 'not-found');
      const put = await api.fetch('/v1/jobs?limit=1', { method: 'PUT', body: '{}' });
      await expectProblem(put, 405, 'method-not-allowed');
      expect(put.headers.get('allow')).toBe('GET, HEAD, POST');
      const misnamed = jobForm([['a.srt', SRT]], { inputs: [{ source: 'b.srt' }] });
      expect((await expectProblem(api.post(misnamed), 400, 'source-not-found')).input).toBe('b.srt');
      expect((await api.fetch('/v1/jobs?status=&limit=&cursor=')).status).toBe(200);
    });

    it('refuses an upload past the limit, and keeps nothing of a refused request', async () => {
      const before = filesIn(`${rig.storage}/uploads`);
      const large = Buffer.alloc(3_000_000);
      const streamed = { method: 'POST', body: new Blob([large]).stream(), duplex: 'half' } as const;
      await expectProblem(rig.api.fetch('/v1/uploads', streamed), 413, 'limit-upload-size');
      await expectProblem(rig.api.post(jobForm([['a.srt', large]])), 413, 'limit-upload-size');
      await expectProblem(rig.api.post(jobForm([['a.srt', SRT]], { htd: 'lax' })), 400, 'job-invalid');
      expect(filesIn(`${rig.storage}/uploads`)).toEqual(before);
    });

    it('gives one job for one Idempotency-Key and body, and 409 for another body', async () => {
      const [job, headers] = [{ inputs: await inputs(), metadata: { a: 1, b: 2 } }, { 'idempotency-key': 'json' }];
      const twins = await Promise.all(Array.from({ length: 8 }, () => rig.api.submit(job, headers)));
      expect(new Set(twins.map(({ id }) => id)).size).toBe(1);
      const { id } = await rig.api.ended(twins[0]!.id);
      const again = await rig.api.submit({ metadata: { b: 2, a: 1 }, inputs: job.inputs }, headers);
      expect(again).toMatchObject({ id, status: 'succeeded', attempts: 1 });
      await expectProblem(rig.api.post({ ...job, priority: 1 }, headers), 409, 'idempotency-conflict');
    });

    it('knows a repeated request whose upload has gone, and keeps no key of a refused one', async () => {
      const owner = await rig.api.run(jobForm([['a.en.srt', SRT]]));
      const job = { inputs: owner.request.inputs };
      const { id } = await rig.api.ended((await rig.api.submit(job, { 'idempotency-key': 'first' })).id);
      await rig.api.fetch(`/v1/jobs/${owner.id}`, { method: 'DELETE' });
      expect((await rig.api.submit(job, { 'idempotency-key': 'first' })).id).toBe(id);
      await expectProblem(rig.api.post(job, { 'idempotency-key': 'second' }), 400, 'source-not-found');
      await rig.api.ended((await rig.api.submit({ inputs: await inputs() }, { 'idempotency-key': 'second' })).id);
    });

    it('knows a repeated multipart request by the content of its files', async () => {
      const headers = { 'idempotency-key': 'form' };
      const twins = await Promise.all([1, 2, 3].map(() => rig.api.submit(jobForm([['a.en.srt', SRT]]), headers)));
      expect(new Set(twins.map(({ id }) => id)).size).toBe(1);
      expect((await rig.api.ended(twins[0]!.id)).status).toBe('succeeded');
      await expectProblem(rig.api.post(jobForm([['a.en.srt', `${SRT}!`]]), headers), 409, 'idempotency-conflict');
    });

    it('pages without gap or repeat while jobs arrive and leave, and filters by status', async () => {
      const busy = await occupy(rig);
      const job = { inputs: await inputs() };
      const ids: string[] = [];
      for (let i = 0; i < 5; i++) ids.unshift((await rig.api.submit(job)).id);
      expect(await metric(rig.api.fetch('/metrics'), 'cuepack_queue_depth')).toBe(5);
      const page = (query: string) => rig.api.get<Shape<'JobList'>>(`/v1/jobs?${query}`);
      const first = await page('status=queued&limit=2');
      const late = await rig.api.submit(job);
      await rig.api.fetch(`/v1/jobs/${ids[1]!}`, { method: 'DELETE' });
      const second = await page(`status=queued&limit=3&cursor=${first.nextCursor!}`);
      expect([...first.jobs, ...second.jobs].map(({ id }) => id)).toEqual(ids);
      expect(second.nextCursor).toBeUndefined();
      expect((await page('status=running')).jobs.map(({ id }) => id)).toEqual([busy.id]);
      expect((await page('limit=1')).jobs[0]?.id).toBe(late.id);
      busy.gate.open();
      await rig.api.ended(late.id);
    });

    it('streams a job as events until it ends', async () => {
      const { id, gate } = await occupy(rig);
      await expectProblem(rig.api.fetch(`/v1/jobs/${id}/report`), 409, 'job-not-ended');
      const response = await rig.api.fetch(`/v1/jobs/${id}/events`);
      expect(response.headers.get('content-type')).toBe('text/event-stream');
      gate.open();
      const events = [...(await response.text()).matchAll(/^data: (.*)\n\n/gm)];
      const jobs = events.map(([, data]) => JSON.parse(data!) as Shape<'Job'>);
      expect([jobs[0], jobs.at(-1)]).toMatchObject([{ status: 'running' }, { status: 'succeeded', progress: 1 }]);
      expect((await rig.api.fetch(`/v1/jobs/${id}/events`, { headers: { 'last-event-id': 'end' } })).status).toBe(204);
    });

    it('describes its real answers in OpenAPI', async () => {
      const document = await rig.api.get<OpenApi>('/openapi.json');
      const ajv = new Ajv2020({ strict: false, validateFormats: false }).addSchema(document, 'api');
      const { id } = await rig.api.run({ inputs: await inputs() });
      const answers = {
        Job: `/v1/jobs/${id}`,
        JobList: '/v1/jobs',
        FileList: `/v1/jobs/${id}/files`,
        Report: `/v1/jobs/${id}/report`,
        Problem: '/v1/jobs/none',
      };
      for (const [name, route] of Object.entries(answers)) {
        const validate = ajv.getSchema(`api#/components/schemas/${name}`)!;
        expect(validate(await (await rig.api.fetch(route)).json()), ajv.errorsText(validate.errors)).toBe(true);
        expect(validate({})).toBe(false);
      }
      expect(ajv.validate('api#/components/schemas/JobRequest', { inputs: [{ source: 'a' }] })).toBe(true);
      expect(Object.keys(document.paths)).toContain('/v1/jobs/{id}/files/{path}');
      const page = await (await rig.api.fetch('/docs')).text();
      const links = [...page.matchAll(/(?:src|href)=["']([^"']+)/g)].map(
        ([, link]) => new URL(link!, `${rig.api.url}/docs`),
      );
      expect(links.length).toBeGreaterThan(2);
      for (const link of links) expect(link.origin).toBe(rig.api.url);
      for (const link of links) expect((await fetch(link)).status).toBe(200);
    });

    it("counts outcomes and violations, and logs a job under its request's id", async () => {
      const read = (series: string) => metric(new ApiClient(rig.worker.url, KEY).fetch('/metrics'), series);
      const before = await read('cuepack_htd_violations_total');
      const { id } = await rig.api.submit(jobForm([['big.en.srt', OVERSIZED_SRT]]), { 'x-request-id': 'trace-7' });
      const { htd } = await rig.api.ended(id);
      const line = await until('the log', () =>
        rig.worker.logs.find((each) => each.jobId === id && each.status === 'succeeded'),
      );
      expect(line).toMatchObject({ level: 'info', requestId: 'trace-7' });
      expect(htd!.violations).toBeGreaterThan(0);
      expect(await read('cuepack_htd_violations_total')).toBe(before! + htd!.violations);
      for (const series of ['jobs_total{outcome="succeeded"}', 'job_wait_seconds_count', 'job_run_seconds_count']) {
        expect(await read(`cuepack_${series}`)).toBeGreaterThan(0);
      }
      expect(await read('cuepack_webhook_attempts_total{outcome="failed"}')).toBe(0);
      expect(rig.worker.lines.filter((each) => !each.startsWith('{'))).toEqual([]);
    });
  });
}
