import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkText, readText, type Text } from '../../../src/index.js';
import { CuepackError } from '../../../src/model/diagnostics.js';
import { container } from '../../../src/packaging/inputs/mpd.js';
import { TRUSTED } from '../../../src/storage/policy.js';
import { createSources } from '../../../src/storage/sources.js';
import { packaged } from '../../support/jobs.js';
import { attach, CUES, mpd, period, subtitles, titleWith, video } from '../../support/mpd.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { readContext } from '../../support/tracks.js';

const timed = ({ cues }: Text): unknown[] => cues.map(({ start, end, text }) => [start, end, text]);

const inspect = async (file: string): Promise<unknown> =>
  container.inspect(readContext(file, { source: await createSources(TRUSTED).open(file) }));

async function presentation(...names: string[]): Promise<string> {
  const inputs = names.map((name) => subtitles(name));
  const { out } = await packaged({ inputs, outputs: [{ type: 'dash', codecs: ['wvtt', 'stpp'] }], segmentDuration: 2 });
  return path.join(out, 'manifest.mpd');
}

function withFiles(manifest: string, files: Record<string, string>): string {
  const title = titleWith(manifest);
  for (const [name, cues] of Object.entries(files)) writeFileSync(path.join(title, '..', name), `WEBVTT\n\n${cues}\n`);
  return title;
}

const vttSet = (inside: string): string =>
  `<AdaptationSet mimeType="text/vtt" lang="eng"><Representation id="t" bandwidth="9">${inside}</Representation></AdaptationSet>`;

