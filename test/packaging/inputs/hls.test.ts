import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkText, readText } from '../../../src/index.js';
import { CuepackError } from '../../../src/model/diagnostics.js';
import { inspectInput } from '../../../src/packaging/inspect.js';
import { TRUSTED } from '../../../src/storage/policy.js';
import { createSources } from '../../../src/storage/sources.js';
import { fileWith, srt } from '../../support/jobs.js';
import {
  CUES,
  cuesIn,
  from,
  german,
  hlsTitle,
  mediaPlaylist,
  packageHls,
  video,
  vtt,
  withText,
  WRAP,
} from '../../support/m3u8.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';

const inspect = (source: string): Promise<object> => inspectInput({ source }, createSources(TRUSTED));
const lone = (master: string): string => path.join(master, '../text.m3u8');

//  segments  |0-------|2.002---|4.004---|6.006---|8.008
//  cue            [.........A.........)
describe('segmented WebVTT', () => {
  it.each([
    ['repeats it', [0, 1, 2].map(() => vtt([900_000, 0], [1, 5, 'A']))],
    [
      'cuts it at the edges',
      [vtt([900_000, 0], [1, 2.002, 'A']), vtt([900_000, 0], [2.002, 4.004, 'A']), vtt([900_000, 0], [4.004, 5, 'A'])],
    ],
    ['cuts only its start', [1, 2.002, 4.004].map((start) => vtt([900_000, 0], [start, 5, 'A']))],
    ['maps each segment anew', from(900_000, 3).map((pts, at) => vtt([pts, at * 2.002], [1, 5, 'A']))],
    [
      'counts from each segment',
      [vtt([900_000, 0], [1, 2.002, 'A']), vtt([1_080_180, 0], [0, 2.002, 'A']), vtt([1_260_360, 0], [0, 0.996, 'A'])],
    ],
    [
      'saves them in UTF-16 with CRLF',
      [0, 1, 2].map(() => Buffer.from(`\ufeff${vtt([900_000, 0], [1, 5, 'A']).replaceAll('\n', '\r\n')}`, 'utf16le')),
    ],
  ])('gives a cue whole from a packager that %s', async (_, segments) => {
    const title = withText([...segments, '']);
    expect(await cuesIn(title)).toEqual({ cues: [[1, 5, 'A']], codes: [] });
    expect(await cuesIn(lone(title))).toEqual({ cues: [[1, 5, 'A']], codes: ['hls-origin-assumed'] });
  });

  it("counts from the video's first frame, wherever the map is tied", async () => {
    expect((await cuesIn(withText([vtt([0, 0], [11, 12, 'A'])]))).cues).toEqual([[1, 2, 'A']]);
  });

  it.each([
    ['wraps', 90_360],
    ['runs past 33 bits', WRAP + 90_360],
  ])('follows a map that %s', async (_, mpegts) => {
    const segments = [
      vtt([WRAP - 270_000, 0]),
      vtt([WRAP - 270_000, 0], [3, 5, 'A']),
      vtt([mpegts, 4.004], [3, 5, 'A'], [5, 6, 'B']),
    ];
    const title = withText(segments, video(from(WRAP - 270_000, 3)));
    for (const source of [title, lone(title)]) expect((await cuesIn(source)).cues.join(' ')).toBe('3,5,A 5,6,B');
  });

  it("takes segments without a map at their own times, unless only the video's clock fits them", async () => {
    expect(await cuesIn(withText([vtt(undefined, [1, 2, 'A'])]))).toEqual({
      cues: [[1, 2, 'A']],
      codes: ['hls-timestamp-map-missing'],
    });
    expect(await cuesIn(withText([vtt(undefined, [11, 12, 'A'])]))).toEqual({ cues: [[1, 2, 'A']], codes: [] });
  });

  it('follows a discontinuity, by the video or else by the playlist', async () => {
    const segments = [vtt([900_000, 0], [1, 2, 'A']), '#EXT-X-DISCONTINUITY', vtt([45_000, 0], [0.5, 1, 'B'])];
    const title = withText(segments, video([900_000, '#EXT-X-DISCONTINUITY', 45_000]));
    for (const source of [title, lone(title)])
      expect((await cuesIn(source)).cues.join(' ')).toBe('1,2,A 2.502,3.002,B');
  });

  it('takes the header from EXT-X-MAP, and cues from byte ranges', async () => {
    const [header, a, b] = [vtt([900_000, 0]), '00:01.000 --> 00:02.000\nA\n\n', '00:03.000 --> 00:04.000\nB\n\n'];
    const ranges = [`${a.length}@${header.length}`, b.length].flatMap((range) => [
      '#EXTINF:2.002,',
      `#EXT-X-BYTERANGE:${range}`,
      'all.vtt',
    ]);
    const files = {
      'all.vtt': header + a + b,
      'text.m3u8': mediaPlaylist(`#EXT-X-MAP:URI="all.vtt",BYTERANGE="${header.length}@0"`, ...ranges),
    };
    expect((await cuesIn(withText([], files))).cues.join(' ')).toBe('1,2,A 3,4,B');
  });

  it('keeps like cues that meet at an edge apart, where cuepack wrote them', async () => {
    const cues: typeof CUES = [
      [3, 4, 'A'],
      [4, 5, 'A'],
      [4.5, 9, 'A'],
    ];
    const { file } = await packageHls(undefined, { inputs: [{ source: fileWith('a.de.srt', srt(...cues)) }] });
    expect((await cuesIn(file)).cues).toEqual(cues);
  });

  it('warns of missing segments, gaps and a live playlist, and refuses encrypted text', async () => {
    const title = withText([vtt([900_000, 0], [1, 2, 'A']), '#EXTINF:2,\ngone.vtt', '#EXT-X-GAP\n#EXTINF:2,\ngap.vtt']);
    writeFileSync(lone(title), readFileSync(lone(title), 'utf8').replace('#EXT-X-ENDLIST', ''));
    expect(await cuesIn(title)).toEqual({
      cues: [[1, 2, 'A']],
      codes: ['hls-live-snapshot', 'hls-segment-missing', 'hls-gap'],
    });
    await expect(cuesIn(withText(['#EXT-X-KEY:METHOD=AES-128,URI="k"', 'x']))).rejects.toMatchObject({
      code: 'hls-encrypted',
    });
  });
});

