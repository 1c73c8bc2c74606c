import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { memorySource } from '../../src/bytes/source.js';
import { progressBar, withReadingBar } from '../../src/cli/display/progress-bar.js';
import { treeLines } from '../../src/cli/display/tree.js';
import type { CheckReport, Report } from '../../src/index.js';
import { CLI, cuepack, run } from '../support/cli.js';
import { example, filesIn, fileWith, srt } from '../support/jobs.js';
import { describeNeeding } from '../support/needs.js';
import { scratchFolder } from '../support/scratch.js';

const [EN, DE] = [example('lighthouse.en.srt'), example('lighthouse.de.vtt')];
const tooLarge = () => fileWith('film.en.srt', srt([1, 2, 'a'.repeat(9000)]));

describe('cuepack package', () => {
  it('writes the outputs, prints the report on standard output and the summary on standard error', async () => {
    const out = scratchFolder();
    const flags = ['--dash', 'wvtt,stpp,tx3g', '--ts', 'sl', '--label', 'English', '--label', 'Deutsch', '--json'];
    const { status, stdout, stderr } = await cuepack(['package', EN, DE, '-o', out, ...flags]);
    const report = JSON.parse(stdout) as Report;
    expect(status).toBe(0);
    expect(report).toEqual(JSON.parse(readFileSync(path.join(out, 'report.json'), 'utf8')));
    expect(report.tracks.map(({ id, label }) => [id, label])).toEqual([
      ['en', 'English'],
      ['de', 'Deutsch'],
    ]);
    expect(stderr).toMatch(/^de +7 cues, HTD pass \(8 segments\)/m);
    expect(filesIn(out)).toEqual(
      expect.arrayContaining(['manifest.mpd', 'stream.ts', 'report.html', 'text/de/stpp/8.m4s']),
    );
  });

  it('takes a job saved as UTF-16, with flags over its fields', async () => {
    const job = { inputs: [{ source: EN }], segmentDuration: 2, priority: 1 };
    const file = fileWith('job.json', Buffer.from(`\uFEFF${JSON.stringify(job)}`, 'utf16le'));
    const { stdout } = await cuepack([
      'package',
      '--job',
      file,
      '-o',
      scratchFolder(),
      '--segment-duration',
      '10',
      '--json',
    ]);
    const { tracks, warnings } = JSON.parse(stdout) as Report;
    expect([tracks[0]?.htd.segments.length, warnings.map(({ code }) => code)]).toEqual([3, ['field-ignored']]);
  });

  it('exits 3 on a failed strict check, and says where', async () => {
    const { status, stdout, stderr } = await cuepack([
      'package',
      tooLarge(),
      '-o',
      scratchFolder(),
      '--htd',
      'strict',
      '--json',
    ]);
    expect(status).toBe(3);
    expect(stderr).toContain('en, segment 1 (0-2 s): ');
    expect(JSON.parse(stdout)).toMatchObject({ error: { code: 'htd-failed' }, tracks: [{ htd: { pass: false } }] });
  });

  it('exits 1 on bad input, with place and cause and no stack trace', async () => {
    const bad = fileWith('bad.srt', srt([4, 3, 'A']));
    const { status, stdout, stderr } = await cuepack(['package', bad, '-o', scratchFolder(), '--json']);
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      { error: { code: 'all-cues-lost', input: 'bad.srt', line: 2 } },
    ]);
    expect(stderr).toMatch(/^error: bad\.srt:2: .*before it starts.*\[all-cues-lost\]\n$/m);
    expect(stderr).not.toMatch(/^\s+at /m);
  });

  it.each([
    [['--segment-duratoin', '2'], /Did you mean --segment-duration/],
    [['--dash', 'vtt'], /--dash: must be one of wvtt, /],
    [['--language', 'de', '--language', 'fr'], /--language is given 2 times/],
    [['--offset', 'soon'], /must be a number/],
  ])('exits 2 on %j', async (flags, message) => {
    const { status, stdout, stderr } = await cuepack(['package', EN, '-o', scratchFolder(), '--json', ...flags]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(JSON.parse(stdout)).toHaveProperty('error.code');
  });

  it('loads neither the service nor the AWS SDK', async () => {
    const hook = `
      const Module = require('node:module');
      const load = Module._load;
      Module._load = (name, ...rest) => {
        if (!/^(node:|\\/)/.test(name)) console.log(name);
        return load(name, ...rest);
      };`;
    const packagesFor = async (...args: string[]): Promise<string> => {
      const command = [CLI, 'package', ...args, '-o', scratchFolder()];
      const { status, stdout } = await run(process.execPath, ['--require', fileWith('hook.cjs', hook), ...command]);
      expect(status).toBe(0);
      return stdout;
    };
    expect(await packagesFor(EN, '--ts', 'sl')).not.toMatch(/nestjs|bullmq|ioredis|aws-sdk|pglite|fastify|saxes/);
    expect(await packagesFor(fileWith('film.en.ttml', '<tt xmlns="http://www.w3.org/ns/ttml"/>'))).toContain('saxes');
  });
});

