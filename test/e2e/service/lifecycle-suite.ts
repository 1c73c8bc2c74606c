import path from 'node:path';
import { Webhook } from 'standardwebhooks';
import { describe, expect, it } from 'vitest';
import type { Shape } from '../../../src/api/schemas.js';
import { jobForm } from '../../support/api-client.js';
import { until } from '../../support/service.js';
import { expectProblem, filesIn, occupy, type Rig, SRT } from './rig.js';

export function lifecycleSuite(rig: Rig): void {
  const storedFiles = (id: string): string[] => filesIn(path.join(rig.storage, 'jobs', id));

  describe("a job's life", () => {
    it('runs higher priorities sooner, and equal ones in order', async () => {
      const busy = await occupy(rig);
      const order: string[] = [];
      const priorities = { lowest: 0, usual: undefined, highest: 100, 'usual too': 50, high: 51 };
      const ids: string[] = [];
      for (const [name, priority] of Object.entries(priorities)) {
        const { url } = rig.origin.route('a.en.srt', () => (order.push(name), { body: SRT }));
        ids.push((await rig.api.submit({ inputs: [{ source: url }], priority })).id);
      }
      busy.gate.open();
      for (const id of ids) await rig.api.ended(id);
      expect([...new Set(order)]).toEqual(['highest', 'high', 'usual', 'usual too', 'lowest']);
    });

    it('cancels a queued job, stops a running one, and refuses to cancel an ended one', async () => {
      const destination = path.join(rig.root, 'canceled');
      const running = await occupy(rig, { destination });
      const source = rig.origin.route('a.en.srt', () => ({ body: SRT }));
      const queued = await rig.api.submit({ inputs: [{ source: source.url }] });
      for (const { id } of [queued, running]) {
        expect(await (await rig.api.cancel(id)).json()).toMatchObject({ status: 'canceled' });
      }
      await until('the thread to be terminated', () => running.gate.calls[0]?.abandoned);
      const next = await rig.api.run(jobForm([['a.en.srt', SRT]]));
      expect(next.status).toBe('succeeded');
      expect(await rig.api.job(running.id)).toMatchObject({ status: 'canceled', attempts: 1 });
      expect([source.calls, storedFiles(running.id), filesIn(destination)]).toEqual([[], [], []]);
      for (const { id } of [queued, next]) await expectProblem(rig.api.cancel(id), 409, 'job-ended');
    });

    it('deletes a job with its files and the files sent with it, and stops it if it runs', async () => {
      const job = await rig.api.run(jobForm([['mine.en.srt', SRT]]));
      const running = await occupy(rig);
      expect(storedFiles(job.id)).not.toEqual([]);
      for (const { id } of [job, running]) {
        expect((await rig.api.fetch(`/v1/jobs/${id}`, { method: 'DELETE' })).status).toBe(204);
        await expectProblem(rig.api.fetch(`/v1/jobs/${id}`), 404, 'job-not-found');
        await expectProblem(rig.api.fetch(`/v1/jobs/${id}`, { method: 'DELETE' }), 404, 'job-not-found');
      }
      await until('the thread to be terminated', () => running.gate.calls[0]?.abandoned);
      expect(storedFiles(job.id)).toEqual([]);
      expect(filesIn(path.join(rig.storage, 'uploads')).join()).not.toContain('mine.en.srt');
      await expectProblem(fetch(job.outputs![0]!.url), 403, 'signature-invalid');
    });

    it('retries a fault that passes', async () => {
      let down = true;
      const { url } = rig.origin.route('a.en.srt', () => (down ? { status: 503 } : { body: SRT }));
      const { id } = await rig.api.submit({ inputs: [{ source: url }] });
      const retrying = await rig.api.when(id, ({ lastError }) => lastError !== undefined);
      down = false;
      expect(retrying.lastError).toMatchObject({ code: 'source-unavailable', retryable: true });
      const job = await rig.api.ended(id);
      expect([job.status, job.attempts > 1, job.lastError]).toEqual(['succeeded', true, undefined]);
    });

    it('keeps the secrets in URLs out of jobs, reports, errors, webhooks and logs', async () => {
      const withSecrets = (url: string): string => `${url.replace('//', '//user:hunter2@')}?signature=hunter2`;
      const receiver = rig.origin.route('hook', () => ({}));
      const shown: unknown[] = [];
      for (const status of [200, 404]) {
        const source = withSecrets(rig.origin.route('a.en.srt', () => ({ status, body: SRT })).url);
        const { id } = await rig.api.submit({ inputs: [{ source }], webhook: { url: withSecrets(receiver.url) } });
        const job = await rig.api.when(id, ({ webhook }) => webhook?.status === 'delivered');
        expect(job).toMatchObject({ status: status === 200 ? 'succeeded' : 'failed', attempts: 1 });
        shown.push(job, await (await rig.api.fetch(`/v1/jobs/${id}/report`)).text());
      }
      shown.push(await (await rig.api.post({ inputs: [{ source: withSecrets(`${rig.server.url}/a.srt`) }] })).text());
      shown.push(
        receiver.calls.map(({ body }) => body),
        rig.server.lines,
        rig.worker.lines,
      );
      expect(JSON.stringify(shown)).not.toContain('hunter2');
    });

    it('sends a signed webhook until it is taken, and shows that on the job', async () => {
      const receiver = rig.origin.route('hook', (earlier) => ({ status: earlier < 2 ? 500 : 204 }));
      const { id } = await rig.api.submit(
        jobForm([['a.en.srt', SRT]], { webhook: { url: receiver.url }, metadata: { n: 7 } }),
      );
      const { webhook } = await rig.api.when(id, (job) => job.webhook?.status !== 'pending');
      expect(webhook).toEqual({ url: receiver.url, status: 'delivered', attempts: 3, lastStatus: 204 });
      const verifier = new Webhook((await rig.api.get<Shape<'WebhookSecret'>>('/v1/webhooks/secret')).secret);
      for (const { body, headers } of receiver.calls) {
        const message = verifier.verify(body, headers as Record<string, string>);
        expect(message).toMatchObject({ type: 'job.succeeded', data: { id, metadata: { n: 7 } } });
        expect(headers['webhook-id']).toBe(`msg_${id}`);
      }
    });

    it('announces a cancel, follows no redirect, and gives a webhook up after its attempts', async () => {
      const elsewhere = rig.origin.route('elsewhere', () => ({}));
      const receiver = rig.origin.route('hook', () => ({ status: 307, headers: { location: elsewhere.url } }));
      const { id } = await occupy(rig, { webhook: { url: receiver.url } });
      await rig.api.cancel(id);
      const { webhook } = await rig.api.when(id, (job) => job.webhook?.status !== 'pending');
      expect(webhook).toMatchObject({ status: 'failed', attempts: 3, lastStatus: 307 });
      expect(JSON.parse(receiver.calls[0]!.body)).toMatchObject({ type: 'job.canceled' });
      expect(elsewhere.calls).toEqual([]);
    });

    it('loses no acknowledged job to kill -9, and takes up the one that ran', async () => {
      const done = await rig.api.run(jobForm([['a.en.srt', SRT]]));
      const running = await occupy(rig);
      const waiting = await Promise.all([1, 2, 3, 4, 5].map(() => rig.api.submit(jobForm([['a.en.srt', SRT]]))));
      await rig.crash();
      running.gate.open();
      expect(await rig.api.ended(running.id)).toMatchObject({ status: 'succeeded', attempts: 2 });
      for (const { id } of waiting) expect(await rig.api.ended(id)).toMatchObject({ status: 'succeeded', attempts: 1 });
      expect((await fetch(rig.api.url + new URL(done.outputs![0]!.url).pathname)).status).toBe(200);
    });
  });
}
