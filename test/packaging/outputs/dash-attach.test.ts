import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { checkText, packageText } from '../../../src/index.js';
import { filesIn, fileWith, packaged, srt } from '../../support/jobs.js';
import { readWithMp4box } from '../../support/mp4box.js';
import {
  attach,
  CUES,
  cuesOf,
  FOUR_SEGMENTS,
  labelsIn,
  lasting,
  mpd,
  period,
  subtitles,
  template,
  textSets,
  timelinesIn,
  titleWith,
  validate,
  video,
  withoutTextSets,
} from '../../support/mpd.js';
import { describeNeeding } from '../../support/needs.js';

//  title      |one------|advert|two------|
//  programme  |0        |4.004 |4.004    |8.008
const TWO_SEGMENTS = template('timescale="30000" presentationTimeOffset="900000"', '<S t="900000" d="60060" r="1"/>');
const WITH_ADVERT = mpd(
  ['id="one" duration="PT4.004S"', 'id="advert" duration="PT3S"', 'duration="PT4.004S"']
    .map((each) => period(video(TWO_SEGMENTS), each))
    .join(''),
  '',
);

describe("the title's edges", () => {
  it.each([
    ['a timeline at a 1001 rate', lasting(8.008, FOUR_SEGMENTS), '0+60060×4'],
    ['a duration that is cut to tenths', lasting(8, FOUR_SEGMENTS), '0+60060×4'],
    ['uneven segments', lasting(8, template('timescale="12800"', '<S d="10752"/><S d="91648"/>')), '0+10752×1 91648×1'],
    ['numbers on a slow clock', lasting(9, template('duration="4"')), '0+4000×2 1000×1'],
    [
      'video that stops early',
      lasting(14, template('timescale="1000"', '<S d="3000" r="2"/>')),
      '0+3000×3 4000×1 1000×1',
    ],
    [
      'a first segment that starts before the period',
      lasting(8, template('timescale="1000" presentationTimeOffset="1000"', '<S t="0" d="3000" r="2"/>')),
      '0+2000×1 3000×2',
    ],
    [
      'a clock that counts from 1970',
      lasting(
        8,
        template(
          'timescale="10000000" presentationTimeOffset="17000000000000001"',
          '<S t="17000000000000001" d="40000001" r="1"/>',
        ),
      ),
      '0+40000001×2',
    ],
  ])('are followed for %s', async (_, manifest, timeline) => {
    const { text, file } = await attach(titleWith(manifest));
    expect(timelinesIn(text)).toEqual([timeline]);
    expect(await cuesOf(file)).toEqual(CUES);
  });

  it('are those of the video, not of the audio or a trick-play set before it', async () => {
    const other = template('duration="1"');
    const sets = [
      video(other).replaceAll('video', 'audio'),
      video(other, '<EssentialProperty schemeIdUri="trick"/>'),
      video(FOUR_SEGMENTS, '<EssentialProperty schemeIdUri="urn:mpeg:mpegB:cicp:ColourPrimaries" value="9"/>'),
    ];
    const { text, report } = await attach(titleWith(mpd(period(sets.join('')))));
    expect(timelinesIn(text)).toEqual(['0+60060×4']);
    expect(report.tracks[0]!.htd.segments.map(({ end }) => end)).toEqual([2.002, 4.004, 6.006, 8.008]);
  });

  it.each(['wvtt', 'stpp'] as const)('delay %s by as much as the first frame is late', async (codec) => {
    const { text, file } = await attach(
      titleWith(lasting(8, template('timescale="1000"', '<S t="80" d="4000" r="1"/>'))),
      { codecs: [codec] },
    );
    const parts = ['init.mp4', '1.m4s'].map((name) => readFileSync(path.join(file, `../text/de/${codec}_film`, name)));
    const { samples } = readWithMp4box(...parts).tracks[0]!;
    expect(timelinesIn(text)).toEqual(['80+4000×2']);
    if (codec === 'wvtt') expect(samples.map(({ start }) => start)).toEqual([0.08, 1.08, 2.58, 3.08]);
    else expect(samples[0]!.data.toString()).toContain('begin="00:00:01.080"');
    expect(await cuesOf(file)).toEqual(CUES);
  });

  it('give way to even ones in the number layout, with a warning', async () => {
    const uneven = lasting(9, template('timescale="1000"', '<S d="1000"/><S d="8000"/>'));
    const { text, codes, file } = await attach(titleWith(uneven), { layout: 'number' });
    expect([/duration="(\d+)" init/.exec(text)?.[1], codes]).toEqual(['4000', ['dash-edges-uneven']]);
    expect(filesIn(path.join(file, '../text/de/wvtt_film'))).toHaveLength(4);
  });

  it('are joined by a last numbered segment where the stated duration implies one', async () => {
    const { file } = await attach(titleWith(lasting(8.03, FOUR_SEGMENTS)), { layout: 'number' });
    expect(filesIn(path.join(file, '../text/de/wvtt_film'))).toContain('5.m4s');
  });
});

