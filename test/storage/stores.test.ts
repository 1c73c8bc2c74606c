import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { ListObjectsV2Command, S3ServiceException } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { readWhole } from '../../src/bytes/source.js';
import { openDestination } from '../../src/storage/destination.js';
import { openStore } from '../../src/storage/open-store.js';
import { TRUSTED } from '../../src/storage/policy.js';
import { callS3 } from '../../src/storage/s3/client.js';
import { createSources } from '../../src/storage/sources.js';
import type { Store } from '../../src/storage/store.js';
import { filesIn } from '../e2e/service/rig.js';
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

async function objectsIn(place: string): Promise<string[]> {
  const Prefix = `${place.replace('s3://bucket/', '')}/`;
  const { Contents = [] } = await s3.client.send(new ListObjectsV2Command({ Bucket: 'bucket', Prefix }));
  return Contents.map(({ Key = '' }) => Key.slice(Prefix.length));
}

const contents = async (store: Store, key: string) => Buffer.from(await readWhole(await store.open(key)));

describe.each([
  ['a folder', () => scratchFolder(), (folder: string) => Promise.resolve(filesIn(folder))],
  ['S3', () => `s3://bucket/prefix ${++prefixes}`, objectsIn],
])('a store in %s', (_, newPlace, keysIn) => {
  let place: string;
  const create = () => openStore((place = newPlace()));
  const sinkAt = (folder: string) => openDestination(`${place}/${folder}`, TRUSTED);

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
    expect(await keysIn(place)).toEqual([]);
  });

  it('shows a staged file only once it is committed', async () => {
    const store = await create();
    const sink = await sinkAt('j/');
    const [kept, dropped] = await Promise.all([sink.stage('a.ts'), sink.stage('b.ts')]);
    for (const file of [kept, dropped]) await file.write(Buffer.from('data')).then(() => file.close());
    await expect(store.open('j/a.ts')).rejects.toMatchObject({ code: 'source-not-found' });
    await Promise.all([kept.commit(), dropped.discard()]);
    expect([await keysIn(place), String(await contents(store, 'j/a.ts'))]).toEqual([['j/a.ts'], 'data']);
  });

  it('has every segment in place once the manifest is, and lists and removes past one page', async () => {
    const store = await create();
    const sink = await sinkAt('jobs/1/');
    for (let number = 1; number <= 1005; number++) await sink.write(`text/${number}.m4s`, 'x');
    await sink.publish('manifest.mpd', '<MPD/>');
    await store.put('jobs/10/report.json', Buffer.from('{}'));
    for (const number of [1, 1004, 1005]) expect(await contents(store, `jobs/1/text/${number}.m4s`)).toHaveLength(1);
    expect((await all(store.folders('jobs/'))).sort()).toEqual(['1', '10']);
    await store.remove('jobs/1/');
    await store.remove('jobs/absent/');
    expect(await keysIn(place)).toEqual(['jobs/10/report.json']);
  });

  it.each(['../a', '/a', 'a/../../b', 'a\\b'])('refuses the key %s', async (key) => {
    const store = await create();
    await expect(store.put(key, Buffer.from('x'))).rejects.toMatchObject({ code: 'path-invalid' });
    await expect((await sinkAt('j/')).write(key, 'x')).rejects.toMatchObject({ code: 'path-invalid' });
  });
});

describe('S3', () => {
  it('stores each output with its content type', async () => {
    const sink = await openDestination('s3://bucket/types', TRUSTED);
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
    const sink = await openDestination('s3://absent-bucket', TRUSTED);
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
});

describe('what the test server does not do', () => {
  /** Gives the storage modules afresh, with a client for a server that answers as `answer` says. */
  async function against(answer: (request: IncomingMessage, body: string) => [status: number, body: string]) {
    const server = createServer((request, response) => {
      void text(request).then((sent) => {
        const [status, body] = answer(request, sent);
        response.writeHead(status, { etag: `"${createHash('md5').update(body).digest('hex')}"` }).end(body);
      });
    }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    vi.stubEnv('AWS_ENDPOINT_URL_S3', `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    vi.stubEnv('AWS_REGION', '');
    vi.resetModules();
    onTestFinished(() => {
      server.close().closeAllConnections();
      vi.unstubAllEnvs();
    });
    const { s3Sink } = await import('../../src/storage/s3/sink.js');
    const { s3Store } = await import('../../src/storage/s3/store.js');
    const root = { kind: 's3', bucket: 'bucket', key: '' } as const;
    const append = (letter: string) => s3Sink(root).update('m.mpd', (now) => String(Buffer.from(now ?? [])) + letter);
    return { append, store: s3Store(root) };
  }
  const refusal = (code: string): string => `<Error><Code>${code}</Code></Error>`;

  it('loses no change when three jobs update one manifest at once', async () => {
    let stored = '';
    const { append } = await against(({ method, headers }, body) => {
      if (method === 'GET') return [200, stored];
      const etag = `"${createHash('md5').update(stored).digest('hex')}"`;
      if (headers['if-match'] !== etag) return [412, refusal('PreconditionFailed')];
      stored = body;
      return [200, ''];
    });
    await Promise.all(['a', 'b', 'c'].map(append));
    expect(stored.split('').sort().join('')).toBe('abc');
  });

  it('updates a manifest on a server that refuses conditions', async () => {
    let stored = 'a';
    const { append } = await against(({ method, headers }, body) => {
      if (headers['if-match'] !== undefined) return [501, refusal('NotImplemented')];
      if (method === 'PUT') stored = body;
      return [200, method === 'GET' ? stored : ''];
    });
    await append('b');
    expect(stored).toBe('ab');
  });

  it('removes a folder from a server that asks for Content-MD5', async () => {
    let removal = '';
    const { store } = await against(({ method, headers }, body) => {
      if (method === 'GET') return [200, '<ListBucketResult><Contents><Key>a/ü</Key></Contents></ListBucketResult>'];
      if (headers['content-md5'] !== createHash('md5').update(body).digest('base64')) {
        return [400, refusal('MissingContentMD5')];
      }
      removal = body;
      return [200, '<DeleteResult/>'];
    });
    await store.remove('a/');
    expect(removal).toContain('<Key>a/ü</Key>');
  });

  it('says what a refusal with no body means', async () => {
    const { store } = await against(() => [403, '']);
    await expect(store.open('a.srt')).rejects.toThrow('S3 answered 403; check the credentials');
  });
});
