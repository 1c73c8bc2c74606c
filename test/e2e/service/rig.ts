import { readdirSync } from 'node:fs';
import path from 'node:path';
import { expect } from 'vitest';
import type { Problem } from '../../../src/queue/problem.js';
import type { ApiClient } from '../../support/api-client.js';
import type { Origin } from '../../support/origin.js';
import { type Cuepack, until } from '../../support/service.js';

export const KEY = 'first-key';

//  segments  |0-------|4-------|8--9
//  cues        [1..3)    [5........9)
export const SRT = '1\n00:00:01,000 --> 00:00:03,000\nGuten Tag\n\n2\n00:00:05,000 --> 00:00:09,000\nGrüße\n';

/** One sample that is larger than the decoder's 8,192-byte buffer. */
export const OVERSIZED_SRT = `1\n00:00:01,000 --> 00:00:03,000\n${'x'.repeat(9000)}\n`;

/** A running installation, on either back end. */
export interface Rig {
  api: ApiClient;
  /** The API's process and the one that runs jobs, which are the same without Redis. */
  server: Cuepack;
  worker: Cuepack;
  origin: Origin;
  /** CUEPACK_FILE_ROOTS. */
  root: string;
  storage: string;
  /** Sends kill -9 to every process but Redis, and starts them again. */
  crash(): Promise<void>;
}

export function filesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => path.relative(folder, path.join(entry.parentPath, entry.name)))
      .sort();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}

export async function expectProblem(answer: Response | Promise<Response>, status: number, code: string) {
  const response = await answer;
  const problem = (await response.json()) as Problem;
  expect({ ...problem, status: response.status }).toMatchObject({ status, code, type: 'about:blank' });
  expect(problem.status).toBe(status);
  expect(response.headers.get('content-type')).toBe('application/problem+json');
  return problem;
}

/** Submits a job that keeps a worker busy until its source is opened. */
export async function occupy({ api, origin }: Pick<Rig, 'api' | 'origin'>, rest: object = {}) {
  const gate = origin.gate('held.en.srt', SRT);
  const { id } = await api.submit({ inputs: [{ source: gate.url }], ...rest });
  await until('the job to ask for its source', () => gate.calls.length > 0);
  return { id, gate };
}

export const bytesOf = async (answer: Promise<Response>): Promise<Buffer> =>
  Buffer.from(await (await answer).arrayBuffer());
