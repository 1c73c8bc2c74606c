import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { checkExposure } from '../../src/api/exposure.js';
import { parseRedisUrl } from '../../src/queue/redis-url.js';
import { readSettings, SETTING_NAMES } from '../../src/queue/settings.js';

describe('settings', () => {
  it('treats an empty variable as unset, and splits lists', () => {
    expect(
      readSettings({ PORT: '', REDIS_URL: '', CUEPACK_API_KEYS: 'a, b,', CUEPACK_FILE_ROOTS: '/a:/b,/c' }),
    ).toMatchObject({
      port: 8080,
      host: '127.0.0.1',
      redis: undefined,
      apiKeys: ['a', 'b'],
      policy: { fileRoots: ['/a', '/b', '/c'], allowedHosts: [], allowedBuckets: [] },
    });
  });

  it('names every bad variable, and repeats no value', () => {
    const read = () =>
      readSettings({ PORT: 'http', REDIS_URL: 'amqp://:hunter2@a', CUEPACK_WEBHOOK_SECRET: 'hunter2' });
    expect(read).toThrow(/PORT: .*REDIS_URL: .*CUEPACK_WEBHOOK_SECRET: /);
    expect(read).not.toThrow(/hunter2/);
  });

  it('refuses an allowed host or bucket that could never match', () => {
    const [CUEPACK_ALLOWED_HOSTS, CUEPACK_ALLOWED_BUCKETS] = [
      '*,*.a.example:81,[::1]:80,10.0.0.1,my_host',
      's3://a,b/c d/',
    ];
    expect(readSettings({ CUEPACK_ALLOWED_HOSTS, CUEPACK_ALLOWED_BUCKETS }).policy.allowedHosts).toHaveLength(5);
    for (const entry of ['https://a.example', 'a.example/subs', '10.0.0.0/8', 'a.example b.example', '::1', 'a.*']) {
      expect(() => readSettings({ CUEPACK_ALLOWED_HOSTS: entry }), entry).toThrow(/^CUEPACK_ALLOWED_HOSTS: /);
    }
    for (const entry of ['*', 'a/*', 'arn:aws:s3:::a']) {
      expect(() => readSettings({ CUEPACK_ALLOWED_BUCKETS: entry }), entry).toThrow(/^CUEPACK_ALLOWED_BUCKETS: /);
    }
  });

  it('needs a key or an opt-out to listen beyond loopback', () => {
    const check = (environment: NodeJS.ProcessEnv) => () => checkExposure(readSettings(environment));
    for (const HOST of ['0.0.0.0', '::', '127.example']) expect(check({ HOST })).toThrow(/CUEPACK_API_KEYS/);
    expect(check({ HOST: '0.0.0.0', CUEPACK_ALLOW_ANONYMOUS: 'false' })).toThrow(/CUEPACK_API_KEYS/);
    expect(check({ HOST: '0.0.0.0', CUEPACK_ALLOW_ANONYMOUS: 'true' })).not.toThrow();
    expect(check({ HOST: '0.0.0.0', CUEPACK_API_KEYS: 'k' })).not.toThrow();
    expect(check({ HOST: '::1' })).not.toThrow();
  });

  it('are all in the manual', () => {
    const manual = readFileSync(new URL('../../docs/settings.md', import.meta.url), 'utf8');
    expect(SETTING_NAMES.filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  });
});

describe('REDIS_URL', () => {
  it.each([
    ['redis://cache', { mode: 'single', tls: false, nodes: [{ host: 'cache', port: 6379 }], db: 0 }],
    [
      'rediss://u:p%40@[::1]:7000/3',
      { tls: true, username: 'u', password: 'p@', nodes: [{ host: '::1', port: 7000 }], db: 3 },
    ],
    ['redis+sentinel://:p@a,b:1/main/2', { master: 'main', db: 2, nodes: [{ port: 26_379 }, { host: 'b', port: 1 }] }],
    ['rediss+cluster://a:1,b:2', { mode: 'cluster', tls: true }],
  ])('reads %s', (url, address) => expect(parseRedisUrl(url)).toMatchObject(address));

  it.each(['cache:6379', 'redis://a,b', 'redis://a/x', 'redis://a:port', 'redis+sentinel://a', 'redis+cluster://a/1'])(
    'refuses %s',
    (url) => expect(parseRedisUrl(url)).toBeUndefined(),
  );
});
