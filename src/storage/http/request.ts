import { lookup } from 'node:dns/promises';
import http, { type IncomingHttpHeaders, type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { CuepackError } from '../../model/diagnostics.js';
import { mayResolveTo } from '../addresses.js';
import { hostGrant, type AccessPolicy, type HostGrant } from '../policy.js';
import { redactText, redactUrl } from '../redact.js';

export type Resolver = (hostname: string) => Promise<readonly string[]>;

export interface GuardedInit {
  readonly method?: 'GET' | 'POST';
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string | Uint8Array;
  /** Default: the system's. */
  readonly resolver?: Resolver;
}

export interface GuardedResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Where the last redirect led. */
  readonly url: URL;
  /** Read it or call `discard`. */
  readonly body: AsyncIterable<Buffer>;
  discard(): void;
}

const MOST_REDIRECTS = 5;
/** A long body gets the whole time limit again for each stretch of this size. */
const BYTES_PER_TIME_LIMIT = 8 * 2 ** 20;

/** A pool for each grant, so that a connection is never reused under a stricter one. */
const agents = new Map<string, http.Agent>();

const systemResolver: Resolver = async (hostname) =>
  (await lookup(hostname, { all: true })).map(({ address }) => address);

/**
 * One request to an allowed host. A GET follows redirects, each checked like the first; a POST follows none. The
 * socket goes to the very addresses that were checked, so a name that changes its answer gains nothing.
 */
export async function guardedRequest(
  url: string | URL,
  init: GuardedInit,
  policy: AccessPolicy,
): Promise<GuardedResponse> {
  let target = new URL(url);
  for (let redirects = 0; redirects <= MOST_REDIRECTS; redirects++) {
    const response = await send(target, init, policy);
    const { location } = response.headers;
    const redirected = [301, 302, 303, 307, 308].includes(response.status) && init.method !== 'POST';
    if (!redirected || location === undefined || !URL.canParse(location, target.href)) return response;
    response.discard();
    target = new URL(location, target);
  }
  throw new CuepackError('source-unreadable', `more than ${MOST_REDIRECTS} redirects`, {
    input: redactUrl(String(url)),
  });
}

async function send(url: URL, init: GuardedInit, policy: AccessPolicy): Promise<GuardedResponse> {
  const input = redactUrl(url.href);
  const grant = hostGrant(url, policy);
  const literal = url.hostname.replace(/^\[|\]$/g, '');
  if (isIP(literal) && grant !== 'name' && !mayResolveTo(grant, literal)) throw forbiddenAddress(literal, input);

  const client = url.protocol === 'https:' ? https : http;
  const pool = `${url.protocol}${grant}`;
  const agent = agents.get(pool) ?? new client.Agent({ keepAlive: true, timeout: 4000 });
  agents.set(pool, agent);
  const request = client.request(url, {
    agent,
    method: init.method ?? 'GET',
    headers: { 'user-agent': 'cuepack', ...init.headers },
    lookup: guardedLookup(init.resolver ?? systemResolver, grant, input),
  });

  let timedOut = false;
  const timer = setTimeout(() => {
    timedOut = true;
    request.destroy(new Error('timed out'));
  }, policy.timeoutSeconds * 1000).unref();
  const fault = (cause: unknown): CuepackError => {
    if (cause instanceof CuepackError) return cause;
    const details = { input, retryable: true };
    if (timedOut)
      return new CuepackError('source-timeout', `no whole answer within ${policy.timeoutSeconds} s`, details);
    const { message, code } = cause as NodeJS.ErrnoException;
    return new CuepackError(
      'source-unavailable',
      `the request failed: ${redactText(message || String(code))}`,
      details,
    );
  };
  request.once('close', () => clearTimeout(timer));

  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request
      .on('error', (error) => reject(fault(error)))
      .on('response', resolve)
      .end(init.body);
  });
  async function* body(): AsyncGenerator<Buffer> {
    let sinceRefresh = 0;
    try {
      for await (const chunk of response as AsyncIterable<Buffer>) {
        yield chunk;
        if ((sinceRefresh += chunk.length) < BYTES_PER_TIME_LIMIT) continue;
        sinceRefresh = 0;
        timer.refresh();
      }
    } catch (error) {
      throw fault(error);
    }
  }
  return {
    status: response.statusCode ?? 0,
    headers: response.headers,
    url,
    body: body(),
    discard: () => response.destroy(),
  };
}

const forbiddenAddress = (address: string, input: string): CuepackError =>
  new CuepackError(
    'source-forbidden',
    `the address ${address} is internal; name the host itself in CUEPACK_ALLOWED_HOSTS`,
    { input },
  );

function guardedLookup(resolver: Resolver, grant: HostGrant, input: string): LookupFunction {
  return (hostname, options, done) => {
    resolver(hostname).then(
      (addresses) => {
        const refused = addresses.find((address) => !mayResolveTo(grant, address));
        const all = addresses.map((address) => ({ address, family: isIP(address) }));
        if (refused !== undefined) done(forbiddenAddress(refused, input), '');
        else if (all[0] === undefined) done(new Error(`${hostname} has no address`), '');
        else if (options.all) done(null, all);
        else done(null, all[0].address, all[0].family);
      },
      (error: unknown) => done(error as Error, ''),
    );
  };
}
