import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { S3ServiceException } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { readWhole } from '../../src/bytes/source.js';
import { openStore } from '../../src/storage/open-store.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { callS3 } from '../../src/storage/s3/client.js';
import { createSources } from '../../src/storage/sources.js';
import type { Store } from '../../src/storage/store.js';
import { startS3, type S3Server } from '../support/s3.js';
import { scratchFolder } from '../support/scratch.js';

let s3: S3Server;
let prefixes = 0;

beforeAll(async () => {
  s3 = await startS3(['bucket']);
  Object.assign(process.env, s3.env);
});
afterAll(() => s3.stop());

async function all<T>(items: AsyncIterable<T>): Promise<T[]> {
  const list: T[] = [];
  for await (const item of items) list.push(item);
  return list;
}

const keysOf = async (store: Store, folder = '') => (await all(store.list(folder))).map(({ key }) => key).sort();
const contents = async (store: Store, key: string) => Buffer.from(await readWhole(await store.open(key)));

describe.each([
  ['a folder', () => openStore(scratchFolder())],
  ['S3', () => openStore(`s3://bucket/prefix ${++prefixes}`)],
])('a store in %s', (_, create) => {
  it('gives back what was put, empty objects and odd names too', async () => {
    const store = await create();
    await store.put('up/größe #1+%.srt', Buffer.from('text'));
    await store.put('up/empty', new Uint8Array());
    const source = await (await store.open('up/empty')).beside(encodeURIComponent('größe #1+%.srt'));
    expect([source.name, Buffer.from(await readWhole(source)).toString()]).toEqual(['größe #1+%.srt', 'text']);
    expect(await contents(store, 'up/empty')).toHaveLength(0);
    await expect(source.follow('../other')).rejects.toMatchObject({ code: 'reference-outside' });
    await expect(store.open('up/absent')).rejects.toMatchObject({ code: 'source-not-found', retryable: false });
  });

  it('streams a large object in and out', async () => {
    const store = await create();
    const pieces = Array.from({ length: 17 }, (_, index) => Buffer.alloc(2 ** 20 + 1, index));
    expect(await store.put('big.ts', Readable.from(pieces))).toBe(17 * (2 ** 20 + 1));
    const chunks: Buffer[] = [];
    for await (const chunk of (await store.open('big.ts')).chunks()) chunks.push(Buffer.from(chunk));
    expect(Buffer.concat(chunks).equals(Buffer.concat(pieces))).toBe(true);
  });

  it('keeps nothing of an upload that breaks off', async () => {
    const store = await create();
    function* broken() {
      yield Buffer.from('half');
      throw new Error('gone');
    }
    await expect(store.put('a', Readable.from(broken()))).rejects.toThrow('gone');
    expect(await keysOf(store)).toEqual([]);
  });

  it('shows a staged file only once it is committed', async () => {
    const store = await create();
    const [kept, dropped] = await Promise.all([store.sink('j/').stage('a.ts'), store.sink('j/').stage('b.ts')]);
    for (const file of [kept, dropped]) await file.write(Buffer.from('data')).then(() => file.close());
    await expect(store.open('j/a.ts')).rejects.toMatchObject({ code: 'source-not-found' });
    await Promise.all([kept.commit(), dropped.discard()]);
    expect([await keysOf(store), String(await contents(store, 'j/a.ts'))]).toEqual([['j/a.ts'], 'data']);
  });

  it('has every segment in place once the manifest is, and lists and removes past one page', async () => {
    const store = await create();
    const sink = store.sink('jobs/1/');
    for (let number = 1; number <= 1005; number++) await sink.write(`text/${number}.m4s`, 'x');
    await sink.publish('manifest.mpd', '<MPD/>');
    await store.put('jobs/10/report.json', Buffer.from('{}'));
    expect(await keysOf(store, 'jobs/1/')).toHaveLength(1006);
    expect((await all(store.folders('jobs/'))).sort()).toEqual(['1', '10']);
    await store.remove('jobs/1/');
    await store.remove('jobs/absent/');
    expect(await keysOf(store)).toEqual(['jobs/10/report.json']);
  });

  it.each(['../a', '/a', 'a/../../b', 'a\\b'])('refuses the key %s', async (key) => {
    const store = await create();
    await expect(store.put(key, Buffer.from('x'))).rejects.toMatchObject({ code: 'path-invalid' });
    await expect(store.sink('j/').write(key, 'x')).rejects.toMatchObject({ code: 'path-invalid' });
  });
});

