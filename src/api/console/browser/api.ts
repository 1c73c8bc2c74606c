import type { JobView } from '../../../queue/job-view.js';
import type { Problem } from '../../../queue/problem.js';
import { apiKey, askForKey } from './api-key.js';
import { Fault } from './fault.js';

export type Job = JobView;

export const hasEnded = ({ status }: Job): boolean => status !== 'queued' && status !== 'running';

/** Relative to the page, so that the console works below a proxy's path prefix. */
export const urlOf = (path: string): string => new URL(path, document.baseURI).href;

/** A job's file under its signed URL, by this page's address: CUEPACK_PUBLIC_URL may name a host that it cannot use. */
export function signedUrl({ filesUrl = '' }: Job, path: string): string {
  const folder = filesUrl.slice(filesUrl.lastIndexOf('v1/signed/'));
  return urlOf(folder + path.split('/').map(encodeURIComponent).join('/'));
}

type Send = (headers: Record<string, string>) => Promise<Response>;

async function faultOf(response: Response): Promise<Fault> {
  const { detail, code, input } = (await response.json().catch(() => ({}))) as Partial<Problem>;
  return new Fault({ message: detail ?? `the service answered with status ${response.status}`, code, input });
}

/** Sends with the key. If that is refused and `mayAsk`, it asks for another and sends again. */
async function withKey(send: Send, mayAsk: boolean): Promise<Response> {
  while (true) {
    const key = apiKey();
    const response = await send(key === undefined ? {} : { authorization: `Bearer ${key}` }).catch((error: unknown) => {
      throw error instanceof TypeError ? new Fault({ message: 'the service cannot be reached' }) : error;
    });
    if (response.ok) return response;
    const retry = response.status === 401 && (key !== apiKey() || (mayAsk && (await askForKey(true))));
    if (!retry) throw await faultOf(response);
  }
}

export interface Call {
  readonly method?: 'POST' | 'DELETE';
  readonly signal?: AbortSignal;
  /** Nobody asked for this request, so it opens no dialog. */
  readonly background?: boolean;
}

export function call(path: string, { background = false, ...init }: Call = {}): Promise<Response> {
  return withKey((headers) => fetch(urlOf(path), { ...init, headers }), !background);
}

export async function json<T>(path: string, options?: Call): Promise<T> {
  return (await (await call(path, options)).json()) as T;
}

export interface Upload {
  readonly idempotencyKey: string;
  readonly signal: AbortSignal;
  readonly progress: (fraction: number) => void;
}

/** By XMLHttpRequest, since fetch does not tell how much it has sent. */
export async function postJob(body: FormData, { idempotencyKey, signal, progress }: Upload): Promise<Job> {
  const send: Send = (headers) =>
    new Promise((resolve, reject) => {
      const request = new XMLHttpRequest();
      request.open('POST', urlOf('v1/jobs'));
      for (const [name, value] of Object.entries({ ...headers, 'idempotency-key': idempotencyKey })) {
        request.setRequestHeader(name, value);
      }
      request.upload.onprogress = ({ loaded, total }) => progress(loaded / (total || 1));
      request.onload = () => resolve(new Response(request.responseText, { status: request.status }));
      request.onerror = () => {
        const message = 'the service cannot be reached, or a file has changed since it was added; add it again';
        reject(new Fault({ message }));
      };
      request.onabort = () => reject(new Fault({ message: 'the upload was stopped' }));
      signal.addEventListener('abort', () => request.abort());
      request.send(body);
    });
  return (await (await withKey(send, true)).json()) as Job;
}

/** The job as each server-sent event shows it. EventSource cannot send a key. */
export async function* jobEvents(id: string, options: Call): AsyncGenerator<Job> {
  const { body } = await call(`v1/jobs/${id}/events`, options);
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader?.read(); chunk?.done === false; chunk = await reader?.read()) {
    const lines = (rest + chunk.value).split('\n');
    rest = lines.pop() ?? '';
    for (const line of lines) if (line.startsWith('data: ')) yield JSON.parse(line.slice(6)) as Job;
  }
}
