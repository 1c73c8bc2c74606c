// scripts/build-image.sh builds and runs the image. These are the checks that need no container tools.
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { validate } from 'dockerfile-utils';
import { afterAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { readSettings, SETTING_NAMES } from '../../src/queue/settings.js';
import { CLI } from '../support/cli.js';
import { describeUnshared, UNSHARE } from '../support/namespaces.js';
import { startOrigin } from '../support/origin.js';
import { scratchFolder } from '../support/scratch.js';
import { killAll, Process, startRedis, until } from '../support/service.js';

const ROOT = path.resolve(import.meta.dirname, '../..');
const read = (file: string): string => readFileSync(path.join(ROOT, file), 'utf8');

describe('the Dockerfile', () => {
  const dockerfile = read('Dockerfile');

  it('passes a linter, which would notice a slip', () => {
    expect(validate(dockerfile)).toEqual([]);
    expect(validate(dockerfile.replace('WORKDIR', 'WORKDIRR'))).not.toEqual([]);
  });

  it('copies exactly what .dockerignore lets in, all of which exists', () => {
    const copied = [...dockerfile.matchAll(/^COPY (?!--from)(.*) \S+$/gm)].flatMap(([, names]) => names!.split(' '));
    const allowed = [...read('.dockerignore').matchAll(/^!(.*)$/gm)].map(([, name]) => name);
    expect(copied.sort()).toEqual(allowed.sort());
    expect(copied.filter((name) => !existsSync(path.join(ROOT, name)))).toEqual([]);
  });

  it("starts the built command with no shell, as the chart's user", () => {
    const { podSecurityContext } = parse(read('helm/cuepack/values.yaml')) as Record<string, { runAsUser: number }>;
    expect(dockerfile).toContain(`\nUSER ${podSecurityContext!.runAsUser}:`);
    expect(dockerfile).toContain(`\nENTRYPOINT ["node", "/app/${path.relative(ROOT, CLI)}"]`);
  });
});

it('compose.yaml gives the API and the workers valid settings, one Redis and one storage', () => {
  const filledIn = read('compose.yaml').replace(/\$\{\w+:-(.*)\}/g, "'$1'");
  type Service = { environment: Record<string, string>; volumes: string[]; command: string[] };
  const { services } = parse(filledIn, { merge: true }) as { services: Record<string, Service> };
  for (const [name, command] of Object.entries({ api: 'serve', worker: 'worker' })) {
    const { environment, ...service } = services[name]!;
    expect(service).toMatchObject({ command: [command], volumes: ['storage:/data'] });
    expect(SETTING_NAMES).toEqual(expect.arrayContaining(Object.keys(environment)));
    const { storage, redis } = readSettings(environment);
    expect([storage, redis?.address.nodes]).toEqual(['/data/storage', [{ host: 'redis', port: 6379 }]]);
  }
  expect(services.redis!.command.join(' ')).toContain('--appendonly yes');
});

describeUnshared(['redis-server'], 'as process 1 of a container, cuepack', () => {
  afterAll(killAll);

  function contain(args: readonly string[], env: NodeJS.ProcessEnv = {}) {
    const command = [...UNSHARE, '--pid', '--kill-child', process.execPath, CLI, ...args];
    const container = new Process('unshare', command, { PATH: process.env.PATH, ...env });
    const { pid = 0 } = container.child;
    const terminate = (): Promise<number | null> => {
      process.kill(parseInt(readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8')), 'SIGTERM');
      return container.ended;
    };
    return { container, terminate };
  }

  it('ends a command on SIGTERM', async () => {
    const origin = await startOrigin();
    const source = origin.gate('a.en.srt', '');
    const { terminate } = contain(['package', source.url, '-o', scratchFolder()]);
    await until('the command to wait for its source', () => source.calls.length > 0);
    expect(await terminate()).toBe(143);
    await origin.stop();
  });

  it('still stops a worker in good order', async () => {
    const { url } = await startRedis(scratchFolder());
    const { container, terminate } = contain(['worker'], {
      REDIS_URL: url,
      PORT: '0',
      CUEPACK_DATA_DIR: scratchFolder(),
    });
    await container.printed(/connected to Redis/);
    expect(await terminate()).toBe(0);
    expect(container.lines.at(-1)).toContain('"stopped"');
  });
});