describe('periods', () => {
  it('make no segment of the tick that rounding leaves at either end', async () => {
    const cut = (offset: number): string =>
      video(template(`timescale="30000" presentationTimeOffset="${offset}"`, '<S t="0" d="60060" r="5"/>'));
    const periods = [1, 120119].map((offset) => period(cut(offset), 'duration="PT4.004S"'));
    const { text } = await attach(titleWith(mpd(periods.join(''), '')));
    expect(timelinesIn(text)).toEqual(['0+60059×1 60060×1', '120119+60060×1 60059×1']);
  });

  it("do not pass their template's endNumber on to the text", async () => {
    const numbered = period(template('duration="2" endNumber="2"') + video(''), 'duration="PT4S"');
    const { text } = await attach(titleWith(mpd(numbered + numbered, '')));
    expect(textSets(text)[1]).toContain('startNumber="3" endNumber="4"');
  });

  it('that look like adverts are a warning', async () => {
    const asset = (value: string): string =>
      `<AssetIdentifier schemeIdUri="urn:org:dashif:asset-id:2013" value="${value}"/>`;
    const codesFor = async (id: string, value: string): Promise<string[]> => {
      const film = period(asset('film') + video(), 'id="one" duration="PT8.008S"');
      return (await attach(titleWith(mpd(film + period(asset(value) + video(), `id="${id}" duration="PT2S"`), ''))))
        .codes;
    };
    expect(await codesFor('two', 'soap')).toEqual(['dash-break-not-skipped']);
    expect(await codesFor('midroll-1', 'film')).toEqual(['dash-break-not-skipped']);
    expect(await codesFor('broadcast-4ad7', 'film')).toEqual([]);
  });

  /** Periods of 2.002 s segments, each given as its duration and its start on the media's clock in milliseconds. */
  const stitched = (...parts: [seconds: number, offset: number][]): string => {
    const periods = parts.map(([seconds, offset]) => {
      const first = Math.floor(offset / 2002);
      const repeats = Math.ceil((offset + 1000 * seconds) / 2002) - first - 1;
      const timeline = `<S t="${first * 2002}" d="2002" r="${repeats}"/>`;
      const segments = template(`timescale="1000" presentationTimeOffset="${offset}"`, timeline);
      return period(video(segments), `duration="PT${seconds}S"`);
    });
    return titleWith(mpd(periods.join(''), ''));
  };

  it("that interrupt the media's clock are taken for adverts, also where others are skipped", async () => {
    const title = stitched([4, 0], [1, 0], [1.5, 0], [2, 4000], [1, 0], [2, 6000]);
    const warnings = async (...skipPeriods: string[]): Promise<string[]> =>
      (await attach(title, { skipPeriods })).report.warnings.map(({ message }) => message.replace(/ looks? .*/, ''));
    expect(await warnings()).toEqual(['periods #2, #3, #5']);
    expect(await warnings('#2', '#3')).toEqual(['period #5']);
    expect(await warnings('#2', '#3', '#5')).toEqual([]);
  });

  it("that are short are taken for adverts, unless they are on the programme's clock", async () => {
    expect((await attach(stitched([1, 0], [8, 0]))).codes).toEqual(['dash-break-not-skipped']);
    expect((await attach(stitched([1, 0], [8, 1000]))).codes).toEqual([]);
  });

  it('end where the next resumes the clock, though their last segment is a little longer', async () => {
    const { report, file } = await attach(stitched([1.95, 0], [1.98, 1950], [1, 0], [4.078, 3930]), {
      skipPeriods: ['#3'],
    });
    expect(report.outputs[0]!.periods).toMatchObject([{ start: 0 }, { start: 1.95 }, { start: 3.93, end: 8.008 }]);
    expect(await cuesOf(file)).toEqual(CUES);
  });

  it('keep their length in the number layout, where the stated one implies a segment less', async () => {
    const timed = (offset: number): string =>
      video(template(`timescale="1000" presentationTimeOffset="${offset}"`, '<S t="0" d="2000" r="3"/>'));
    const periods = period(timed(0), 'duration="PT4S"') + period(timed(4040), 'duration="PT3.96S"');
    const { report, file } = await attach(titleWith(mpd(periods, '')), { layout: 'number' });
    expect(report.outputs[0]!.periods).toMatchObject([{ end: 4.04 }, { start: 4.04 }]);
    expect(await cuesOf(file)).toEqual(CUES);
  });

  it("carry the programme over an advert, and then the presentation's own clock", async () => {
    const { text, report, file } = await attach(titleWith(WITH_ADVERT), { skipPeriods: ['advert'] });
    expect(text.split('<Period').map((each) => textSets(each).length)).toEqual([0, 1, 0, 1]);
    expect(timelinesIn(text)).toEqual(['0+60060×2', '210120+60060×2']);
    expect(textSets(text)[1]).toMatch(/presentationTimeOffset="210120" .*period-2.* startNumber="1"/);
    const [init, first] = ['init.mp4', '1.m4s'].map((name) =>
      readFileSync(path.join(file, '../text/de/wvtt_film/period-2', name)),
    );
    // "Two" has 0.996 s left at the break, which ends at 7.004 s.
    const [sample] = readWithMp4box(init!, first!).tracks[0]!.samples;
    expect([sample!.start, sample!.end, sample!.data.includes('Two')]).toEqual([7.004, 8, true]);
    expect(report.outputs[0]!.periods).toEqual([
      { period: 'one', start: 0, end: 4.004 },
      { period: '#3', start: 4.004, end: 8.008 },
    ]);
  });

  it.each(['timeline', 'number', 'single-file'] as const)(
    'leave a player no offset to apply after a pre-roll or a break, in the %s layout',
    async (layout) => {
      const lengths = [3, 4.004, 2.5, 4.004, 4.004];
      const title = titleWith(
        mpd(lengths.map((each) => period(video(TWO_SEGMENTS), `duration="PT${each}S"`)).join(''), ''),
      );
      const { text, file } = await attach(title, { layout, codecs: ['stpp'], skipPeriods: ['#1', '#3'] });
      const offsets = textSets(text).map((set) => Number(/presentationTimeOffset="(\d+)"/.exec(set)![1]) / 30_000);
      expect(offsets).toEqual([3, 9.504, 13.508]);
      expect(await cuesOf(file)).toEqual(CUES);
    },
  );

  it.each(['timeline', 'number', 'single-file', 'sidecar'] as const)(
    'are joined again on reading, in the %s layout',
    async (layout) => {
      const { file } = await attach(titleWith(WITH_ADVERT), { layout, codecs: ['wvtt', 'stpp'], skipPeriods: ['#2'] });
      expect([await cuesOf(file, 1), await cuesOf(file, 2)]).toEqual([CUES, CUES]);
      expect((await checkText(file)).findings.filter(({ track }) => track !== undefined)).toEqual([]);
    },
  );

  it("each get a sidecar that counts from the period's start", async () => {
    const { file, codes } = await attach(titleWith(WITH_ADVERT), { layout: 'sidecar', skipPeriods: ['advert'] });
    const second = readFileSync(path.join(file, '../text/de/wvtt_film/period-2/track.vtt'), 'utf8');
    expect(second.match(/.*-->.*/g)).toEqual(['00:00:00.000 --> 00:00:00.996', '00:00:02.496 --> 00:00:03.496']);
    expect(codes).toEqual(['dash-sidecar-periods']);
  });

  it('each get no more of a TTML source than they show', async () => {
    const body = CUES.map(([start, end, text]) => `<p begin="${start}s" end="${end}s">${text}</p>`).join('');
    const source = fileWith(
      'film.de.ttml',
      `<tt xmlns="http://www.w3.org/ns/ttml"><body><div>${body}</div></body></tt>`,
    );
    const output = {
      inputs: [{ source }],
      layout: 'sidecar' as const,
      codecs: ['stpp' as const],
      skipPeriods: ['advert'],
    };
    const { file } = await attach(titleWith(WITH_ADVERT), output);
    expect(await cuesOf(path.join(file, '../text/de/stpp_film/period-1/track.ttml'))).toEqual([
      CUES[0],
      [3, 4.004, 'Two'],
    ]);
    expect(await cuesOf(file)).toEqual(CUES);
  });

  it('lose the track when a later job skips them', async () => {
    const title = titleWith(WITH_ADVERT);
    expect(textSets((await attach(title)).text)).toHaveLength(3);
    const { text } = await attach(title, { skipPeriods: ['advert'] });
    expect(text).toBe((await attach(titleWith(WITH_ADVERT), { skipPeriods: ['advert'] })).text);
  });

  it("override a template of the period's own, and list segments below its list", async () => {
    const inherited = template('timescale="1000" duration="2002" presentationTimeOffset="7" startNumber="9"');
    const { text } = await attach(titleWith(mpd(period(inherited + video('')))));
    expect(textSets(text)[0]).toMatch(/presentationTimeOffset="0" .* startNumber="1"/);
    const list = `<SegmentList duration="5"/>${video('<SegmentList><SegmentURL media="a"/><SegmentURL media="b"/></SegmentList>')}`;
    const listed = await attach(titleWith(mpd(period(list))));
    expect(listed.text).toContain('<SegmentURL media="text/de/wvtt_film/2.m4s"/>');
    expect(await cuesOf(listed.file)).toEqual(CUES);
  });
});

