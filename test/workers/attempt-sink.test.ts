import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import type { OutputSink } from '../../src/bytes/sink.js';
import { CuepackError } from '../../src/model/diagnostics.js';
import { openFile, readIndex } from '../../src/queue/job-files.js';
import { fileSink } from '../../src/storage/file/sink.js';
import { fileStore } from '../../src/storage/file/store.js';
import type { Store } from '../../src/storage/store.js';
import { AttemptSink } from '../../workers/attempt-sink.js';
import { filesIn } from '../e2e/service/rig.js';
import { scratchFolder } from '../support/scratch.js';

function setUp(win: () => Promise<void> = () => Promise.resolve()) {
  const [storage, target, steps] = [scratchFolder(), scratchFolder(), [] as string[]];
  const real = fileSink(target);
  const watched: OutputSink = {
    url: real.url,
    write: (file, data) => (steps.push(file), real.write(file, data)),
    stage: (file) => (steps.push(file), real.stage(file)),
    publish: (file, data) => (steps.push(file), real.publish(file, data)),
    update: (file, change) => (steps.push(file), real.update(file, change)),
  };
  const store = fileStore(storage);
  const sink = new AttemptSink(store, 'a/', {
    sink: watched,
    win,
    exclusively: (_, work) => (steps.push('lock'), work().then(() => void steps.push('unlock'))),
  });
  const served = async (file: string) => buffer(await openFile(store, 'a/', (await readIndex(store, 'a/')).get(file)!));
  return { sink, storage, target, steps, served };
}

async function stage(sink: OutputSink, file: string, data: Buffer) {
  const staged = await sink.stage(file);
  const reused = Buffer.alloc(300_000);
  for (let at = 0; at < data.length; at += reused.length)
    await staged.write(reused.subarray(0, data.copy(reused, 0, at)));
  return staged;
}

describe("an attempt's sink", () => {
  it('keeps segments in a few packs and streams apart, and gives back and delivers every byte', async () => {
    const { sink, storage, target, served } = setUp();
    const files = new Map(Array.from({ length: 50 }, (_, i) => [`text/${i}.m4s`, randomBytes(i === 7 ? 0 : 100_000)]));
    for (const [file, data] of files) await sink.write(file, data);
    for (const [file, size] of [
      ['ts/1.ts', 500],
      ['ts/2.ts', 1_500_000],
      ['stream.ts', 5_000_000],
    ] as const) {
      files.set(file, randomBytes(size));
      await (await stage(sink, file, files.get(file)!)).commit();
    }
    await (await stage(sink, 'withdrawn.ts', randomBytes(2_000_000))).discard();
    await sink.finish();
    expect(filesIn(storage)).toEqual([
      'a/files/stream.ts',
      'a/files/ts/2.ts',
      'a/index.json',
      'a/packs/0',
      'a/packs/1',
    ]);
    expect(filesIn(target)).toEqual([]);
    await sink.deliver();
    for (const [file, data] of files) {
      expect([data.equals(await served(file)), data.equals(readFileSync(path.join(target, file)))], file).toEqual([
        true,
        true,
      ]);
    }
  });

  it('delivers manifests last, and changes an attached one under the lock', async () => {
    const { sink, target, steps, served } = setUp();
    await fileSink(target).publish('title.mpd', 'video');
    await sink.publish('report.json', 'first');
    await sink.write('text/1.m4s', 'cue');
    await sink.update('title.mpd', (current) => `${Buffer.from(current ?? []).toString()}+text`);
    await sink.publish('report.json', 'the final one');
    await sink.finish();
    await sink.deliver();
    expect(steps).toEqual(['text/1.m4s', 'report.json', 'lock', 'title.mpd', 'unlock', 'report.json']);
    for (const [file, text] of [
      ['title.mpd', 'video+text'],
      ['report.json', 'the final one'],
    ] as const) {
      expect([String(await served(file)), readFileSync(path.join(target, file), 'utf8')]).toEqual([text, text]);
    }
  });

  it('delivers nothing unless it has won', async () => {
    const { sink, steps } = setUp(() => Promise.reject(new Error('stale')));
    await sink.write('text/1.m4s', 'cue');
    await expect(sink.update('title.mpd', () => '')).rejects.toThrow('stale');
    expect(steps).toEqual([]);
  });

  it("fails with the store's own error", async () => {
    const full = new CuepackError('storage-full', 'no space');
    const store: Store = { ...fileStore(scratchFolder()), put: () => Promise.reject(full) };
    const sink = new AttemptSink(store, 'a/');
    await sink.write('text/1.m4s', 'cue');
    await expect(sink.finish()).rejects.toBe(full);
    await expect(stage(sink, 'stream.ts', Buffer.alloc(5_000_000))).rejects.toBe(full);
  });
});
