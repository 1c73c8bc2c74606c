import { createHash } from 'node:crypto';
import { CuepackError } from '../model/diagnostics.js';
import type { Job } from '../packaging/job.js';
import { withSources } from '../queue/job-record.js';
import type { SentFile } from './multipart-job.js';

const sha256 = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** The ledger's key for an `Idempotency-Key` header. */
export function idempotencyKey(header: string | string[] | undefined): string | undefined {
  if (header === undefined) return undefined;
  if (typeof header === 'string' && header.length >= 1 && header.length <= 255) return `idempotency:${sha256(header)}`;
  throw new CuepackError('request-invalid', 'an Idempotency-Key must have 1 to 255 characters');
}

/** JSON with sorted keys. */
function canonical(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${fields.map(([key, item]) => `${JSON.stringify(key)}:${canonical(item)}`).join()}}`;
}

/** Equal for requests that mean the same, whatever their key order and white space. */
export function fingerprint(job: Job, files: readonly SentFile[]): string {
  // A repeated request stores its files anew, so they count by name and content.
  const contents = new Map(files.map(({ source, name, digest }) => [source, `${name} ${digest}`]));
  return sha256(canonical([withSources(job, (source) => contents.get(source) ?? source), [...contents.values()]]));
}