describe('S3', () => {
  it('stores each output with its content type', async () => {
    const sink = (await openStore('s3://bucket')).sink('types/');
    const names = ['1.m4s', 'a.vtt', 'master.m3u8', 'manifest.mpd'];
    for (const name of names) await sink.publish(name, 'x');
    const types = names.map(async (name) =>
      (await fetch(`${s3.endpoint}/bucket/types/${name}`)).headers.get('content-type'),
    );
    expect(await Promise.all(types)).toEqual([
      'application/mp4',
      'text/vtt; charset=utf-8',
      'application/vnd.apple.mpegurl',
      'application/dash+xml',
    ]);
  });

  it('serves sources, and guards the references inside them', async () => {
    await (await openStore('s3://bucket')).put('title/a b/init.mp4', Buffer.from('init'));
    const sources = createSources({ ...TRUSTED, trusted: false, allowedBuckets: ['bucket/title/'] });
    const source = await sources.open('s3://bucket/title/a b/init.mp4');
    expect((await source.follow('../a%20b/init.mp4')).size).toBe(4);
    await expect(source.follow('../../types/a.vtt')).rejects.toMatchObject({ code: 'source-forbidden' });
  });

  it('publishes no manifest after a segment has failed', async () => {
    const sink = (await openStore('s3://absent-bucket')).sink('');
    await sink.write('1.m4s', 'x');
    await expect(sink.publish('manifest.mpd', 'x')).rejects.toMatchObject({
      code: 'write-failed',
      input: 's3://absent-bucket/1.m4s',
    });
  });

  it.each([
    ['NoSuchUpload', 404, true],
    ['ExpiredToken', 400, true],
    ['AccessDenied', 403, false],
  ])('knows whether %s (%i) may pass: %s', async (name, httpStatusCode, retryable) => {
    const refusal = new S3ServiceException({ name, $fault: 'client', $metadata: { httpStatusCode } });
    const writing = callS3('write', { kind: 's3', bucket: 'bucket', key: 'a' }, () => Promise.reject(refusal));
    await expect(writing).rejects.toMatchObject({ retryable, input: 's3://bucket/a' });
  });

  // The test server has no conditional writes, so this one object is served by hand.
  it('loses no change when two jobs update one manifest at once', async () => {
    let stored = '';
    const server = createServer((request, response) => {
      const etag = () => `"${stored}"`;
      void text(request).then((body) => {
        if (request.method === 'GET') return response.writeHead(200, { etag: etag() }).end(stored);
        if (request.headers['if-match'] !== etag())
          return response.writeHead(412).end('<Error><Code>PreconditionFailed</Code></Error>');
        stored = body;
        return response.end();
      });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    vi.stubEnv('AWS_ENDPOINT_URL_S3', `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    vi.resetModules();
    const { s3Sink } = await import('../../src/storage/s3/sink.js');
    const append = (letter: string) =>
      s3Sink({ kind: 's3', bucket: 'bucket', key: '' }).update(
        'm.mpd',
        (now) => Buffer.from(now ?? []).toString() + letter,
      );
    await Promise.all(['a', 'b', 'c'].map(append));
    server.close().closeAllConnections();
    vi.unstubAllEnvs();
    expect(stored.split('').sort().join('')).toBe('abc');
  });
});