describe('the rest of the manifest', () => {
  const odd = mpd(
    period(
      video(
        FOUR_SEGMENTS,
        `\n      <!-- </AdaptationSet> é --><ContentProtection  schemeIdUri='urn:x' xmlns:c="c"><c:pssh><![CDATA[A<]]></c:pssh></ContentProtection>`,
      ),
    ),
  );

  it.each([
    [
      'CRLF, tabs and a byte-order mark',
      `\uFEFF${odd.replaceAll('\n', '\r\n').replaceAll('  ', '\t')}`,
      '\r\n\t\t\t<Label>',
    ],
    ['one line', odd.replace(/\n */g, ''), '/><Label>'],
    ['a namespace prefix', odd.replace('xmlns=', 'xmlns:d=').replace(/<(\/?)([A-Z])/g, '<$1d:$2'), '\n      <d:Label>'],
  ])('stays as it was, with %s', async (_, manifest, label) => {
    const { text } = await attach(titleWith(manifest));
    expect(withoutTextSets(text)).toBe(manifest);
    expect(text).toContain(label);
  });

  it.each([
    ['latin1', odd.replace('"1.0"', '"1.0" encoding="ISO-8859-1"'), '&#26085;&#26412;&#35486;'],
    ['utf16le', `\uFEFF${odd}`, '日本語'],
  ] as const)('keeps its encoding, %s', async (encoding, manifest, label) => {
    const { file } = await attach(titleWith(Buffer.from(manifest, encoding)), { inputs: [subtitles('film.ja.srt')] });
    const text = readFileSync(file, encoding);
    expect([withoutTextSets(text), labelsIn(text)]).toEqual([manifest, [label]]);
  });
});

