import path from 'node:path';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { packageText, type Job } from '../../src/index.js';
import { ffmpegHls, inTsSegments, shakaHls, withAdvert, WRAP_SECONDS } from '../support/hls-titles.js';
import type { HlsOutput } from '../support/m3u8.js';
import { describeNeeding } from '../support/needs.js';
import { Cinema, type Viewer } from '../support/players.js';
import { scratchFolder } from '../support/scratch.js';
import { encodeProgramme, ffmpegTitle, inOneFile, TITLE } from '../support/titles.js';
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

describeNeeding(['chromium', 'ffmpeg'], 'HLS in real players', () => {
  const root = scratchFolder();
  const at = (...parts: string[]): string => path.join(root, ...parts);
  const master = (title: string): string => at(title, 'master.m3u8');
  const inputs = twoLanguages();
  let cinema: Cinema;
  let jobs = 0;

  beforeAll(async () => {
    const programme = encodeProgramme(root);
    ffmpegTitle(programme, at('broadcast'), '-output_ts_offset 600 programme.ts');
    ffmpegHls(programme, at('ts'));
    ffmpegHls(programme, at('fmp4'), '-hls_segment_type fmp4');
    ffmpegHls(programme, at('late'), '-output_ts_offset 600');
    ffmpegHls(programme, at('spot'), '-output_ts_offset 90');
    ffmpegHls(programme, at('wrap'), `-output_ts_offset ${(WRAP_SECONDS - 6.4).toFixed(3)}`);
    shakaHls(programme, at('shaka-ts'), inTsSegments);
    shakaHls(at('broadcast', 'programme.ts'), at('shaka-mp4'), inOneFile);
    for (const title of ['ts', 'late']) withAdvert(master(title), master('spot'));
    cinema = await Cinema.open(root);
  });
  afterAll(() => cinema.close());

  async function packaged(output: HlsOutput, more: Partial<Job> = {}): Promise<string> {
    const outDir = at(`out-${++jobs}`);
    const report = await packageText({ inputs, outputs: [{ type: 'hls', ...output }], ...more }, { outDir });
    return path.join(outDir, report.outputs[0]!.path);
  }

  /** HLS does not say when the first frame shows, and players differ, so the text is compared with the picture. */
  const lateness = async (viewer: Viewer, about = 0): Promise<number> =>
    (await viewer.findsMark(TITLE.markSeconds + about)) - TITLE.markSeconds;
  const keepsTime = async (viewer: Viewer, about = 0): Promise<void> =>
    seesExactTimes(viewer, await lateness(viewer, about));

  describe.each(['Shaka Player', 'hls.js'] as const)('%s', (player) => {
    const watch = async (manifest: Promise<string>, scenes: (viewer: Viewer) => Promise<void>): Promise<void> =>
      cinema.show(player, await manifest, async (viewer) => {
        await viewer.choose('English');
        await scenes(viewer);
      });

    describe.each(['webvtt', 'stpp'] as const)('%s', (codec) => {
      const codecs = [codec];
      // hls.js loses stpp where a period's timestamps are behind the playlist's time, which cuepack warns of.
      const advert = at(player === 'hls.js' && codec === 'stpp' ? 'late' : 'ts', 'with-advert.m3u8');

      it("shows cues, gaps and a second language on FFmpeg's transport streams, and plays to the end", () =>
        watch(packaged({ codecs, attach: master('ts') }), async (viewer) =>
          seesTheWholeFilm(viewer, await lateness(viewer)),
        ));

      it("keeps time with FFmpeg's fMP4", () => watch(packaged({ codecs, attach: master('fmp4') }), keepsTime));

      it("keeps time with Shaka Packager's transport streams", () =>
        watch(packaged({ codecs, attach: master('shaka-ts') }), keepsTime));

      it("shows a single file on Shaka Packager's byte ranges of fMP4, which start at ten minutes", () =>
        watch(packaged({ codecs, layout: 'single-file', attach: master('shaka-mp4') }), keepsTime));

      it('carries the clock over an advert that has another', () =>
        watch(packaged({ codecs, attach: advert, skipPeriods: ['cue-out'] }), async (viewer) => {
          await viewer.sees(5, 'Across');
          await viewer.sees(ADVERT_SECONDS + 7, 'Across');
          await viewer.sees(6.3, '');
          await viewer.sees(7.8, '');
          await keepsTime(viewer, ADVERT_SECONDS);
        }));

      it('plays from one period into the next with a cue on screen', () =>
        watch(packaged({ codecs, attach: advert }), async (viewer) => {
          await playsAcrossTheEdge(viewer);
          await viewer.sees(9, 'Last');
        }));

      it('plays a whole title made from a transport stream', () =>
        watch(packaged({ codecs }, { media: at('broadcast', 'programme.ts') }), async (viewer) => {
          await keepsTime(viewer);
          await playsToTheEnd(viewer);
        }));

      it('keeps the tracks of one language apart, and shows style and placement', () => {
        // hls.js reads the text of stpp as markup once more, which cuepack warns of.
        const yellow = player === 'hls.js' && codec === 'stpp' ? 'a > b' : undefined;
        return watch(packaged({ codecs, attach: master('late') }, { inputs: threeRoles(yellow) }), (viewer) =>
          seesThreeRoles(viewer, `hls-${player}-${codec}`, yellow),
        );
      });
    });

    it('shows stpp once across an edge, whatever else the segments hold', () =>
      watch(packaged({ codecs: ['stpp'], attach: master('ts') }, { inputs: inCompany() }), seesOnceInCompany));

    // Shaka Player ends the video itself soon after the wrap, with or without text.
    it('shows WebVTT across the 33-bit wrap, which falls at 5 s', () =>
      watch(packaged({ attach: master('wrap') }), async (viewer) => {
        await viewer.sees(3, 'First');
        await viewer.sees(5.8, 'Across');
        if (player === 'Shaka Player') return;
        await playsAcrossTheEdge(viewer);
        await keepsTime(viewer);
      }));
  });
});
