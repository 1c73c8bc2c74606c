import { createHmac, timingSafeEqual } from 'node:crypto';
import type { JobRecord } from './job-record.js';

function tokenFor(record: JobRecord, expires: number): string {
  const signature = createHmac('sha256', record.secret).update(`${record.id}.${expires}`).digest('base64url');
  return `${expires}.${signature}`;
}

/**
 * A path below which a job's files need no key. The signature is a path segment, not a query, so the relative URLs in
 * a manifest inherit it. Expiry moves in steps of a tenth of the lifetime, which lets caches and players reuse a URL.
 */
export function signFiles(record: JobRecord, lifetimeSeconds: number): { path: string; expires: Date } {
  const step = Math.ceil(lifetimeSeconds / 10);
  const expires = Math.ceil((Date.now() / 1000 + lifetimeSeconds) / step) * step;
  return { path: `/v1/signed/${record.id}/${tokenFor(record, expires)}/`, expires: new Date(expires * 1000) };
}

export function judgeToken(record: JobRecord, token: string): 'valid' | 'expired' | 'forged' {
  const expires = parseInt(token, 10);
  const [given, right] = [Buffer.from(token), Buffer.from(tokenFor(record, expires))];
  if (given.length !== right.length || !timingSafeEqual(given, right)) return 'forged';
  return expires * 1000 > Date.now() ? 'valid' : 'expired';
}