describe('attaching again', () => {
  it('gives the same bytes, and keeps the order of the tracks', async () => {
    const title = titleWith();
    await attach(title);
    const { text } = await attach(title, { inputs: [subtitles('film.fr.srt')] });
    expect(labelsIn(text)).toEqual(['Deutsch', 'Français']);
    expect((await attach(title)).text).toBe(text);
  });

  it('replaces the track in every codec, and says which it no longer has', async () => {
    const title = titleWith();
    await attach(title, { codecs: ['wvtt', 'stpp'] });
    const { text, codes } = await attach(title, { inputs: [{ source: fileWith('film.de.srt', srt([1, 2, 'New'])) }] });
    expect([labelsIn(text), codes, await cuesOf(title)]).toEqual([
      ['Deutsch'],
      ['dash-codec-dropped'],
      [[1, 2, 'New']],
    ]);
  });

  it("keeps someone else's track of the same language, label and folder", async () => {
    const foreign = `\n    <AdaptationSet lang="de" mimeType="text/vtt"><Label>Deutsch</Label><Representation id="t" bandwidth="1"><BaseURL>text/de/wvtt_film/track.vtt</BaseURL></Representation></AdaptationSet>`;
    const title = titleWith(mpd(period(video() + foreign)));
    const { text, codes } = await attach(title, { layout: 'sidecar' });
    expect([labelsIn(text), codes]).toEqual([['Deutsch', 'Deutsch 2'], ['dash-label-changed']]);
    expect(filesIn(path.dirname(title))).not.toContain('text/de/wvtt_film/track.vtt');
    expect((await attach(title, { layout: 'sidecar' })).text).toBe(text);
  });

  it('says that another track is a default too', async () => {
    const title = titleWith();
    const asDefault = async (name: string): Promise<string[]> =>
      (await attach(title, { inputs: [subtitles(name, { default: true })] })).codes;
    expect([await asDefault('a.de.srt'), await asDefault('a.de.srt')]).toEqual([[], []]);
    expect(await asDefault('a.fr.srt')).toEqual(['dash-default-shared']);
  });

  it('says which of two unlabelled tracks of one language it replaces', async () => {
    const title = titleWith();
    const inputs = [subtitles(), subtitles('extra.de.srt')];
    await attach(title, { inputs });
    expect((await attach(title, { inputs })).codes).toEqual([]);
    expect((await attach(title, { inputs: inputs.slice(1) })).codes).toEqual(['track-ambiguous']);
    expect((await attach(title, { inputs: [subtitles('extra.de.srt', { label: 'Deutsch 2' })] })).codes).toEqual([]);
  });

  it('adds to a presentation that cuepack made', async () => {
    const { out } = await packaged({ inputs: [subtitles()], duration: 9 });
    const { text } = await attach(path.join(out, 'manifest.mpd'), { inputs: [subtitles('film.fr.srt'), subtitles()] });
    expect([labelsIn(text), timelinesIn(text)]).toEqual([['Deutsch', 'Français'], Array(2).fill('0+4000×2 1000×1')]);
  });

  it.each(['title', 'other'])('loses no track and no file when jobs run at once into the %s folder', async (folder) => {
    const title = titleWith();
    const outDir = path.join(title, '../..', folder);
    const labels = ['Deutsch', 'Kommentar', 'Leicht', 'Lieder'];
    const input = (label: string) => ({ source: fileWith('film.de.srt', srt([1, 2, label])), label });
    await Promise.all(labels.map((label) => attach(title, { outDir, inputs: [input(label)] })));
    const file = path.join(outDir, 'film.mpd');
    const listed = labelsIn(readFileSync(file, 'utf8'));
    expect(listed.toSorted()).toEqual(labels);
    for (const [index, label] of listed.entries()) expect(await cuesOf(file, index + 1)).toEqual([[1, 2, label]]);
  });

  it('leaves a manifest alone that was repackaged while the job ran', async () => {
    const title = titleWith();
    const changed = lasting(20, template('duration="5"'));
    const onProgress = (done: number): void => {
      if (done > 0.9) writeFileSync(title, changed);
    };
    const job = packageText(
      { inputs: [subtitles()], outputs: [{ type: 'dash', attach: title }] },
      { outDir: path.dirname(title), onProgress },
    );
    await expect(job).rejects.toMatchObject({ code: 'manifest-changed', retryable: true });
    expect(readFileSync(title, 'utf8')).toBe(changed);
  });
});

