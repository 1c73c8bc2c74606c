import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText } from '../../../src/index.js';
import { from, hlsTitle, packageHls, RENDITION, tsSegment, VARIANT, vtt, withText, WRAP } from '../../support/m3u8.js';

const MAP: [number, number] = [900_000, 0];
const GOOD = [vtt(MAP, [1, 3, 'A']), vtt(MAP, [1, 3, 'A']), vtt(MAP), vtt(MAP)];

async function findingsIn(title: string): Promise<string[]> {
  const { findings, pass } = await checkText(title);
  expect(pass).toBe(findings.every(({ severity }) => severity !== 'error'));
  for (const finding of findings)
    expect(finding).toMatchObject({
      clause: expect.stringMatching(/\d/) as string,
      input: expect.any(String) as string,
    });
  return findings.map(({ severity, code }) => `${severity} ${code}`);
}

function change(title: string, name: string, from: string | RegExp, to: string): string {
  const file = path.join(title, '..', name);
  writeFileSync(file, readFileSync(file, 'utf8').replace(from, to));
  return title;
}

describe('checking an HLS title', () => {
  it('passes a good one, and judges its text on its own segments', async () => {
    const { findings, tracks } = await checkText(withText(GOOD));
    expect([findings, tracks[0]!.htd.segments.map(({ end }) => end)]).toEqual([[], [2.002, 4.004, 6.006, 8.008]]);
  });

  it.each([
    ['error hls-attribute-missing', 'master.m3u8', 'NAME="English",', ''],
    ['error hls-attribute-missing', 'master.m3u8', 'BANDWIDTH=800000,', ''],
    ['warning hls-language-missing', 'master.m3u8', 'LANGUAGE="en",', ''],
    ['error hls-language-invalid', 'master.m3u8', '"en"', '"en glish"'],
    ['error hls-default-invalid', 'master.m3u8', 'URI', 'DEFAULT=YES,AUTOSELECT=NO,URI'],
    [
      'error hls-default-invalid',
      'master.m3u8',
      RENDITION,
      `$&,DEFAULT=YES\n${RENDITION.replace('English', 'E')},DEFAULT=YES`,
    ],
    ['error hls-name-repeated', 'master.m3u8', RENDITION, '$&\n$&'],
    ['warning hls-group-unused', 'master.m3u8', RENDITION, `$&\n${RENDITION.replace('"t"', '"u"')}`],
    ['error hls-group-missing', 'master.m3u8', /$/, `${VARIANT},SUBTITLES="u"\nvideo.m3u8`],
    ['warning hls-variant-without-text', 'master.m3u8', /$/, `${VARIANT}\nvideo.m3u8`],
    ['error hls-codecs-mismatch', 'master.m3u8', 'mp4a.40.2', '$&,stpp.ttml.im1t'],
    ['warning hls-codecs-wvtt', 'master.m3u8', 'mp4a.40.2', '$&,wvtt'],
    ['error hls-target-duration', 'text.m3u8', 'DURATION:2', 'DURATION:1'],
    ['error hls-target-duration', 'video.m3u8', /#EXT-X-TARGET.*/, ''],
    ['error hls-version-low', 'text.m3u8', 'VERSION:6', 'VERSION:2'],
    ['warning hls-text-short', 'text.m3u8', '#EXTINF:2.002,\n3.vtt', ''],
    ['error hls-discontinuities-differ', 'video.m3u8', 'video2.ts', '$&\n#EXT-X-DISCONTINUITY'],
    ['error hls-segment-missing', 'text.m3u8', '2.vtt', 'gone.vtt'],
    ['error hls-segment-missing', 'video.m3u8', 'video3.ts', 'gone.ts'],
    ['error hls-invalid', 'text.m3u8', '2.002', 'x'],
    ['warning hls-encrypted', 'text.m3u8', '#EXTINF', '#EXT-X-KEY:METHOD=AES-128,URI="k"\n$&'],
  ])('finds %s in %s', async (finding, name, from, to) => {
    expect(await findingsIn(change(withText(GOOD), name, from, to))).toEqual([finding]);
  });

  it.each([
    ['error hls-timestamp-map-missing', [vtt(undefined, [1, 2, 'A']), vtt(undefined)]],
    ['warning hls-timestamp-map-missing', [vtt(undefined, [11, 12, 'A']), vtt(undefined)]],
    ['error hls-timestamp-map-range', [vtt([WRAP + 900_000, 0], [1, 2, 'A']), vtt(MAP)]],
    ['error hls-cue-outside-segment', [vtt([1_260_000, 0], [1, 2, 'A']), vtt(MAP)]],
    ['warning hls-cue-not-repeated', [vtt(MAP, [1, 3, 'A']), vtt(MAP)]],
    ['warning hls-cue-id-repeated', [vtt(MAP, [1, 2, 'A', '1']), vtt(MAP, [3, 4, 'B', '1'])]],
  ])('finds %s in the segments', async (finding, segments) => {
    expect(await findingsIn(withText([...segments, ...GOOD.slice(2)]))).toEqual([finding]);
  });

  it("finds stpp that is not announced, that is not on the video's clock, or that has a hole", async () => {
    const made = async (): Promise<string> => (await packageHls(hlsTitle(), { codecs: ['stpp'] })).file;
    expect(await findingsIn(change(await made(), 'master.m3u8', ',stpp.ttml.im1t', ''))).toEqual([
      'error hls-codecs-missing',
    ]);
    const moved = await made();
    for (const [at, pts] of from(810_000, 4).entries())
      writeFileSync(path.join(moved, `../video${at}.ts`), tsSegment(pts));
    expect(await findingsIn(moved)).toEqual(['error hls-segment-time']);
    const holed = await made();
    rmSync(path.join(holed, '../text/de/stpp-master/2.m4s'));
    expect(await findingsIn(holed)).toEqual(['error hls-segment-missing']);
  });
});