describe('the other commands', () => {
  it('convert reads standard input and writes standard output', async () => {
    const input = srt([1, 2, '<i>A</i> & B']);
    const { stdout } = await cuepack(['convert', '-', '-o', '-', '--format', 'vtt', '--offset', '-0.5'], { input });
    expect(stdout).toMatch(/^WEBVTT\n[^]*00:00:00\.500 --> 00:00:01\.500\n<i>A<\/i> &amp; B\n/);
  });

  it('convert refuses a name that says no format', async () => {
    expect(await cuepack(['convert', EN, '-o', 'film.doc'], { cwd: scratchFolder() })).toMatchObject({ status: 2 });
  });

  it('inspect shows cues with their lines, and never passes a control character to the terminal', async () => {
    const { stdout } = await cuepack(['inspect', fileWith('a\x1b[2J.srt', srt([1, 2.5, 'Hello']))]);
    expect(stdout).toMatch(/- start: 1, end: 2.5, text: Hello.*line: 2/);
    expect(stdout).not.toContain('\x1b');
  });

  it('check exits 0 or 3, with a clause for each finding', async () => {
    expect((await cuepack(['check', DE])).status).toBe(0);
    const { status, stdout } = await cuepack(['check', tooLarge(), '--json']);
    expect(status).toBe(3);
    expect((JSON.parse(stdout) as CheckReport).findings[0]).toMatchObject({
      severity: 'error',
      segment: 1,
      clause: 'ISO/IEC 14496-17, 7.7',
    });
  });

  it('check judges a TTML file by the render model, and by the HTD only when told', async () => {
    const style = 'xmlns:tts="http://www.w3.org/ns/ttml#styling"><body tts:fontSize="10%"';
    const file = fileWith(
      'a.ttml',
      `<tt xmlns="http://www.w3.org/ns/ttml" ${style}><div><p begin="1s" end="2s">${'a'.repeat(9000)}</p></div></body></tt>`,
    );
    const lenient = await cuepack(['check', file, '--json']);
    expect([lenient.status, (JSON.parse(lenient.stdout) as CheckReport).findings[0]?.severity]).toEqual([0, 'warning']);
    expect((await cuepack(['check', file, '--htd', 'strict'])).status).toBe(3);
  });

  it('prints its version and examples', async () => {
    const { version } = JSON.parse(readFileSync(path.resolve(import.meta.dirname, '../../package.json'), 'utf8')) as {
      version: string;
    };
    expect(await cuepack(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
    expect((await cuepack(['package', '--help'])).stdout).toContain('Examples:');
  });
});

describeNeeding(['script'], 'at a terminal', () => {
  const atTerminal = (NO_COLOR: string) =>
    run('script', ['-qec', `"${process.execPath}" "${CLI}" check "${DE}"`, '/dev/null'], {
      env: { NO_COLOR, TERM: 'xterm' },
    });

  it('the verdict is in colour unless NO_COLOR is set', async () => {
    expect((await atTerminal('')).stdout).toContain('\x1b[32mpass');
    expect((await atTerminal('1')).stdout).toContain('HTD pass');
  });
});

describe('the progress bar', () => {
  function drawn(isTTY: boolean): string[] {
    const written: string[] = [];
    let now = 0;
    const bar = progressBar({ isTTY, write: (text: string | Uint8Array) => written.push(String(text)) > 0 }, () => now);
    bar.update(0.1);
    now = 1000;
    bar.update(0.5);
    bar.clear();
    return written;
  }

  it('appears on long work at a terminal only, and clears its line', () => {
    expect(drawn(true)).toEqual([`\r${'█'.repeat(15)}${'░'.repeat(15)}  50%`, '\r\x1b[K']);
    expect(drawn(false)).toEqual([]);
  });

  it('follows the reading of a file, and is cleared when the work fails', async () => {
    const seen: unknown[] = [];
    const bar = { update: (fraction: number) => void seen.push(fraction), clear: () => void seen.push('cleared') };
    const sources = { open: () => Promise.resolve(memorySource('a.ts', new Uint8Array(100))) };
    const work = withReadingBar(
      sources,
      async (watched) => {
        for await (const chunk of (await watched.open('a.ts')).chunks(10, 40)) throw new Error(`${chunk.length} bytes`);
      },
      bar,
    );
    await expect(work).rejects.toThrow('30 bytes');
    expect(seen).toEqual([0.4, 'cleared']);
  });
});

it('draws nested data as a tree', () => {
  const data = {
    pids: [1, 2],
    streams: [
      { pid: 256, config: { clock: 1000 } },
      { pid: 257, text: 'a\nb' },
    ],
    none: [],
  };
  expect([...treeLines(data)]).toEqual([
    'pids: [1, 2]',
    'streams:',
    '  - pid: 256',
    '    config:',
    '      clock: 1000',
    '  - pid: 257, text: "a\\nb"',
    'none: none',
  ]);
});