describe('refusals', () => {
  const remote = '<Period id="ad" xmlns:x="http://www.w3.org/1999/xlink" x:href="ad.xml"/>';

  it.each([
    ['manifest-live', mpd(period(), 'type="dynamic"'), {}, /live manifest/],
    ['dash-period-not-found', WITH_ADVERT, { skipPeriods: ['ad'] }, /there is: one, advert, #3/],
    ['dash-no-programme', mpd(), { skipPeriods: ['#1'] }, /no period is left/],
    ['dash-period-unusable', mpd(remote + period()), {}, /period ad is fetched from elsewhere/],
    ['dash-layout-conflict', mpd(period(FOUR_SEGMENTS + video(''))), { layout: 'number' as const }, /use timeline/],
    ['limit-duration', lasting(700_000, template('duration="100000"')), {}, /168 hours/],
    ['mpd-invalid', mpd(period(video(template('duration="2"'))), ''), {}, /how long period #1 lasts/],
    ['mpd-invalid', '#EXTM3U\n', {}, /HLS playlist/],
    ['xml-invalid', mpd().slice(0, 300), {}, /not well-formed/],
    [
      'source-not-found',
      mpd(period(video('<BaseURL>v.mp4</BaseURL><SegmentBase indexRange="0-9"/>'))),
      {},
      /no such file/,
    ],
  ])('%s names the cause and writes nothing', async (code, manifest, output, message) => {
    const title = titleWith(manifest);
    const expected = {
      code,
      message: expect.stringMatching(message) as string,
      input: expect.stringMatching(/film\.mpd|v\.mp4/) as string,
    };
    await expect(attach(title, output)).rejects.toMatchObject(expected);
    expect([filesIn(path.dirname(title)), readFileSync(title, 'utf8')]).toEqual([['film.mpd'], manifest]);
  });

  it('do not include a remote period that is skipped', async () => {
    const { text } = await attach(titleWith(mpd(remote + period())), { skipPeriods: ['ad'] });
    expect(timelinesIn(text)).toEqual(['0+60060×4']);
  });
});

describeNeeding(['corpus', 'xmllint'], 'an attached manifest', () => {
  it('is still valid, with the text before what must follow the sets', async () => {
    const title = titleWith(mpd(`<BaseURL>https://cdn/a/</BaseURL>${period(`${video()}<Subset contains="1"/>`)}`));
    for (const folder of ['other', 'title']) {
      const { file } = await attach(title, { outDir: path.join(title, '../..', folder) });
      expect(() => validate(file)).not.toThrow();
    }
  });
});

describe("the title's profile", () => {
  const WHOLE_FILE = '<BaseURL>v.webm</BaseURL><SegmentBase/>';
  it.each([
    ['isoff-on-demand', WHOLE_FILE, 'timeline', true],
    ['isoff-on-demand', WHOLE_FILE, 'single-file', false],
    ['isoff-on-demand', FOUR_SEGMENTS, 'timeline', false],
    ['isoff-on-demand:2011,urn:mpeg:dash:profile:isoff-live', WHOLE_FILE, 'timeline', false],
    ['isoff-live', FOUR_SEGMENTS, 'single-file', true],
    ['isoff-live', FOUR_SEGMENTS, 'sidecar', false],
  ] as const)('is a warning only where the text alone is outside it: %#', async (profile, segments, layout, warns) => {
    const manifest = lasting(8, segments).replace('full', profile).replace('video/mp4', 'video/webm');
    expect((await attach(titleWith(manifest), { layout })).codes.includes('dash-outside-profile')).toBe(warns);
  });
});
