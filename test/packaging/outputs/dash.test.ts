import { readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText, readText, type Job } from '../../../src/index.js';
import { filesIn, packaged } from '../../support/jobs.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { CUES, labelsIn, subtitles, textSets, timelinesIn, validate, type DashOutput } from '../../support/mpd.js';
import { describeNeeding } from '../../support/needs.js';

const LAYOUTS = ['timeline', 'number', 'single-file', 'sidecar'] as const;

async function standAlone(
  output: DashOutput,
  more: Partial<Job> = {},
): Promise<{ out: string; file: string; text: string }> {
  const { out } = await packaged({ inputs: [subtitles()], outputs: [{ type: 'dash', ...output }], ...more });
  const file = path.join(out, 'manifest.mpd');
  return { out, file, text: readFileSync(file, 'utf8') };
}

describe('a stand-alone DASH presentation', () => {
  it('lists every segment up to the end of the programme, at the rate of the densest', async () => {
    const { out, text } = await standAlone({}, { duration: 9 });
    const rates = [4, 4, 1].map(
      (seconds, at) => (8 * statSync(path.join(out, `text/de/wvtt/${at + 1}.m4s`)).size) / seconds,
    );
    expect(text).toBe(`<?xml version="1.0" encoding="UTF-8"?>
<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-live:2011" type="static" mediaPresentationDuration="PT9S" minBufferTime="PT4S">
  <Period id="0" start="PT0S">
    <AdaptationSet id="0" contentType="text" mimeType="application/mp4" lang="de" segmentAlignment="true" startWithSAP="1">
      <SupplementalProperty schemeIdUri="urn:cuepack:track" value="de/subtitle/Deutsch"/>
      <Label>Deutsch</Label>
      <Role schemeIdUri="urn:mpeg:dash:role:2011" value="subtitle"/>
      <Representation id="text-de-wvtt" codecs="wvtt" bandwidth="${Math.ceil(Math.max(...rates))}">
        <SegmentTemplate timescale="1000" initialization="text/de/wvtt/init.mp4" media="text/de/wvtt/$Number$.m4s" startNumber="1">
          <SegmentTimeline>
            <S t="0" d="4000" r="1"/>
            <S d="1000"/>
          </SegmentTimeline>
        </SegmentTemplate>
      </Representation>
    </AdaptationSet>
  </Period>
</MPD>
`);
  });

  it('has a set with its own label for each track and codec', async () => {
    const inputs = [subtitles(), subtitles(), subtitles('film.pt-BR.srt', { label: 'A <b> & "c"' })];
    const { text } = await standAlone({ codecs: ['wvtt', 'stpp', 'wvtt'] }, { inputs });
    const escaped = 'A &lt;b&gt; &amp; "c"';
    expect(labelsIn(text)).toEqual(['Deutsch', 'Deutsch 2', escaped].flatMap((name) => [name, `${name} (stpp)`]));
    expect(new Set(text.match(/<Representation id="[^"]*"/g)).size).toBe(6);
    expect(textSets(text)[5]).toMatch(/lang="pt-BR"[^]*codecs="stpp\.ttml\.im\dt"/);
  });

  it.each([
    [{ role: 'forced' }, ['Role forced-subtitle']],
    [{ role: 'caption' }, ['Accessibility caption', 'Accessibility 2', 'Role caption']],
    [{ default: true }, ['Role subtitle', 'Role main']],
  ] as const)('signals %o', async (more, expected) => {
    const { text } = await standAlone({}, { inputs: [subtitles('film.de.srt', more)] });
    const found = Array.from(text.matchAll(/<(Role|Accessibility) .*value="(.*)"/g), (match) =>
      match.slice(1).join(' '),
    );
    expect(found).toEqual(expected);
  });

  it('numbers as many segments as the duration implies', async () => {
    const { out, text } = await standAlone({ layout: 'number' }, { duration: 8.008, segmentDuration: 2.002 });
    expect(text).toContain('<SegmentTemplate timescale="1000" duration="2002" initialization');
    expect(timelinesIn(text)).toEqual(['']);
    expect(filesIn(path.join(out, 'text/de/wvtt'))).toEqual(['1.m4s', '2.m4s', '3.m4s', '4.m4s', 'init.mp4']);
  });

  it("gives the byte ranges of a single file's header and index", async () => {
    const { out, text } = await standAlone({ layout: 'single-file' });
    const boxes = readWithMp4box(readFileSync(path.join(out, 'text/de/wvtt/track.mp4'))).file.boxes;
    const { start = 0, size } = boxes.find(({ type }) => type === 'sidx')!;
    expect(text).toContain(`indexRange="${start}-${start + size - 1}"`);
    expect(text).toContain(`<Initialization range="0-${start - 1}"/>`);
    expect(text).toContain('isoff-on-demand');
  });

  it('writes sidecars with their media types and no codecs', async () => {
    const { out, text } = await standAlone({ layout: 'sidecar', codecs: ['wvtt', 'stpp'] });
    expect(text.match(/mimeType="[^"]*"|codecs=|<BaseURL>[^<]*/g)).toEqual([
      ...['mimeType="text/vtt"', '<BaseURL>text/de/wvtt/track.vtt'],
      ...['mimeType="application/ttml+xml"', '<BaseURL>text/de/stpp/track.ttml'],
    ]);
    expect(readFileSync(path.join(out, 'text/de/wvtt/track.vtt'), 'utf8')).toContain(
      '00:00:03.000 --> 00:00:05.000\nTwo',
    );
  });

  it.each([
    [{ layout: 'sidecar', codecs: ['tx3g'] }, /tx3g has no sidecar form/],
    [{ skipPeriods: ['ad'] }, /skipPeriods has a meaning only/],
  ] satisfies [DashOutput, RegExp][])('refuses %o', async (output, message) => {
    await expect(standAlone(output)).rejects.toThrow(message);
  });

  it.each(LAYOUTS)('passes its own check and gives the cues back, in the %s layout', async (layout) => {
    const codecs = layout === 'sidecar' ? (['wvtt', 'stpp'] as const) : (['wvtt', 'stpp', 'tx3g'] as const);
    const { file } = await standAlone({ layout, codecs: [...codecs] }, { inputs: [subtitles('film.de.forced.srt')] });
    for (const select of codecs.keys()) {
      const { cues, ...track } = await readText({ source: file, select: select + 1 });
      expect(cues.map(({ start, end, text }) => [start, end, text])).toEqual(CUES);
      expect(track).toMatchObject({ language: 'de', role: 'forced', label: undefined, warnings: [] });
    }
    expect(await checkText(file)).toMatchObject({ pass: true, findings: [], tracks: { length: codecs.length } });
  });
});

describeNeeding(['corpus', 'xmllint'], 'the MPD schema', () => {
  it.each(LAYOUTS)('holds for the %s layout', async (layout) => {
    const inputs = [subtitles('film.de.sdh.srt', { default: true }), subtitles('film.yue-Hant.forced.srt')];
    const { file } = await standAlone({ layout, codecs: ['wvtt', 'stpp'] }, { inputs });
    expect(() => validate(file)).not.toThrow();
  });
});
