// What a release stored, kept so that every later one can be made to open it. A fixture is a folder named for its
// version. For each back end it holds the data as a compressed tar file, and what the API said of that data.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Shape } from '../../../src/api/schemas.js';
import type { JobRequest } from '../../../src/packaging/job.js';
import type { JobView } from '../../../src/queue/job-view.js';
import { ApiClient } from '../../support/api-client.js';
import { type Environment, startRedis, startServe, startWorker } from '../../support/service.js';

export const FIXTURES = path.join(import.meta.dirname, 'fixtures');
export const BACKENDS = ['embedded', 'redis'] as const;
export type Backend = (typeof BACKENDS)[number];

export interface EndedJob {
  /** Less what depends on the clock or the address. */
  readonly view: Partial<JobView>;
  /** SHA-256 by path. */
  readonly files: Readonly<Record<string, string>>;
}

export interface Expected {
  readonly ended: readonly EndedJob[];
  /** Was running when its process was killed, on a source that no longer exists. */
  readonly running: string;
  readonly queued: string;
  readonly upload: string;
  readonly idempotent: { readonly key: string; readonly job: JobRequest; readonly id: string };
}

const CENTURY = String(36_500 * 86_400);
const LARGEST = 2 ** 30;

/** Starts the service on the data in `folder`. Nothing in it expires. */
export async function startOn(backend: Backend, folder: string, more: Environment = {}) {
  const redis = backend === 'redis' ? await startRedis(folder) : undefined;
  const settings = {
    ...(redis && { REDIS_URL: redis.url }),
    CUEPACK_DATA_DIR: folder,
    CUEPACK_CONCURRENCY: '1',
    CUEPACK_LEASE_SECONDS: '2',
    CUEPACK_RETENTION_SECONDS: CENTURY,
    CUEPACK_UPLOAD_RETENTION_SECONDS: CENTURY,
    ...more,
  };
  const [serve] = await Promise.all([startServe(settings), redis && startWorker(settings)]);
  return new ApiClient(serve.url);
}

export async function describeEnded(api: ApiClient, id: string): Promise<EndedJob> {
  const { filesUrl, filesUrlExpiresAt, outputs, ...view } = await api.ended(id);
  const listed = filesUrl === undefined ? [] : (await api.get<Shape<'FileList'>>(`/v1/jobs/${id}/files`)).files;
  const files: Record<string, string> = {};
  for (const file of listed) {
    const bytes = await (await api.fetch(`/v1/jobs/${id}/files/${file.path}`)).arrayBuffer();
    files[file.path] = createHash('sha256').update(Buffer.from(bytes)).digest('hex');
  }
  return { view, files };
}

/** `stem` is the fixture's path without its extension. */
export function keep(stem: string, folder: string, expected: Expected): void {
  const owner = ['--owner=0', '--group=0', '--numeric-owner'];
  const tar = execFileSync('tar', ['-c', ...owner, '--exclude=redis.conf', '--warning=no-file-ignored', '.'], {
    cwd: folder,
    maxBuffer: LARGEST,
  });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 10, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(`${stem}.tar.br`, brotliCompressSync(tar, { params }));
  writeFileSync(`${stem}.json`, `${JSON.stringify(expected, undefined, 2)}\n`);
}

export function restore(stem: string, folder: string): Expected {
  execFileSync('tar', ['-x', '--no-same-owner'], {
    cwd: folder,
    input: brotliDecompressSync(readFileSync(`${stem}.tar.br`)),
  });
  return JSON.parse(readFileSync(`${stem}.json`, 'utf8')) as Expected;
}
