import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { Report } from '../../src/index.js';
import { cuepack } from '../support/cli.js';
import { filesIn, fileWith, srt } from '../support/jobs.js';
import { cuesOf, initUrls, titleWith } from '../support/mpd.js';
import { scratchFolder } from '../support/scratch.js';
import { built } from '../support/ts-builder.js';
import { packetsOf, pesOf } from '../support/ts-parser.js';
import { ttml } from '../support/ttml.js';

const film = (): string => fileWith('film.en.srt', srt([1, 2, 'One'], [5, 6, 'Two']));

async function succeeds(...args: string[]): Promise<Report> {
  const { status, stdout, stderr } = await cuepack([...args, '--json']);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Report;
}

async function packagedWith(...flags: string[]): Promise<{ report: Report; out: string }> {
  const out = scratchFolder();
  return { report: await succeeds('package', film(), '-o', out, ...flags), out };
}

describe('the flags of package', () => {
  it('set the duration and the layout', async () => {
    const { report, out } = await packagedWith('--duration', '20', '--layout', 'single-file');
    expect(report.duration).toBe(20);
    expect(filesIn(path.join(out, 'text'))).toEqual(['en/wvtt/track.mp4']);
  });

  it('say where players find the text and the title', async () => {
    const urls = ['--text-base-url', 'https://text.example/a/', '--title-base-url', 'https://media.example/b/'];
    const title = titleWith();
    const { out } = await packagedWith('--attach', title, ...urls);
    const manifest = path.join(out, path.basename(title));
    expect(initUrls(readFileSync(manifest, 'utf8'), manifest)).toEqual([
      expect.stringMatching(/^https:\/\/media\.example\/b\//),
      expect.stringMatching(/^https:\/\/text\.example\/a\/text\/en\//),
    ]);
  });

  it('cut a transport stream at the segment edges', async () => {
    const { out } = await packagedWith('--ts', 'sl', '--ts-segments');
    expect(filesIn(out).filter((file) => file.endsWith('.ts'))).toHaveLength(2);
  });

  it("set a stream's origin", async () => {
    const { out } = await packagedWith('--ts', 'direct', '--pid', '300', '--origin-pts', '9000000');
    const stamps = pesOf(packetsOf(readFileSync(path.join(out, 'stream.ts'))), 300).map(({ pts }) => pts);
    expect(stamps).toEqual(expect.arrayContaining([9_090_000, 9_450_000]));
  });

  it('insist on null packets, which this programme lacks', async () => {
    const media = ['--media', fileWith('programme.ts', Buffer.concat(built({ seconds: 8 }).packets)), '--ts', 'sl'];
    expect((await packagedWith(...media)).report.outputs).toMatchObject([{ placement: 'add' }]);
    const ran = await cuepack(['package', film(), '-o', scratchFolder(), ...media, '--ts-placement', 'nulls']);
    expect([ran.status, ran.stderr]).toEqual([1, expect.stringContaining('[ts-no-room]')]);
  });
});

describe.each(['package', 'check'])('the editorial flags of %s', (command) => {
  async function findings(file: string, ...flags: string[]): Promise<string[]> {
    const { warnings } = await succeeds(
      command,
      file,
      ...(command === 'package' ? ['-o', scratchFolder()] : []),
      ...flags,
    );
    return warnings.map(({ code }) => code).sort();
  }

  it('turn the usual limits on', async () => {
    const brief = fileWith('film.en.srt', srt([1, 1.5, 'a']));
    expect([await findings(brief), await findings(brief, '--editorial')]).toEqual([[], ['editorial-duration']]);
  });

  it('set each limit', async () => {
    const sound = fileWith('film.en.srt', srt([1, 2, 'One\nmore'], [3, 6, 'Two']));
    const limits = ['--max-line-length', '3', '--max-lines', '1', '--min-duration', '2', '--min-gap', '1.5'];
    expect(await findings(sound, '--editorial')).toEqual([]);
    expect(await findings(sound, ...limits)).toEqual([
      'editorial-duration',
      'editorial-gap',
      'editorial-line-count',
      'editorial-line-length',
    ]);
  });
});

describe('the input flags', () => {
  async function converted(file: string, ...flags: string[]): Promise<unknown[]> {
    const output = path.join(scratchFolder(), 'out.srt');
    await succeeds('convert', file, '-o', output, ...flags);
    return cuesOf(output);
  }

  it('name the encoding', async () => {
    const file = fileWith('film.srt', Buffer.from(srt([1, 2, '\xe1\xe2\xe3']), 'latin1'));
    expect(await converted(file, '--encoding', 'iso-8859-7')).toEqual([[1, 2, 'αβγ']]);
    expect(await converted(file, '--encoding', 'windows-1251')).toEqual([[1, 2, 'бвг']]);
  });

  it("give the frame rate and the programme's start", async () => {
    const file = fileWith('film.ttml', ttml('<p begin="10:00:01:10" end="10:00:02:40">a</p>'));
    expect(await converted(file, '--frame-rate', '50', '--programme-start', '10:00:00:00')).toEqual([[1.2, 2.8, 'a']]);
  });
});