describe('a master playlist as an input', () => {
  it('is selected from by number, name or language, and says what there is', async () => {
    const inputs = [german(), german('a.fr.forced.srt'), german('a.fr.sdh.srt', { label: 'Sourds' })];
    const { file } = await packageHls(hlsTitle(), { inputs });
    await expect(readText(file)).rejects.toThrow(
      '1 (de, subtitle, Deutsch); 2 (fr, forced, Français (forced)); 3 (fr, caption, Sourds)',
    );
    const roles = await Promise.all(
      ['2', 'Sourds', 'de'].map(async (select) => (await readText({ source: file, select })).role),
    );
    expect(roles).toEqual(['forced', 'caption', 'subtitle']);
  });

  it('is described with its clock, periods and cues', async () => {
    expect(await inspect((await packageHls(hlsTitle())).file)).toMatchObject({
      format: 'hls',
      type: 'master',
      videoClock: [{ sequence: 0, firstPts: 900_000 }],
      variants: [
        { uri: 'video.m3u8', duration: 8.008, attributes: { SUBTITLES: 'subs' }, periods: [{ id: '#1', segments: 4 }] },
      ],
      tracks: [
        {
          select: '1',
          codec: 'webvtt',
          language: 'de',
          cues: CUES.map(([start, end, text]) => ({ start, end, text })),
        },
      ],
    });
  });

  it.each(['webvtt', 'stpp'] as const)(
    'gives a result or a clear error when its playlists are damaged, in %s',
    async (codec) => {
      const title = hlsTitle(video([...from(900_000, 2), '#EXT-X-DISCONTINUITY', ...from(0, 2)]));
      const { report } = await packageHls(title, {
        codecs: [codec],
        layout: codec === 'stpp' ? 'single-file' : 'timeline',
      });
      const [{ playlist }] = report.outputs[0]!.renditions as [{ playlist: string }];
      const damage = fc.tuple(
        fc.constantFrom('master.m3u8', 'video.m3u8', playlist),
        fc.nat(),
        fc.nat(12),
        fc.constantFrom('', '0', '9999', '\n', '"', ',', '#'),
      );
      const survives = fc.asyncProperty(damage, async ([name, place, length, insert]) => {
        const file = path.join(title, '..', name);
        const text = readFileSync(file, 'utf8');
        const at = place % text.length;
        writeFileSync(file, text.slice(0, at) + insert + text.slice(at + length));
        const uses = [
          readText(title),
          checkText(title),
          inspect(title),
          packageHls(title, { codecs: [codec], outDir: path.join(title, '../../out') }),
        ];
        const results = await Promise.allSettled(uses);
        writeFileSync(file, text);
        for (const result of results)
          if (result.status === 'rejected' && !(result.reason instanceof CuepackError)) throw result.reason;
      });
      await fc.assert(survives, { seed: 1, numRuns: 20 });
    },
  );
});

describeNeeding(['corpus'], 'captions in an HLS title', () => {
  it('are those of its transport stream, with the language that the master gives', async () => {
    const folder = corpusPath('cea-608-708/androidx-media/hls/cea608');
    const { cues, language } = await readText({ source: path.join(folder, 'manifest.m3u8'), select: 'CC1' });
    expect(cues.length).toBeGreaterThan(0);
    expect([cues, language]).toEqual([
      (await readText({ source: path.join(folder, 'sd-hls0000000000.ts'), select: 'CC1' })).cues,
      'en-US',
    ]);
  });

  it('are read from fMP4, and a second period runs on from the first', async () => {
    const at = (name: string): string =>
      pathToFileURL(corpusPath('dash-hls/livesim2/V300_with_cc1_and_cc3', name)).href;
    const period = [
      `#EXT-X-MAP:URI="${at('init.mp4')}"`,
      ...['1.m4s', '2.m4s'].flatMap((name) => ['#EXTINF:2,', at(name)]),
    ];
    const read = async (...lines: string[]): Promise<typeof CUES> =>
      (await cuesIn(fileWith('video.m3u8', mediaPlaylist(...lines)), 'CC1')).cues;
    const [once, twice] = [await read(...period), await read(...period, '#EXT-X-DISCONTINUITY', ...period)];
    expect(once.length).toBeGreaterThan(1);
    expect(twice).toEqual([
      ...once,
      ...once.map(([start, end, text]) => [
        expect.closeTo(start + 4) as number,
        expect.closeTo(end + 4) as number,
        text,
      ]),
    ]);
  });
});
