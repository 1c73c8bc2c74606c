import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it } from 'vitest';
import { readWhole } from '../../src/bytes/source.js';
import { mayResolveTo } from '../../src/storage/addresses.js';
import { guardedRequest } from '../../src/storage/http/request.js';
import { TRUSTED, type AccessPolicy } from '../../src/storage/policy.js';
import { createSources } from '../../src/storage/sources.js';

const servers: Server[] = [];
afterEach(() => {
  for (const server of servers.splice(0)) server.close().closeAllConnections();
});

async function serve(listener: RequestListener) {
  const requests: string[] = [];
  const server = createServer((request, response) => {
    requests.push(`${request.url ?? ''} ${request.headers.range ?? ''}`.trim());
    listener(request, response);
  }).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  return { port, host: `127.0.0.1:${port}`, url: `http://127.0.0.1:${port}`, requests };
}

const ranges =
  (data: Buffer, version = (): object => ({ etag: '"1"' })): RequestListener =>
  (request, response) => {
    const [start = 0, last = 0] = request.headers.range?.match(/\d+/g)?.map(Number) ?? [];
    const part = data.subarray(start, last + 1);
    response
      .writeHead(206, { ...version(), 'content-range': `bytes ${start}-${start + part.length - 1}/${data.length}` })
      .end(part);
  };

const policy = (allowedHosts: string[], more: Partial<AccessPolicy> = {}): AccessPolicy => ({
  ...TRUSTED,
  trusted: false,
  allowedHosts,
  ...more,
});
const loopback = () => Promise.resolve(['127.0.0.1']);
const counting = (size: number) => Buffer.from(Uint32Array.from({ length: size / 4 }, (_, index) => index).buffer);
const textAt = async (url: string, rules: AccessPolicy) =>
  Buffer.from(await readWhole(await createSources(rules, { resolver: loopback }).open(url))).toString();

describe('an HTTP source', () => {
  it('reads only the ranges that are asked for', async () => {
    const data = counting(1_000_000);
    const { url, host, requests } = await serve(ranges(data));
    const source = await createSources(policy([host])).open(`${url}/a.mp4`);
    expect(source.size).toBe(1_000_000);
    expect(await source.read(500_000, 8)).toEqual(data.subarray(500_000, 500_008));
    expect(await source.read(500_100, 8)).toEqual(data.subarray(500_100, 500_108));
    expect(requests).toEqual(['/a.mp4 bytes=0-16383', '/a.mp4 bytes=500000-516383']);
  });

  it.each([
    ['with ranges', ranges],
    [
      'without ranges',
      (data: Buffer): RequestListener =>
        (_, response) =>
          response.end(data),
    ],
  ])('streams a large file from a server %s', async (_, listener) => {
    const data = counting(17 * 2 ** 20);
    const sources = createSources(TRUSTED);
    const source = await sources.open((await serve(listener(data))).url);
    const parts: Buffer[] = [];
    for await (const chunk of source.chunks(3)) parts.push(Buffer.from(chunk));
    await sources.close?.();
    expect(Buffer.concat(parts).equals(data.subarray(3))).toBe(true);
  });

  it('unpacks a file that is stored compressed', async () => {
    const { url } = await serve((_, response) =>
      response.setHeader('content-encoding', 'gzip').end(gzipSync('WEBVTT')),
    );
    expect(await textAt(url, TRUSTED)).toBe('WEBVTT');
  });

  it.each(['etag', 'last-modified'])('refuses a file whose %s changes while it is read', async (header) => {
    let version = 0;
    const { url } = await serve(ranges(counting(100_000), () => ({ [header]: `"${version++}"` })));
    await expect(textAt(url, TRUSTED)).rejects.toMatchObject({ code: 'source-changed', retryable: true });
  });

  it('tries again after a 503 and after a cut answer', async () => {
    const { url, requests } = await serve((_, response) => {
      if (requests.length === 1) response.writeHead(503).end();
      else if (requests.length === 2)
        response.writeHead(200, { 'content-length': 9 }).write('who', () => response.destroy());
      else response.end('whole');
    });
    expect(await textAt(url, TRUSTED)).toBe('whole');
  });

  it.each([
    [404, 'source-not-found'],
    [403, 'source-unreadable'],
  ])('does not try again after a %i, and keeps secrets out of the error', async (status, code) => {
    const { host, requests } = await serve((_, response) => response.writeHead(status).end());
    const error: unknown = await textAt(`http://me:hunter2@${host}/a.srt?token=hunter2`, TRUSTED).catch(
      (fault: unknown) => fault,
    );
    expect(error).toMatchObject({ code, retryable: false, input: `http://${host}/a.srt` });
    expect(JSON.stringify(error)).not.toContain('hunter2');
    expect(requests).toHaveLength(1);
  });

  it('gives up on a server that never finishes', async () => {
    const { url } = await serve((_, response) => response.write('a'));
    await expect(textAt(url, { ...TRUSTED, timeoutSeconds: 0.05 })).rejects.toMatchObject({
      code: 'source-timeout',
      retryable: true,
    });
  });

  it.each<[string, RequestListener]>([
    ['declared', (_, response) => response.end(Buffer.alloc(2000))],
    ['undeclared', (_, response) => response.write(Buffer.alloc(2000))],
    ['ranged', ranges(Buffer.alloc(2000))],
  ])('refuses a %s size past the limit', async (_, listener) => {
    const { url } = await serve(listener);
    await expect(textAt(url, { ...TRUSTED, maxSourceBytes: 1999 })).rejects.toMatchObject({
      code: 'limit-source-size',
    });
  });
});

