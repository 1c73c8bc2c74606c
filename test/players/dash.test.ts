import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packageText, type Job } from '../../src/index.js';
import type { DashOutput } from '../support/mpd.js';
import { describeNeeding } from '../support/needs.js';
import { Cinema, type Viewer } from '../support/players.js';
import { scratchFolder } from '../support/scratch.js';
import { encodeProgramme, ffmpegTitle, inOneFile, inSegments, shakaTitle, TITLE } from '../support/titles.js';
import {
  ADVERT_SECONDS,
  inCompany,
  playsAcrossTheEdge,
  seesOnceInCompany,
  playsToTheEnd,
  seesExactTimes,
  seesTheWholeFilm,
  seesThreeRoles,
  threeRoles,
  twoLanguages,
} from './scenes.js';

const FFMPEG_DASH = '-f dash -seg_duration 2';
const SHAKA_LIVE = '--generate_static_live_mpd --mpd_output title.mpd';

describeNeeding(['chromium', 'ffmpeg'], 'DASH in real players', () => {
  const root = scratchFolder();
  const at = (...parts: string[]): string => path.join(root, ...parts);
  const inputs = twoLanguages();
  let cinema: Cinema;
  let jobs = 0;

  beforeAll(async () => {
    const programme = encodeProgramme(root);
    ffmpegTitle(programme, at('ffmpeg'), `${FFMPEG_DASH} title.mpd`);
    ffmpegTitle(programme, at('numbered'), `${FFMPEG_DASH}.002 -use_timeline 0 title.mpd`);
    ffmpegTitle(programme, at('broadcast'), '-output_ts_offset 600 programme.ts');
    shakaTitle(programme, at('on-demand'), inOneFile, '--mpd_output title.mpd');
    shakaTitle(programme, at('periods'), inSegments, `${SHAKA_LIVE} --ad_cues 6`);
    shakaTitle(at('broadcast', 'programme.ts'), at('offset'), inSegments, SHAKA_LIVE);
    insertAdvert(at('periods', 'title.mpd'), at('periods', 'advert.mpd'), 'after');
    insertAdvert(at('periods', 'title.mpd'), at('periods', 'pre-roll.mpd'), 'before');
    const numbered = readFileSync(at('numbered', 'title.mpd'), 'utf8');
    writeFileSync(at('numbered.mpd'), numbered.replace('<ServiceDescription', '<BaseURL>numbered/</BaseURL>$&'));
    cinema = await Cinema.open(root);
  });
  afterAll(() => cinema.close());

  /** Runs a job, by default into a new folder beside the titles, and gives its manifest. */
  async function packaged(output: DashOutput, more: Partial<Job> = {}, outDir = at(`out-${++jobs}`)): Promise<string> {
    const report = await packageText({ inputs, outputs: [{ type: 'dash', ...output }], ...more }, { outDir });
    return path.join(outDir, report.outputs[0]!.path);
  }

  describe.each(['Shaka Player', 'dash.js'] as const)('%s', (player) => {
    const watch = async (
      manifest: Promise<string>,
      scenes: (viewer: Viewer) => Promise<void>,
      preferred?: string,
    ): Promise<void> =>
      cinema.show(
        player,
        await manifest,
        async (viewer) => {
          await viewer.choose('English');
          await scenes(viewer);
        },
        preferred,
      );

    it.each(['alone', 'cut for HLS'])('shows stpp once across an edge, whatever else the segments hold: %s', (how) => {
      const dash = { type: 'dash', codecs: ['stpp'], attach: at('ffmpeg', 'title.mpd') } satisfies DashOutput & {
        type: 'dash';
      };
      const outputs: Job['outputs'] = how === 'alone' ? [dash] : [dash, { type: 'hls', codecs: ['stpp'] }];
      return watch(packaged({}, { inputs: inCompany(), outputs }), seesOnceInCompany);
    });

    describe.each(['wvtt', 'stpp'] as const)('%s', (codec) => {
      const codecs = [codec];

      it("shows cues, gaps and a second language on FFmpeg's title, and plays to the end", () =>
        watch(packaged({ codecs, attach: at('ffmpeg', 'title.mpd') }), seesTheWholeFilm));

      // dash.js takes a sidecar's times for the presentation's, not the period's.
      const layouts = ['timeline', 'single-file', ...(player === 'dash.js' ? [] : (['sidecar'] as const))] as const;

      it.each(layouts)('carries the clock over an advert, in the %s layout', (layout) =>
        watch(
          packaged({ codecs, layout, attach: at('periods', 'advert.mpd'), skipPeriods: ['advert'] }),
          async (viewer) => {
            await viewer.sees(5, 'Across');
            await viewer.sees(7, '');
            await viewer.sees(ADVERT_SECONDS + 7, 'Across');
            await seesExactTimes(viewer, ADVERT_SECONDS);
          },
          'en',
        ),
      );

      it('starts the clock after a pre-roll', async () => {
        const manifest = await packaged({ codecs, attach: at('periods', 'pre-roll.mpd'), skipPeriods: ['advert'] });
        const scenes = async (viewer: Viewer): Promise<void> => {
          expect((await viewer.playsTo(ADVERT_SECONDS + 0.3)).texts).toEqual(['']);
          await viewer.choose('English');
          await viewer.sees(ADVERT_SECONDS + 3, 'First');
          await seesExactTimes(viewer, ADVERT_SECONDS);
        };
        await cinema.show(player, manifest, scenes, 'en');
      });

      it("shows a sidecar in the title's own folder", () => {
        const folder = at(`own-${player}-${codec}`);
        cpSync(at('on-demand'), folder, { recursive: true });
        const output = { codecs, layout: 'sidecar', attach: path.join(folder, 'title.mpd') } as const;
        return watch(packaged(output, {}, folder), seesExactTimes);
      });

      it('plays from one period into the next with a cue on screen', () =>
        watch(packaged({ codecs, attach: at('periods', 'title.mpd') }), async (viewer) => {
          await playsAcrossTheEdge(viewer);
          await seesExactTimes(viewer);
        }));

      it('counts from the first frame of a title whose timestamps start at ten minutes', () =>
        watch(packaged({ codecs, attach: at('offset', 'title.mpd') }), seesExactTimes));

      it("shows a single file on Shaka Packager's on-demand title", () =>
        watch(packaged({ codecs, layout: 'single-file', attach: at('on-demand', 'title.mpd') }), seesExactTimes));

      it('shows numbered segments under a BaseURL, and asks for none that is not there', () =>
        watch(packaged({ codecs, layout: 'number', attach: at('numbered.mpd') }), async (viewer) => {
          await seesExactTimes(viewer);
          await playsToTheEnd(viewer);
        }));

      it('plays a whole title made from a transport stream', () =>
        watch(packaged({ codecs }, { media: at('broadcast', 'programme.ts') }), async (viewer) => {
          await seesExactTimes(viewer);
          await playsToTheEnd(viewer);
        }));

      it('keeps the tracks of one language apart, and shows style and placement', () =>
        watch(packaged({ codecs, attach: at('ffmpeg', 'title.mpd') }, { inputs: threeRoles() }), (viewer) =>
          seesThreeRoles(viewer, `dash-${player}-${codec}`),
        ));
    });

    it('offers no tx3g, and is not stopped by it', () =>
      watch(packaged({ codecs: ['wvtt', 'tx3g'], attach: at('ffmpeg', 'title.mpd') }), async (viewer) => {
        expect((await viewer.menu()).map(({ label }) => label)).toEqual(['English', 'Deutsch']);
        await viewer.sees(3, 'First');
      }));
  });
});

/** Puts the title's first segment before or after its first period, as an advert. */
function insertAdvert(from: string, to: string, where: 'before' | 'after'): void {
  const mpd = readFileSync(from, 'utf8');
  const [first] = /<Period[^]*?<\/Period>/.exec(mpd)!;
  const advert = first.replace(/<Period[^>]*>/, `<Period id="advert" duration="PT${ADVERT_SECONDS}S">`);
  const duration = `mediaPresentationDuration="PT${TITLE.seconds + ADVERT_SECONDS}S"`;
  const periods = (where === 'before' ? [advert, first] : [first, advert]).join('\n  ');
  writeFileSync(to, mpd.replace(first, () => periods).replace(/mediaPresentationDuration="[^"]*"/, duration));
}
