import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { CuepackError } from '../../model/diagnostics.js';
import { guardedRequest, type GuardedResponse, type Resolver } from './request.js';
import type { AccessPolicy } from '../policy.js';
import { BLOCK_BYTES, rangedBytes, type Bytes } from '../ranged-bytes.js';
import { redactUrl } from '../redact.js';
import { retrying } from '../retry.js';
import { tooLarge, type Spool } from '../spool.js';

/** A resource, read by ranges where the server allows and else fetched once. `url` is where redirects led. */
export function httpBytes(
  url: URL,
  policy: AccessPolicy,
  spool: Spool,
  resolver?: Resolver,
): Promise<{ bytes: Bytes; url: URL }> {
  const input = redactUrl(url.href);
  const get = (target: URL, range?: string): Promise<GuardedResponse> =>
    guardedRequest(target, { resolver, headers: { 'accept-encoding': 'identity', ...(range && { range }) } }, policy);

  async function fetchWhole(response: GuardedResponse): Promise<{ bytes: Bytes; url: URL }> {
    if (response.status !== 200) throw refusal(response, input);
    if (Number(response.headers['content-length']) > policy.maxSourceBytes) {
      response.discard();
      throw tooLarge(input, policy.maxSourceBytes);
    }
    return { bytes: await spool.keep(decoded(response, input), input, policy.maxSourceBytes), url: response.url };
  }

  return retrying(async () => {
    const first = await get(url, `bytes=0-${BLOCK_BYTES - 1}`);
    if (first.status !== 206 && first.status !== 416) return fetchWhole(first);
    const range = contentRange(first);
    // An empty resource, one of unknown size, or one that is stored compressed.
    if (range?.start !== 0 || first.headers['content-encoding'] === 'gzip') {
      first.discard();
      return fetchWhole(await get(first.url));
    }
    const head = await bodyOf(first, Math.min(range.end, BLOCK_BYTES), input);

    const fetchPart = async (start: number, end: number): Promise<Uint8Array> => {
      const response = await get(first.url, `bytes=${start}-${end - 1}`);
      if (response.status >= 300) throw refusal(response, input);
      const part = contentRange(response);
      if (part?.start === start && part.size === range.size && versionOf(response) === versionOf(first)) {
        return bodyOf(response, Math.min(part.end, end) - start, input);
      }
      response.discard();
      throw new CuepackError('source-changed', 'it changed while it was read', { input, retryable: true });
    };
    // A server may answer with less than was asked for.
    const fetchRange = async (start: number, end: number): Promise<Uint8Array> => {
      const parts: Uint8Array[] = [];
      for (let offset = start; offset < end; offset += parts.at(-1)?.length ?? 0) {
        parts.push(await retrying(() => fetchPart(offset, end)));
      }
      return Buffer.concat(parts);
    };
    return { bytes: rangedBytes(range.size, head, fetchRange), url: first.url };
  });
}

const versionOf = ({ headers }: GuardedResponse): string | undefined => headers.etag ?? headers['last-modified'];

function contentRange({ headers }: GuardedResponse): { start: number; end: number; size: number } | undefined {
  const match = /^bytes (\d+)-(\d+)\/(\d+)$/.exec(headers['content-range'] ?? '');
  const range = match && { start: Number(match[1]), end: Number(match[2]) + 1, size: Number(match[3]) };
  return range && range.end > range.start ? range : undefined;
}

async function bodyOf(response: GuardedResponse, length: number, input: string): Promise<Uint8Array> {
  const parts: Buffer[] = [];
  let received = 0;
  for await (const part of response.body) {
    parts.push(part);
    if ((received += part.length) > length) break;
  }
  if (received >= length) return Buffer.concat(parts, length);
  throw new CuepackError('source-unavailable', 'the answer was cut short', { input, retryable: true });
}

async function* decoded(response: GuardedResponse, input: string): AsyncGenerator<Uint8Array> {
  if (response.headers['content-encoding'] !== 'gzip') {
    yield* response.body;
    return;
  }
  try {
    yield* pipeline(response.body, createGunzip(), () => undefined) as AsyncIterable<Buffer>;
  } catch (error) {
    throw error instanceof CuepackError
      ? error
      : new CuepackError('source-unreadable', 'its gzip coding is damaged', { input });
  }
}

function refusal(response: GuardedResponse, input: string): CuepackError {
  response.discard();
  const { status } = response;
  const message = `the server answered ${status}`;
  if (status === 404 || status === 410) return new CuepackError('source-not-found', message, { input });
  const retryable = status >= 500 || [408, 425, 429].includes(status);
  return new CuepackError(retryable ? 'source-unavailable' : 'source-unreadable', message, { input, retryable });
}
