import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import path from 'node:path';

export interface Measurement {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
}

/** A command line that writes into the empty folder that it is given. */
export type Contender = (out: string) => readonly string[];

// Node reads these certificates before it runs a line, which would hide part of each difference between Node programs.
const { NODE_EXTRA_CA_CERTS, ...ENVIRONMENT } = process.env;

/** Runs a whole process under GNU time, which knows its peak memory. */
export async function measure(command: readonly string[], scratch: string): Promise<Measurement> {
  const record = path.join(scratch, 'time.txt');
  const start = performance.now();
  const child = spawn('time', ['-o', record, '-f', '%U %S %M', ...command], {
    env: ENVIRONMENT,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let said = '';
  child.stderr.on('data', (chunk: Buffer) => (said = (said + chunk.toString()).slice(-2000)));
  await once(child, 'close');
  const seconds = (performance.now() - start) / 1000;
  if (child.exitCode !== 0) throw new Error(`${command.join(' ')} failed:\n${said}`);
  const [user = NaN, system = NaN, kibibytes = NaN] = readFileSync(record, 'utf8').split(' ').map(Number);
  return { seconds, cpuSeconds: user + system, peakMegabytes: (kibibytes * 1024) / 1e6 };
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1] ?? NaN;

export interface Result extends Measurement {
  /** Holds what the last run wrote. */
  readonly out: string;
}

/**
 * Runs the contenders in turn, round after round, so that a slow spell of the machine falls on all alike. Each round
 * starts with another, as spells can keep time with the rounds. Times are medians and memory is the most seen. With
 * `keep`, earlier rounds' files stay, because ext4 is slow to make files just after many were removed.
 */
export async function race<Name extends string>(
  contenders: Readonly<Record<Name, Contender>>,
  scratch: string,
  { rounds, keep = true }: { rounds: number; keep?: boolean },
): Promise<Record<Name, Result>> {
  const entries = Object.entries<Contender>(contenders).map(([name, command]) => ({
    name,
    command,
    runs: [] as Measurement[],
    out: '',
  }));
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length;
    for (const entry of [...entries.slice(first), ...entries.slice(0, first)]) {
      if (!keep && entry.out !== '') rmSync(entry.out, { recursive: true });
      entry.out = path.join(scratch, `${entry.name}-${round}`);
      mkdirSync(entry.out, { recursive: true });
      entry.runs.push(await measure(entry.command(entry.out), scratch));
    }
  }
  const results = entries.map(({ name, runs, out }) => [
    name,
    {
      out,
      seconds: median(runs.map(({ seconds }) => seconds)),
      cpuSeconds: median(runs.map(({ cpuSeconds }) => cpuSeconds)),
      peakMegabytes: Math.max(...runs.map(({ peakMegabytes }) => peakMegabytes)),
    },
  ]);
  return Object.fromEntries(results) as Record<Name, Result>;
}
