import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { jobForm } from '../../support/api-client.js';
import { programme } from '../../support/programmes.js';
import { scratchFolder } from '../../support/scratch.js';
import { SRT } from '../service/rig.js';
import type { Desk, User } from './desk.js';

const EXAMPLES = ['lighthouse.en.srt', 'lighthouse.de.vtt'].map((name) =>
  path.resolve(import.meta.dirname, '../../../examples', name),
);

/** Chooses a track once the player offers it. */
async function watch(user: User, label: string): Promise<void> {
  await user.page.getByLabel('Track').selectOption({ label });
}

export function playingSuite(desk: () => Desk): void {
  it('plays each language and codec of DASH and HLS against a clock, and gives the archive', () =>
    desk().visit('/', async (user) => {
      const { page } = user;
      await user.choose(EXAMPLES);
      await page.getByRole('checkbox', { name: /^HLS/ }).check();
      for (const box of await page.getByLabel('stpp').all()) await box.check();
      await page.getByLabel('tx3g', { exact: true }).first().check();
      await user.send();

      await watch(user, 'English · en');
      await user.reads(
        '.cues time',
        ['01.0', '03.8', '07.4', '09.0', '14.0', '18.0', '25.5'].map((s) => `0:00:${s}`),
      );
      await user.seek(14.5);
      await user.sees('Bring the spare bulb & the long ladder.');
      await user.reads('.clock', ['0:00:14.500']);
      await user.reads('.player + .note', [expect.stringMatching(/a clock stands in\. .* do not show tx3g\.$/)]);
      await watch(user, 'Deutsch (stpp) · de');
      await user.sees('Bring die Ersatzbirne & die große Leiter.');

      await page.getByLabel('Output', { exact: true }).selectOption('master.m3u8');
      await watch(user, 'English · en · stpp');
      await user.reads('.clock', ['0:00:14.500']);
      await user.seek(2);
      await user.sees('The lamp went out at half past two.');
      await watch(user, 'Deutsch · de');
      await user.sees('Um halb drei ging die Lampe aus.');
      // From a gap, by playing, into the next cue.
      await user.seek(25.2);
      await user.sees('');
      await user.button('Play').click();
      await user.sees('So. Jetzt finden sie nach Hause.');

      const [download] = await Promise.all([page.waitForEvent('download'), page.getByText('Download archive').click()]);
      const names = execFileSync('unzip', ['-Z1', await download.path()], { encoding: 'utf8' }).split('\n');
      expect(names).toEqual(expect.arrayContaining(['manifest.mpd', 'master.m3u8', 'text/de/tx3g/8.m4s']));
      await user.open('Files');
      await page.getByText('text/de/wvtt/').click();
      const [segment] = await Promise.all([page.waitForEvent('download'), page.getByText('1.m4s').click()]);
      expect(readFileSync(await segment.path(), 'utf8')).toContain('Um halb drei');
    }));

  it('plays the programme under its subtitles where there is one', () =>
    desk().visit('/', async (user) => {
      const text = path.join(scratchFolder(), 'film.de.srt');
      writeFileSync(text, SRT);
      await user.choose([programme({ audio: 'aac', seconds: 4 }), text]);
      await user.send();
      await watch(user, 'Deutsch · de');
      await user.seek(2);
      await user.sees('Guten Tag');
      expect(await user.page.evaluate('document.querySelector("video").videoWidth')).toBe(96);
      expect(await user.page.locator('.clock').isVisible()).toBe(false);
    }));

  //  title      |0 film ------|6 advert --|9 film ------|15
  //  programme  |0 -----------|           |6 -----------|12
  //  cues         [1..3)    [5.            .......9)
  it("plays text that was attached to an HLS title at the title's own times", async () => {
    const run = (name: string, seconds: number): string => `#EXTINF:${seconds},\n${name}.ts\n`;
    const runs = [run('a', 6), run('advert', 3), run('b', 6)].join('#EXT-X-DISCONTINUITY\n');
    const master = '#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1000,CODECS="avc1.42c01e",RESOLUTION=96x64\nvideo.m3u8\n';
    const outputs = [{ type: 'hls', attach: 'title.m3u8', skipPeriods: ['#2'], firstPts: [900_000, 45_000_000] }];
    const form = jobForm(
      [
        ['film.de.srt', SRT],
        ['title.m3u8', master],
      ],
      { outputs },
    );
    form.append('related', new Blob([`#EXTM3U\n#EXT-X-TARGETDURATION:6\n${runs}#EXT-X-ENDLIST\n`]), 'video.m3u8');
    const { id, error } = await desk().api.run(form);
    expect(error).toBeUndefined();
    await desk().visit(`/#/jobs/${id}`, async (user) => {
      await user.reads('.cues li', ['0:00:01.0 Guten Tag', '0:00:05.0 Grüße', '0:00:09.0 Grüße']);
      await user.seek(11.5);
      await user.sees('Grüße');
    });
  });

  it('plays text that was attached to a DASH title on another host, without asking that host', async () => {
    const title = `<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" type="static" mediaPresentationDuration="PT10S">
      <BaseURL>https://cdn.invalid/film/</BaseURL><Period>
        <AdaptationSet mimeType="video/mp4"><SegmentTemplate duration="2" initialization="i.mp4" media="$Number$.m4s"/>
          <Representation id="v" codecs="avc1.42c01e" bandwidth="1000"/></AdaptationSet>
        <AdaptationSet mimeType="text/vtt" lang="fr">
          <Representation id="fr" bandwidth="1"><BaseURL>fr.vtt</BaseURL></Representation></AdaptationSet>
      </Period></MPD>`;
    await desk().visit('/', async (user) => {
      await user.drop([
        ['film.mpd', title],
        ['film.de.srt', SRT],
      ]);
      await user.send();
      await user.reads('.cues li', ['0:00:01.0 Guten Tag', '0:00:05.0 Grüße']);
      await user.reads('.side option', ['Deutsch · de']);
    });
  });

  it('shows cue text, labels and file names as text', () =>
    desk().visit('/', async (user) => {
      const { page } = user;
      const markup = '<img src=x id=made> &amp; <script>';
      const name = `${markup}.en.srt`;
      const made = async (): Promise<number[]> =>
        Promise.all(page.frames().map((each) => each.locator('#made').count()));
      await user.drop([[name, `1\n00:00:00,000 --> 00:00:03,000\n${markup}\n\n2\n00:00:09,000 --> 00:00:04,000\nA\n`]]);
      await user.reads('.sources bdi', [name]);
      await page.getByLabel('Label').fill(markup);
      await user.send();
      await user.reads('main h1, nav [aria-current] bdi', [name, name]);
      await watch(user, `${markup} · en`);
      await user.sees(markup);
      await user.reads('.cues span', [markup]);
      await user.open('Warnings');
      await page.frameLocator('iframe[title=Warnings]').getByText(`${name}:6`).waitFor();
      expect(await made()).toEqual([0, 0]);
    }));

  it('fits a phone, and follows the dark colour scheme', async () => {
    const { id } = await desk().api.run(jobForm([[`${'long-name-'.repeat(12)}.de.srt`, SRT]]));
    await desk().visit(
      `/#/jobs/${id}`,
      async (user) => {
        const { page } = user;
        const width = (): Promise<unknown> => page.evaluate('document.documentElement.scrollWidth');
        await user.reads('.cues span', ['Guten Tag', 'Grüße']);
        expect(await width()).toBe(360);
        await page.getByRole('link', { name: 'New job' }).click();
        await user.drop([[`${'long-name-'.repeat(12)}.srt`, SRT]]);
        await page.locator('pre').waitFor();
        expect(await width()).toBe(360);
        const lightness = async (property: string): Promise<number> =>
          Number(/\d+/.exec(await page.evaluate<string>(`getComputedStyle(document.body).${property}`))?.[0]);
        expect(await lightness('backgroundColor')).toBeLessThan(50);
        expect(await lightness('color')).toBeGreaterThan(200);
      },
      { viewport: { width: 360, height: 700 }, colorScheme: 'dark' },
    );
  });
}

/** The README's picture, which is kept if CUEPACK_SCREENSHOTS names a folder. */
export function pictureSuite(desk: () => Desk): void {
  it('shows two cues at once in the picture for the README', async () => {
    const { api } = desk();
    await api.run(jobForm([['trailer.de.srt', SRT]], { outputs: [{ type: 'ts', carriage: 'teletext' }] }));
    await api.run(jobForm([['credits.en.srt', SRT.replace('Grüße', 'x'.repeat(9000))]], { htd: 'strict' }));
    const files = EXAMPLES.map((file) => [path.basename(file), readFileSync(file)] as const);
    const { id } = await api.run(jobForm(files, { outputs: [{ type: 'dash' }, { type: 'hls' }] }));
    await desk().visit(
      `/#/jobs/${id}`,
      async (user) => {
        await user.reads('.cues time', expect.arrayContaining(['0:00:25.5']));
        await user.seek(9.6);
        await user.sees('Calling North Point, calling North Point. [radio static]');
        await user.page.getByLabel('Position').blur();
        const folder = process.env.CUEPACK_SCREENSHOTS;
        if (folder) await user.page.screenshot({ path: path.join(folder, 'console.png') });
      },
      { viewport: { width: 1240, height: 690 } },
    );
  });
}
