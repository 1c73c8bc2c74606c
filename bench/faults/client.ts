import { setTimeout as sleep } from 'node:timers/promises';
import { jobViewSchema } from '../../src/queue/job-view.js';
import { ApiClient } from '../../test/support/api-client.js';
import { API_KEY, type Fleet } from './fleet.js';

const PATIENCE_MILLISECONDS = 120_000;
const PAUSE_MILLISECONDS = 250;

/** Submits as an ingest system should: to each replica in turn, under one key, until the job is acknowledged. */
export class PatientClient {
  /** Requests that got no answer or a 503, and were sent again. */
  repeats = 0;
  slowestRefusalSeconds = 0;
  private turn = 0;

  constructor(private readonly fleet: Fleet) {}

  /** Gives the job's id. */
  async submit(job: object, key: string): Promise<string> {
    const deadline = Date.now() + PATIENCE_MILLISECONDS;
    for (let replica = this.turn++; Date.now() < deadline; replica++) {
      const api = new ApiClient(this.fleet.apis[replica % 2]?.url ?? '', API_KEY);
      const sent = performance.now();
      const answer = await api
        .post(job, { 'idempotency-key': key })
        .then(async (response) => ({ status: response.status, body: await response.text() }))
        .catch(() => undefined);
      if (answer?.status === 201) return jobViewSchema.parse(JSON.parse(answer.body)).id;
      if (answer && answer.status !== 503) throw new Error(`${key} was answered ${answer.status}: ${answer.body}`);
      if (answer?.body.includes('"queue-unavailable"')) {
        this.slowestRefusalSeconds = Math.max(this.slowestRefusalSeconds, (performance.now() - sent) / 1000);
      }
      this.repeats++;
      await sleep(PAUSE_MILLISECONDS);
    }
    throw new Error(`${key} was never acknowledged`);
  }
}
