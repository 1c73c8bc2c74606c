import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { packageText, readText, type Job } from '../../../../src/index.js';
import { filesIn, fileWith, srt } from '../../../support/jobs.js';
import { hlsTitle } from '../../../support/m3u8.js';
import { attach, mpd, subtitles, titleWith } from '../../../support/mpd.js';
import { scratchFolder } from '../../../support/scratch.js';

type Output = NonNullable<Job['outputs']>[number];

async function say(words: string, outDir: string, outputs: Output[], name = 'film.de.srt'): Promise<string[]> {
  const job = { inputs: [{ source: fileWith(name, srt([1, 2, words])) }], outputs };
  return (await packageText(job, { outDir })).warnings.map(({ code }) => code);
}

const wordsIn = async (folder: string, name: string): Promise<string> =>
  (await readText(path.join(folder, name))).cues.map(({ text }) => text).join();

describe('manifests in one folder', () => {
  it('keep their own text when each is attached to in a job of its own', async () => {
    const master = hlsTitle();
    const folder = path.dirname(master);
    const names = ['master.m3u8', 'film.m3u8', 'manifest.mpd', 'master.mpd', 'film.mpd', 'Film.mpd'];
    const playlist = readFileSync(master);
    for (const name of names) {
      const [type, file] = [name.endsWith('.mpd') ? 'dash' : 'hls', path.join(folder, name)] as const;
      writeFileSync(file, type === 'dash' ? mpd() : playlist);
      await say(name, folder, [{ type, codecs: ['stpp'], attach: file }]);
    }
    for (const name of names) expect(await wordsIn(folder, name)).toBe(name);
    expect(filesIn(folder)).toEqual(expect.arrayContaining(['text/de/stpp/1.m4s', 'text/de/stpp_film/1.m4s']));
  });

  it.each(['dash', 'attach', 'hls'] as const)('that shared stpp part when one is written anew: %s', async (how) => {
    const folder = scratchFolder();
    const dash: Output = { type: 'dash', codecs: ['stpp'] };
    const hls: Output = { type: 'hls', codecs: ['stpp'] };
    await say('old', folder, [dash, hls]);
    const again = { dash, hls, attach: { ...dash, attach: path.join(folder, 'manifest.mpd') } }[how];
    expect(await say('new', folder, [again])).toEqual([]);
    const words = [await wordsIn(folder, 'manifest.mpd'), await wordsIn(folder, 'master.m3u8')];
    expect(words).toEqual(how === 'hls' ? ['old', 'new'] : ['new', 'old']);
  });
});

describe.each([
  ['dash', 'manifest.mpd', () => mpd()],
  ['hls', 'master.m3u8', () => readFileSync(hlsTitle(), 'utf8')],
] as const)('a %s job that does not attach', (type, name, title) => {
  it("leaves a title's manifest alone", async () => {
    const file = fileWith(name, title());
    await expect(say('x', path.dirname(file), [{ type }])).rejects.toMatchObject({ code: 'manifest-in-the-way' });
    expect([readFileSync(file, 'utf8'), filesIn(path.dirname(file))]).toEqual([title(), [name]]);
  });

  it('says when the manifest that it replaces had other tracks', async () => {
    const folder = scratchFolder();
    await say('one', folder, [{ type }]);
    expect(await say('two', folder, [{ type }])).toEqual([]);
    expect(await say('trois', folder, [{ type }], 'film.fr.srt')).toEqual(['manifest-replaced']);
  });
});

it('replaces a copy that only leads back to a title', async () => {
  const [title, outDir] = [path.join(titleWith(), '../manifest.mpd'), scratchFolder()];
  writeFileSync(title, mpd());
  await attach(title, { outDir, inputs: [subtitles()] });
  expect(await say('new', outDir, [{ type: 'dash' }])).toEqual([]);
  expect(await wordsIn(outDir, 'manifest.mpd')).toBe('new');
});
