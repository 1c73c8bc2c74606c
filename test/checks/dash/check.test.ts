import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText } from '../../../src/index.js';
import type { Finding } from '../../../src/model/finding.js';
import { packaged } from '../../support/jobs.js';
import { attach, subtitles, titleWith, type DashOutput } from '../../support/mpd.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';

/** The findings on a sound presentation of four 2 s segments, once `spoil` has been at its manifest or its files. */
async function findings(
  spoil: (text: string, folder: string) => string,
  output: DashOutput = {},
): Promise<readonly Finding[]> {
  const { out } = await packaged({
    inputs: [subtitles()],
    outputs: [{ type: 'dash', ...output }],
    segmentDuration: 2,
    duration: 8,
  });
  const file = path.join(out, 'manifest.mpd');
  writeFileSync(file, spoil(readFileSync(file, 'utf8'), path.join(out, 'text/de/wvtt')));
  return (await checkText(file)).findings;
}

const codes = (found: readonly Finding[]): string[] => [...new Set(found.map(({ code }) => code))];
const RUN = '<S t="0" d="2000" r="3"/>';

describe('checking an MPD', () => {
  it.each([
    [' lang="de"', '', ['dash-language-missing']],
    ['lang="de"', 'lang="not a tag"', ['dash-language-invalid']],
    ['lang="de"', 'lang="fr"', ['dash-language-mismatch']],
    ['value="subtitle"', 'value="forced-subtitle"', ['dash-role-mismatch']],
    ['codecs="wvtt"', 'codecs="stpp"', ['dash-codecs-mismatch']],
    ['codecs="wvtt"', '', ['dash-codecs-missing']],
    ['application/mp4', 'video/mp4', ['dash-mime-type']],
    [/bandwidth="\d+"/, '', ['dash-bandwidth-missing']],
    [/bandwidth="\d+"/, 'bandwidth="10"', ['dash-bandwidth-low']],
    [/<AdaptationSet[^]*<\/AdaptationSet>/, '$&$&', ['dash-id-repeated', 'dash-sets-alike']],
    [/<Representation id="([^]*<\/Representation>)/, '$&<Representation id="b$1', ['dash-tracks-grouped']],
    [RUN, '<S t="0" d="2000" r="2"/><S d="2002"/>', ['dash-segment-duration']],
    [RUN, '<S t="0" d="2000" r="2"/><S t="6100" d="2000"/>', ['dash-timeline-gap', 'dash-segment-time']],
    [RUN, '<S t="0" d="2000" r="2"/><S t="5900" d="2100"/>', ['dash-timeline-overlap', 'dash-segment-time']],
    [/startNumber="1">([^]*)<S .*/, 'startNumber="2">$1<S t="2000" d="2000" r="2"/>', ['dash-text-late']],
    ['"PT8S"', '"PT20S"', ['dash-text-short']],
    ['timescale="1000"', 'timescale="500"', ['dash-segment-duration', 'dash-segment-time']],
  ])('finds %s changed to %s', async (from, to, expected) => {
    const found = await findings((text) => text.replace(from, to));
    expect(codes(found)).toEqual(expected);
    for (const { clause, line, input } of found) expect([clause, line ?? input]).not.toContain(undefined);
  });

  it('names a segment that is missing', async () => {
    const found = await findings((text, folder) => (rmSync(path.join(folder, '2.m4s')), text));
    expect(found).toMatchObject([{ code: 'dash-segment-missing', severity: 'error', track: '1', segment: 2 }]);
  });

  it('names a segment that holds nothing', async () => {
    const found = await findings((text, folder) => (writeFileSync(path.join(folder, '4.m4s'), ''), text));
    expect(found).toMatchObject([{ code: 'dash-segment-empty', segment: 4, time: 6 }]);
  });

  it("names a numbered segment that holds another's time", async () => {
    const swap = (text: string, folder: string): string => (
      copyFileSync(path.join(folder, '1.m4s'), path.join(folder, '3.m4s')),
      text
    );
    const found = await findings(swap, { layout: 'number' });
    expect(found[0]).toMatchObject({
      code: 'dash-segment-time',
      segment: 3,
      input: expect.stringMatching(/3\.m4s$/) as string,
    });
    expect(codes(found)).toContain('mp4-overlap');
  });

  it('finds an indexRange that cuts the index short', async () => {
    const shorten = (text: string): string =>
      text.replace(/(indexRange="\d+-)(\d+)/, (_, head: string, last: string) => `${head}${Number(last) - 1}`);
    expect(codes(await findings(shorten, { layout: 'single-file' }))).toEqual(['dash-index-range']);
  });

  it("finds that the video is not there, and judges the text by the title's segments", async () => {
    const report = await checkText((await attach(titleWith())).file);
    expect(report).toMatchObject({
      pass: false,
      findings: [{ code: 'dash-segment-missing', input: expect.stringMatching(/init\.mp4$/) as string }],
    });
    expect(report.tracks[0]!.htd.segments.map(({ end }) => end)).toEqual([2.002, 4.004, 6.006, 8.008]);
  });
});

describeNeeding(['corpus'], "checking Shaka Packager's titles", () => {
  it.each([
    'shaka-packager/expected/vtt-text-to-mp4-with-ad-cues/output.mpd',
    'androidx-media/dash/webvtt-in-mp4-multiple-segments/manifest.mpd',
    'androidx-media/dash/webvtt-in-mp4/sample.mpd',
  ])('finds no error in %s', async (name) => {
    const { findings: found, tracks } = await checkText(corpusPath('dash-hls', name));
    expect([found.filter(({ severity }) => severity === 'error'), tracks.length]).toEqual([[], 1]);
  });
});
