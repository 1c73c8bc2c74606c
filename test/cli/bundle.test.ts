import { availableParallelism } from 'node:os';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { CLI, cuepack, run } from '../support/cli.js';
import { contentsOf, example, fileWith, packaged, srt } from '../support/jobs.js';
import { scratchFolder } from '../support/scratch.js';

const TTML = '<tt xmlns="http://www.w3.org/ns/ttml"><body><div><p begin="1s" end="2s">– Ça va…</p></div></body></tt>';
const SCC = 'Scenarist_SCC V1.0\n\n00:00:01:00\t9420 9470 c8e9 942f\n\n00:00:03:00\t942c\n';

/** 1,500 segments, each with its own text. */
const longFilm = (word: string): string =>
  fileWith(
    'film.en.srt',
    srt(...Array.from({ length: 1500 }, (_, at) => [4 * at, 4 * at + 3, `${word} ${at}`] as const)),
  );

const threadWatcher = (): string =>
  fileWith('watch.cjs', "process.on('worker', (each) => each.on('exit', (code) => console.log('thread', code)));");

describe('the bundled command line', () => {
  it('writes the same bytes as the separate modules, through every package that it loads', async () => {
    const inputs = [
      fileWith('film.de.srt', Buffer.from(srt([1, 2, 'Grüße aus Köln, schöne Bücher']), 'latin1')),
      fileWith('film.ru.srt', '00:00:01,000 —> 00:00:02,000\nПривет\n'),
      fileWith('film.fr.ttml', TTML),
      fileWith('film.en.scc', SCC),
      example('lighthouse.de.vtt'),
    ];
    const outputs = ['--dash', 'wvtt,stpp,tx3g', '--hls', 'webvtt', '--ts', 'teletext', '--rtp'];
    const written = async (env: NodeJS.ProcessEnv): Promise<[string, string][]> => {
      const out = scratchFolder();
      expect(await cuepack(['package', ...inputs, '-o', out, ...outputs], { env })).toMatchObject({ status: 0 });
      return contentsOf(out);
    };
    expect(await written({ CUEPACK_DEBUG: '' })).toEqual(await written({ CUEPACK_DEBUG: '1' }));
  });

  it.skipIf(availableParallelism() < 2)(
    'writes what the library does, with a second thread that meets no fault',
    async () => {
      const [input, out] = [longFilm('Line'), scratchFolder()];
      const { status, stdout } = await run(process.execPath, ['-r', threadWatcher(), CLI, 'package', input, '-o', out]);
      expect([status, stdout]).toEqual([0, 'thread 0\n']);
      expect(contentsOf(out)).toEqual(contentsOf((await packaged({ inputs: [{ source: input }] })).out));
    },
  );

  it('replaces every segment of an earlier job, though a preloaded module swallows errors', async () => {
    const [input, out] = [longFilm('New'), (await packaged({ inputs: [{ source: longFilm('Old') }] })).out];
    const env = { NODE_OPTIONS: `-r ${fileWith('agent.cjs', "process.on('uncaughtException', () => {});")}` };
    expect(await cuepack(['package', input, '-o', out], { env })).toMatchObject({ status: 0 });
    expect(contentsOf(out)).toEqual(contentsOf((await packaged({ inputs: [{ source: input }] })).out));
  });

  it.skipIf(process.platform !== 'linux')('starts no thread where the address space is limited', async () => {
    const command = [process.execPath, '-r', threadWatcher(), CLI, 'package', longFilm('Line'), '-o', scratchFolder()];
    const ran = await run('sh', ['-c', 'ulimit -v 64000000 && exec "$@"', 'sh', ...command]);
    expect(ran).toMatchObject({ status: 0, stdout: '' });
  });

  it('does not pass for done if Node runs out of work before the command has ended', async () => {
    const stall = fileWith('stall.cjs', "require('node:fs/promises').rename = () => new Promise(() => {});");
    const args = ['package', example('lighthouse.en.srt'), '-o', scratchFolder()];
    expect(await run(process.execPath, ['-r', stall, CLI, ...args])).toMatchObject({ status: 1 });
  });

  it.each([
    ['uses its bytecode', [], false],
    ['runs without it where V8 refuses it', ['--no-lazy'], true],
  ])('%s', async (_, flags, rejected) => {
    const script = `
      const bundle = (await import(${JSON.stringify(path.join(CLI, '../cli/bundle.js'))})).loadBundle();
      console.log(bundle.script.cachedDataRejected, typeof bundle.exports.main);`;
    const { stdout } = await run(process.execPath, [...flags, '--input-type=module', '-e', script]);
    expect(stdout).toBe(`${String(rejected)} function\n`);
  });
});
