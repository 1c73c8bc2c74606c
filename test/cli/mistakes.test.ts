import { execFileSync } from 'node:child_process';
import { lstatSync, readFileSync, symlinkSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { main } from '../../src/cli/main.js';
import { checkText, packageText, readText } from '../../src/index.js';
import { fileWith, srt } from '../support/jobs.js';
import { scratchFolder } from '../support/scratch.js';

const TEXT = srt([1, 2, 'Hello']);
const FILM = fileWith('film.en.srt', TEXT);

/** Runs a command line in this process. IN and OUT stand for a subtitle file and a new folder. */
async function ran(line: string): Promise<{ status: number; said: string }> {
  let said = '';
  for (const stream of [process.stdout, process.stderr]) {
    const listeners = stream.listeners('error');
    const spy = vi.spyOn(stream, 'write').mockImplementation((text) => (said += String(text)) !== '');
    onTestFinished(() => {
      spy.mockRestore();
      for (const each of stream.listeners('error')) if (!listeners.includes(each)) stream.off('error', each as never);
    });
  }
  const words = line.split(' ').map((word) => (word === 'IN' ? FILM : word.replace(/^OUT/, scratchFolder)));
  return { status: await main(words), said };
}

describe('a slip on the command line', () => {
  it.each([
    ['package IN --ouput OUT', 'Did you mean --output?'],
    ['package IN -o OUT --lang de', 'Did you mean --language?'],
    ['package IN -o OUT --label --default', "'--label <text>' needs an argument, and is followed by --default"],
    ['package IN -o OUT --ts sl --ts teletext', "'--ts <carriage>' can be given only once"],
    ['package IN -o OUT --media ', "'--media <file>' has an empty argument"],
    ['package IN -o -', 'package writes a folder'],
    ['package IN -o OUT --dash stpp --hls wvtt', 'error: --hls: must be one of webvtt, stpp ['],
    ['package IN IN -o OUT --role sdh', 'error: --role: must be one of subtitle, caption, forced ['],
    ['package IN -o OUT --page 99', 'error: --page: must be at least 100'],
    ['check IN --max-cps 0', 'error: --max-cps: must be more than 0 ['],
    ['convert IN -o OUT/a --format doc', '--format must be one of srt, '],
    ['convert IN -o OUT/ --format vtt', 'is a folder'],
    ['convert IN -o OUT/a.mp4 --codec wvtt --handler sbtl', '--handler applies only to tx3g'],
  ])('%s is refused', async (line, message) => {
    expect(await ran(line)).toEqual({ status: 2, said: expect.stringContaining(message) as unknown });
  });

  it("is told from one in the job's file", async () => {
    const job = fileWith('job.json', JSON.stringify({ inputs: [{}] }));
    const { said } = await ran(`package --job ${job} -o OUT --segment-duration 0`);
    expect(said).toContain('inputs[0].source: is required; --segment-duration: must be at least 0.001');
  });

  it.each(['--programme 2', '--max-shift 2'])('%s alone does nothing, and says so', async (flag) => {
    expect((await ran(`package IN -o OUT ${flag}`)).said).toContain('ignored [field-ignored]');
  });

  it('help reaches a command inside a command', async () => {
    expect(await ran('help rtp send')).toEqual({ status: 0, said: expect.stringContaining('--mtu') as unknown });
  });
});

describe('an output that is no ordinary file', () => {
  it('stays a link, and its target is written', async () => {
    const [link, target] = [path.join(scratchFolder(), 'link.srt'), fileWith('target.srt', 'old')];
    symlinkSync(target, link);
    await ran(`convert IN -o ${link}`);
    expect([lstatSync(link).isSymbolicLink(), readFileSync(target, 'utf8').trim()]).toEqual([true, TEXT.trim()]);
  });

  it('stays a pipe, and its reader gets the text', async () => {
    const pipe = path.join(scratchFolder(), 'pipe');
    execFileSync('mkfifo', [pipe]);
    const [read] = await Promise.all([readFile(pipe, 'utf8'), ran(`convert IN -o ${pipe} --format SRT`)]);
    expect([lstatSync(pipe).isFIFO(), read.trim()]).toEqual([true, TEXT.trim()]);
  });
});

it('the library takes a URL, and refuses bytes and a folder that is no string', async () => {
  const url = new URL(`file://${FILM}`);
  expect((await readText(url)).cues).toMatchObject([{ text: 'Hello' }]);
  await expect(checkText(Buffer.from(TEXT) as never)).rejects.toMatchObject({ code: 'usage' });
  const job = { inputs: [{ source: FILM }] };
  await expect(packageText(job, { outDir: url as never })).rejects.toMatchObject({ code: 'usage' });
});