describe('the host guard', () => {
  it('never contacts a host that is not listed, nor follows a redirect or a reference to one', async () => {
    const other = await serve((_, response) => response.end('private'));
    const listed = await serve((request, response) => {
      if (request.url === '/away') response.writeHead(302, { location: other.url });
      response.end('public');
    });
    const sources = createSources(policy([listed.host]));
    await expect(sources.open(other.url)).rejects.toMatchObject({ code: 'source-forbidden' });
    await expect(sources.open(`${listed.url}/away`)).rejects.toMatchObject({ code: 'source-forbidden' });
    await expect((await sources.open(listed.url)).follow(other.url)).rejects.toMatchObject({
      code: 'source-forbidden',
    });
    expect(other.requests).toEqual([]);
  });

  it('counts references from where a redirect led', async () => {
    const { url, host, requests } = await serve((request, response) => {
      if (request.url === '/old') response.writeHead(301, { location: '/new/manifest.mpd' });
      response.end('x');
    });
    await (await createSources(policy([host])).open(`${url}/old`)).follow('init.mp4');
    expect(requests.at(-1)).toMatch(/^\/new\/init\.mp4/);
  });

  it('lets a name lead to this machine only if that very name is listed', async () => {
    const { port, requests } = await serve((_, response) => response.end('here'));
    const url = `http://subs.example.test:${port}/`;
    for (const loose of ['*', '*.example.test']) {
      await expect(textAt(url, policy([loose]))).rejects.toMatchObject({ code: 'source-forbidden' });
    }
    await expect(textAt(`http://127.0.0.1:${port}/`, policy(['*']))).rejects.toMatchObject({
      code: 'source-forbidden',
    });
    expect(requests).toEqual([]);
    expect(await textAt(url, policy(['SUBS.example.test']))).toBe('here');
  });

  it('sees a loopback address in its IPv6 form', () => {
    expect(['::ffff:127.0.0.1', '::ffff:7f00:1', '::1'].map((address) => mayResolveTo('domain', address))).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('does not let a remote document name a local file', async () => {
    const source = await createSources(TRUSTED).open((await serve((_, response) => response.end('x'))).url);
    await expect(source.follow(import.meta.url)).rejects.toMatchObject({ code: 'source-forbidden' });
  });

  it('does not send a POST on to where it is redirected', async () => {
    const { url, host, requests } = await serve((_, response) => response.writeHead(307, { location: '/next' }).end());
    const response = await guardedRequest(`${url}/hook`, { method: 'POST', body: '{}' }, policy([host]));
    response.discard();
    expect([response.status, requests]).toEqual([307, ['/hook']]);
  });
});