describe('an MPD as an input', () => {
  it('needs no select for one track in several codecs', async () => {
    expect(timed(await readText(await presentation('film.de.srt')))).toEqual(CUES);
  });

  it('selects by number, Representation id or language, and otherwise lists the choices', async () => {
    const source = await presentation('film.de.srt', 'film.fr.srt');
    const pick = async (select: string): Promise<string> =>
      readText({ source, select }).then((text) => `${text.language} ${text.format}`);
    expect([await pick('2'), await pick('text-fr-stpp'), await pick('fra')]).toEqual(['de stpp', 'fr stpp', 'fr wvtt']);
    await expect(readText(source)).rejects.toThrow(/select one of: 1 \(wvtt, de, subtitle, Deutsch\); 2 \(stpp/);
    await expect(pick('9')).rejects.toMatchObject({ code: 'select-not-found' });
  });

  it('joins plain segments: a repeated cue and a continued one come once, an echo twice', async () => {
    const segments = '<SegmentTemplate media="$Number$.vtt" duration="2" presentationTimeOffset="10"/>';
    const title = withFiles(mpd(period(vttSet(segments)), 'mediaPresentationDuration="PT4S"'), {
      '1.vtt':
        '00:10.000 --> 00:10.500\nEcho\n\n00:10.500 --> 00:11.000\nEcho\n\n00:11.000 --> 00:13.000\nRepeated\n\n00:11.500 --> 00:12.000\nCut',
      '2.vtt': '00:11.000 --> 00:13.000\nRepeated\n\n00:12.000 --> 00:12.500\nCut',
    });
    expect(timed(await readText(title))).toEqual([
      [0, 0.5, 'Echo'],
      [0.5, 1, 'Echo'],
      [1, 3, 'Repeated'],
      [1.5, 2.5, 'Cut'],
    ]);
  });

  it("keeps the time of a period in which someone else's track is absent", async () => {
    const periods =
      period(video(), 'duration="PT8.008S"') + period(vttSet('<BaseURL>a.vtt</BaseURL>'), 'duration="PT4S"');
    const text = await readText(withFiles(mpd(periods, ''), { 'a.vtt': '00:01.000 --> 00:02.000\nLate' }));
    expect([timed(text), text.language]).toEqual([[[9.008, 10.008, 'Late']], 'en']);
  });

  it('warns of a missing segment, and fails if all are missing', async () => {
    const source = await presentation('film.de.srt');
    rmSync(path.join(source, '../text/de/wvtt/4.m4s'));
    const text = await readText(source);
    expect(timed(text)).toEqual(CUES.slice(0, 2));
    expect(text.warnings).toMatchObject([
      { code: 'dash-segment-missing', message: expect.stringMatching(/1 of the 4 .*4\.m4s/) as string },
    ]);
    for (const number of [1, 2, 3]) rmSync(path.join(source, `../text/de/wvtt/${number}.m4s`));
    await expect(readText(source)).rejects.toMatchObject({ code: 'source-not-found' });
  });

  it('refuses a live manifest that does not list its segments', async () => {
    const live = mpd(period(vttSet('<SegmentTemplate media="$Number$.vtt" duration="2"/>')), 'type="dynamic"');
    await expect(readText(titleWith(live))).rejects.toMatchObject({ code: 'manifest-live' });
  });

  it('is inspected down to segments and cues', async () => {
    const segments = { addressing: 'timeline', count: 4, timescale: 30_000, start: 0, end: 8.008 };
    expect(await inspect((await attach(titleWith())).file)).toMatchObject({
      format: 'mpd',
      duration: 8.008,
      selectable: [{ select: '1', summary: 'wvtt, de, subtitle, Deutsch' }],
      periods: [
        { adaptationSets: ['video', 'text'].map((contentType) => ({ contentType, representations: [{ segments }] })) },
      ],
      tracks: [{ language: 'de', cues: CUES.map(([start, end, text]) => ({ start, end, text })) }],
    });
  });

  it('gives a result or a clear error whatever is done to its attributes', async () => {
    const periods = period(video(), 'duration="PT4.004S"') + period(video(), 'start="PT4.004S"');
    const { file, text } = await attach(titleWith(mpd(periods)));
    const values = [...text.matchAll(/ \w+="([^"]*)"/g)];
    const damage = fc.tuple(
      fc.constantFrom(...values),
      fc.constantFrom(undefined, '', '0', '-1', '1', '99999999999999', 'PT0S', 'P9999Y', '$Time$', '%zz', '//['),
    );
    const allowClear = (error: unknown): void => expect(error).toBeInstanceOf(CuepackError);
    await fc.assert(
      fc.asyncProperty(damage, async ([{ 0: whole, index }, value]) => {
        const changed = value === undefined ? '' : whole.replace(/".*"/, () => `"${value}"`);
        writeFileSync(file, text.slice(0, index) + changed + text.slice(index + whole.length));
        for (const use of [readText, checkText, inspect]) await use(file).catch(allowClear);
        await attach(file, { inputs: [subtitles('film.fr.srt')] }).catch(allowClear);
      }),
      { seed: 5, numRuns: 60 },
    );
  });
});

describeNeeding(['corpus'], "other packagers' manifests", () => {
  it('give IMSC text and images from numbered segments', async () => {
    const source = corpusPath('dash-hls/livesim2/Manifest_imsc1.mpd');
    const [images, words] = [await readText({ source, select: 'en' }), await readText({ source, select: 'sv' })];
    expect(images.cues[0]?.images?.[0]?.mediaType).toBe('image/png');
    expect(readFileSync(path.join(source, '../imsc1_txt_sv/1.m4s'), 'utf8')).toContain(
      words.cues[0]!.text.split('\n')[0],
    );
  });

  it('give the captions in their video, in the language that the manifest signals', async () => {
    const source = corpusPath('dash-hls/livesim2/cea608.mpd');
    await expect(readText(source)).rejects.toThrow(/CC1 .*en\); CC3 .*sv\)/);
    const text = await readText({ source, select: 'CC3' });
    expect([text.language, text.cues[0]?.text]).toEqual(['sv', expect.stringMatching(/^swe: 00:00:00/)]);
    expect(text.warnings.map(({ code }) => code)).toContain('dash-segment-missing');
  });
});
