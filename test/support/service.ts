// Real `cuepack serve`, `cuepack worker` and `redis-server` processes on loopback. Nothing here imports vitest, so
// benchmarks can use it too.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { CLI } from './cli.js';

export type Environment = Readonly<Record<string, string>>;
export type LogLine = Readonly<Record<string, unknown>>;

const children = new Set<ChildProcess>();
process.on('exit', () => children.forEach((child) => child.kill('SIGKILL')));

/** Polls until `probe` gives something other than undefined or false. */
export async function until<T>(
  what: string,
  probe: () => T | undefined | false | Promise<T | undefined | false>,
  seconds = 90,
): Promise<T> {
  const deadline = Date.now() + seconds * 1000;
  while (Date.now() < deadline) {
    const found = await probe();
    if (found !== undefined && found !== false) return found;
    await sleep(25);
  }
  throw new Error(`gave up waiting for ${what}`);
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

export class Process {
  /** Standard output and standard error, a line an item. */
  readonly lines: string[] = [];
  /** The exit status, or null after a signal. */
  readonly ended: Promise<number | null>;
  readonly child: ChildProcess;

  constructor(command: string, args: readonly string[], env: NodeJS.ProcessEnv = process.env) {
    const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const input of [child.stdout, child.stderr])
      createInterface({ input }).on('line', (line) => this.lines.push(line));
    children.add((this.child = child));
    this.ended = once(child, 'close').then(() => (children.delete(child), child.exitCode));
  }

  /** Waits for a line of output, and fails with all of it if the process ends first. */
  printed(pattern: RegExp): Promise<RegExpExecArray> {
    return until(String(pattern), () => {
      const found = pattern.exec(this.lines.find((line) => pattern.test(line)) ?? '');
      if (!found && !children.has(this.child)) throw new Error(`the process ended:\n${this.lines.join('\n')}`);
      return found ?? undefined;
    });
  }

  stop(signal: NodeJS.Signals = 'SIGKILL'): Promise<number | null> {
    this.child.kill(signal);
    return this.ended;
  }
}

/** Kills every process that this module started. */
export async function killAll(): Promise<void> {
  await Promise.all([...children].map((child) => (child.kill('SIGKILL'), once(child, 'close'))));
}

export class Cuepack extends Process {
  url = '';

  /** Listens on a free port unless `settings` names one, and inherits no setting. */
  constructor(command: 'serve' | 'worker', settings: Environment) {
    const inherited = Object.entries(process.env).filter(([name]) => !/^(?:CUEPACK_|AWS_|REDIS_URL$|HOST$)/.test(name));
    super(process.execPath, [CLI, command], {
      ...Object.fromEntries(inherited),
      AWS_EC2_METADATA_DISABLED: 'true',
      PORT: '0',
      ...settings,
    });
  }

  get logs(): LogLine[] {
    return this.lines.filter((line) => line.startsWith('{')).map((line) => JSON.parse(line) as LogLine);
  }

  async listening(): Promise<this> {
    this.url = (await this.printed(/listening on (http:[^"]+)/))[1] ?? '';
    return this;
  }

  async ready(): Promise<this> {
    await this.listening();
    await until('/readyz', async () => (await fetch(`${this.url}/readyz`)).ok);
    return this;
  }
}

export const startServe = (settings: Environment): Promise<Cuepack> => new Cuepack('serve', settings).ready();
export const startWorker = (settings: Environment): Promise<Cuepack> => new Cuepack('worker', settings).ready();

export interface RedisServer {
  readonly port: number;
  readonly url: string;
  readonly process: Process;
  /** After `process.stop()`: the same server again, with its data and port. */
  startAgain(): Promise<RedisServer>;
}

export interface RedisOptions {
  readonly port?: number;
  /** Further lines of redis.conf. */
  readonly config?: readonly string[];
  readonly sentinel?: boolean;
}

/** A Redis with append-only on, which keeps its files in `folder`. */
export async function startRedis(folder: string, options: RedisOptions = {}): Promise<RedisServer> {
  const { port = await freePort(), config = [], sentinel = false } = options;
  const storage = sentinel ? [] : ['appendonly yes', 'save ""'];
  const file = path.join(folder, 'redis.conf');
  writeFileSync(file, ['bind 127.0.0.1', `port ${port}`, `dir "${folder}"`, ...storage, ...config, ''].join('\n'));
  const server = new Process('redis-server', sentinel ? [file, '--sentinel'] : [file]);
  await server.printed(/Ready to accept connections|\+monitor master/);
  return {
    port,
    url: `redis://127.0.0.1:${port}`,
    process: server,
    startAgain: () => startRedis(folder, { ...options, port }),
  };
}
