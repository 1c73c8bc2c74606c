import type { Shape } from '../../src/api/schemas.js';
import type { JobRequest } from '../../src/packaging/job.js';
import type { Status } from '../../src/queue/job-record.js';
import type { JobView } from '../../src/queue/job-view.js';
import { until } from './service.js';

export type Headers = Readonly<Record<string, string>>;
export type Init = Omit<RequestInit, 'headers'> & { readonly headers?: Headers };

async function bodyOf<T>(answer: Promise<Response>): Promise<T> {
  const response = await answer;
  if (!response.ok) throw new Error(`${response.url}: ${response.status} ${await response.text()}`);
  return (await response.json()) as T;
}

/** A multipart job: files by name, and perhaps a `job` part. */
export function jobForm(files: readonly (readonly [string, string | Uint8Array])[], job?: object): FormData {
  const form = new FormData();
  for (const [name, data] of files) form.append('file', new Blob([Buffer.from(data)]), name);
  if (job) form.append('job', JSON.stringify(job));
  return form;
}

/** The HTTP API as a client sees it. `fetch` and `post` give any answer; the rest throw unless it is a success. */
export class ApiClient {
  constructor(
    readonly url: string,
    private readonly key?: string,
  ) {}

  fetch(path: string, init: Init = {}): Promise<Response> {
    const authorization = this.key === undefined ? undefined : { authorization: `Bearer ${this.key}` };
    return fetch(this.url + path, { ...init, headers: { ...authorization, ...init.headers } });
  }

  get<T>(path: string): Promise<T> {
    return bodyOf(this.fetch(path));
  }

  post(job: object, headers: Headers = {}): Promise<Response> {
    if (job instanceof FormData) return this.fetch('/v1/jobs', { method: 'POST', body: job, headers });
    const json = { 'content-type': 'application/json', ...headers };
    return this.fetch('/v1/jobs', { method: 'POST', body: JSON.stringify(job), headers: json });
  }

  async upload(name: string, data: string | Uint8Array): Promise<string> {
    const sent = this.fetch(`/v1/uploads?name=${encodeURIComponent(name)}`, {
      method: 'POST',
      body: Buffer.from(data),
    });
    return (await bodyOf<Shape<'Upload'>>(sent)).source;
  }

  submit(job: JobRequest | FormData, headers?: Headers): Promise<JobView> {
    return bodyOf(this.post(job, headers));
  }

  job(id: string): Promise<JobView> {
    return this.get(`/v1/jobs/${id}`);
  }

  cancel(id: string): Promise<Response> {
    return this.fetch(`/v1/jobs/${id}/cancel`, { method: 'POST' });
  }

  when(id: string, test: (job: JobView) => boolean): Promise<JobView> {
    return until(`job ${id} to pass ${String(test)}`, async () => {
      const job = await this.job(id);
      return test(job) && job;
    });
  }

  ended(id: string): Promise<JobView> {
    const unfinished: Status[] = ['queued', 'running'];
    return this.when(id, ({ status }) => !unfinished.includes(status));
  }

  /** Submits a job and waits for its end. */
  async run(job: JobRequest | FormData): Promise<JobView> {
    return this.ended((await this.submit(job)).id);
  }
}
