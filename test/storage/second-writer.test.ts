import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it, vi } from 'vitest';
import type { OutputSink } from '../../src/bytes/sink.js';
import { fileSink } from '../../src/storage/file/sink.js';
import { scratchFolder } from '../support/scratch.js';

const contentOf = (number: number, size = number % 40): string => `${number}:`.padEnd(size, 'x');
const numbers = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

/** It never gives the event loop a turn, as a job does not. */
async function writeAll(sink: OutputSink, count: number, size?: number): Promise<void> {
  for (const number of numbers(count)) await sink.write(`${number}.m4s`, contentOf(number, size));
}

const wrongIn = (folder: string, count: number, size?: number): number[] =>
  numbers(count).filter((number) => {
    const file = path.join(folder, `${number}.m4s`);
    return !existsSync(file) || readFileSync(file, 'utf8') !== contentOf(number, size);
  });

const untilThere = (file: string): Promise<void> =>
  vi.waitFor(() => expect(existsSync(file)).toBe(true), { timeout: 20_000, interval: 5 });

/** Before a publish, only a fault ends the thread. */
const threadEnd = (): Promise<unknown> =>
  new Promise((resolve) => process.once('worker', (worker) => worker.once('exit', resolve)));

// The first 255 files are written at once. Only the thread can make file 400 before a publish.
describe.skipIf(availableParallelism() < 2)('a folder that a second thread helps to write', () => {
  it('gets files while the job does something else', async () => {
    const folder = scratchFolder();
    const sink = fileSink(folder, { alone: true });
    await writeAll(sink, 1000);
    await untilThere(path.join(folder, '400.m4s'));
    await sink.publish('manifest.mpd', 'done');
    expect(wrongIn(folder, 1000)).toEqual([]);
  });

  it.each([
    ['too few for a thread', 255, undefined],
    ['less than a batch more', 300, undefined],
    ['a whole batch more', 511, undefined],
    ['more than may wait', 1200, 16_000],
    ['too large to wait', 300, 40_000],
  ])('holds every file once a manifest appears: %s', async (_, count, size) => {
    const folder = scratchFolder();
    const sink = fileSink(folder, { alone: true });
    await writeAll(sink, count, size);
    await sink.publish('manifest.mpd', 'done');
    expect(wrongIn(folder, count, size)).toEqual([]);
    expect(readdirSync(folder)).toHaveLength(count + 1);
  });

  it('replaces an old file that stopped the thread, and writes all after it', async () => {
    const folder = scratchFolder();
    for (const number of [401, 700]) writeFileSync(path.join(folder, `${number}.m4s`), 'from an earlier job');
    const sink = fileSink(folder, { alone: true });
    await Promise.all([threadEnd(), writeAll(sink, 1000)]);
    await sink.publish('manifest.mpd', 'done');
    expect(wrongIn(folder, 1000)).toEqual([]);
  });

  it('names the file that the thread could not write, and publishes nothing', async () => {
    const folder = scratchFolder();
    mkdirSync(path.join(folder, '401.m4s'));
    const sink = fileSink(folder, { name: 'out', alone: true });
    await Promise.all([threadEnd(), writeAll(sink, 1000)]);
    await expect(sink.publish('manifest.mpd', 'done')).rejects.toMatchObject({
      code: 'write-failed',
      input: 'out/401.m4s',
      message: 'cannot write it: it is a folder',
    });
    expect(existsSync(path.join(folder, 'manifest.mpd'))).toBe(false);
  });

  it('gets nothing more once it is closed', async () => {
    const folder = scratchFolder();
    const sink = fileSink(folder, { alone: true });
    await writeAll(sink, 5000);
    await sink.close!();
    const there = readdirSync(folder).length;
    await sleep(300);
    expect(readdirSync(folder)).toHaveLength(there);
  });
});
