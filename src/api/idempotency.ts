import { createHash } from 'node:crypto';
import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';

const sha256 = (text: string): string => createHash('sha256').update(text).digest('base64url');

/** The ledger's key for an `Idempotency-Key` header. */
export function idempotencyKey(header: string | string[] | undefined): string | undefined {
  if (header === undefined) return undefined;
  if (typeof header === 'string' && header.length >= 1 && header.length <= 255) return `idempotency:${sha256(header)}`;
  throw new CuepackError('request-invalid', 'an Idempotency-Key must have 1 to 255 characters');
}

/** JSON with sorted keys. It also refuses nesting that JSON.stringify would overflow the stack on. */
function canonical(value: unknown, depth: number): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (depth > LIMITS.nestingDepth) {
    throw new CuepackError('job-invalid', `metadata: the limit for nesting is ${LIMITS.nestingDepth} levels`);
  }
  if (Array.isArray(value)) return `[${value.map((item) => canonical(item, depth + 1)).join()}]`;
  const fields = Object.entries(value).filter(([, item]) => item !== undefined);
  fields.sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${fields.map(([key, item]) => `${JSON.stringify(key)}:${canonical(item, depth + 1)}`).join()}}`;
}

/** Equal for requests that mean the same, whatever their key order and white space. */
export const fingerprint = (request: object): string => sha256(canonical(request, 0));
