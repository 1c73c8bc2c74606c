import path from 'node:path';
import { describe, expect, it } from 'vitest';
import type { ReadContext } from '../../../src/formats/format.js';
import { readTtml } from '../../../src/formats/ttml/read.js';
import { readText } from '../../../src/index.js';
import { fromSeconds, OPEN_END } from '../../../src/model/time.js';
import { PAL_RATE } from '../../../src/model/timecode.js';
import { fileWith } from '../../support/jobs.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';
import { greyPng, ttml } from '../../support/ttml.js';

async function read(text: string, more: Partial<ReadContext> = {}) {
  const context = readContext('film.ttml', more);
  const subtitles = await readTtml(text, context);
  return { ...subtitles, codes: warningCodes(context.diagnostics), warnings: context.diagnostics.warnings };
}

const shown = (content: string, attributes = ''): string => `<p begin="1s" end="2s" ${attributes}>${content}</p>`;
const NTSC = 'ttp:frameRate="30" ttp:frameRateMultiplier="1000 1001"';

describe('TTML times', () => {
  it.each([
    ['', '01:02:03.5', 3723.5],
    ['', '0:00:01,25', 1.25],
    ['', '0:1:2.5', 62.5],
    ['', '1:02.5', 62.5],
    ['', '1.5h', 5400],
    ['', '250ms', 0.25],
    ['ttp:tickRate="10000000"', '15000000t', 1.5],
    ['', '3t', 3],
    ['ttp:frameRate="25" ttp:subFrameRate="2"', '100t', 2],
    ['ttp:frameRate="25" ttp:subFrameRate="2"', '00:00:01:05.1', 1.22],
    [NTSC, '30f', 1.001],
    [NTSC, '01:00:00:15', 3600.5005],
    [`${NTSC} ttp:timeBase="smpte"`, '01:00:00:00', 3603.6],
    [`${NTSC} ttp:timeBase="smpte" ttp:dropMode="dropNTSC"`, '01:00:00:00', (107_892 * 1001) / 30_000],
    [`${NTSC} ttp:timeBase="smpte" ttp:dropMode="dropNTSC"`, '00:01:00:02', 60.06],
    [`${NTSC} ttp:timeBase="smpte" ttp:dropMode="dropPAL"`, '00:02:00:04', 120.12],
    ['ttp:timeBase="clock"', '20:15:00', 72_900],
  ])('with %s reads %s', async (root, begin, seconds) => {
    const { cues, codes } = await read(ttml(`<p begin="${begin}" dur="1s">a</p>`, { root }));
    expect([cues[0]!.start, cues[0]!.end, codes]).toEqual([fromSeconds(seconds), fromSeconds(seconds + 1), []]);
  });

  it("takes the job's frame rate where the document has none, and says when it guesses", async () => {
    const text = ttml('<p begin="00:00:01:15" end="2s">a</p>');
    const [given, guessed] = [await read(text, { frameRate: PAL_RATE }), await read(text)];
    expect([timed(given.cues), given.frameRate, given.codes]).toEqual([[[1.6, 2, 'a']], PAL_RATE, []]);
    expect([timed(guessed.cues), guessed.codes]).toEqual([[[1.5, 2, 'a']], ['frame-rate-assumed']]);
  });

  //  div  [10.............16)
  //  a    [10..12)
  //  b            [13.........18) cut by the div
  it('places a sequence and cuts it at the end of its parent', async () => {
    const content = '<div begin="10s" dur="6s" timeContainer="seq"><p dur="2s">a</p><p begin="1s" dur="5s">b</p></div>';
    expect(timed((await read(ttml(content))).cues)).toEqual([
      [10, 12, 'a'],
      [13, 16, 'b'],
    ]);
  });

  it('makes a cue of each state of a paragraph with timed spans and sets', async () => {
    const content = '<p begin="1s" end="5s">a <span begin="1s">b<set begin="2s" tts:display="none"/></span></p>';
    expect(timed((await read(ttml(content))).cues)).toEqual([
      [1, 2, 'a'],
      [2, 4, 'a b'],
      [4, 5, 'a'],
    ]);
  });

  it('takes time codes as labels, not as offsets from the parent', async () => {
    const content = '<p begin="10:00:01:00" end="10:00:03:00"><span begin="10:00:02:00">a</span></p>';
    const { cues } = await read(ttml(content, { root: 'ttp:timeBase="smpte" ttp:frameRate="25"' }));
    expect(timed(cues)).toEqual([[36_002, 36_003, 'a']]);
  });

  it.each([
    ['23:59:50:00', 8],
    ['00:00:00:00', 0],
  ])('counts time codes on past midnight, from a programme start of %s', async (start, first) => {
    const head = `<metadata><ebuttm:documentStartOfProgramme>${start}</ebuttm:documentStartOfProgramme></metadata>`;
    const content = '<p begin="23:59:58:00" end="00:00:01:00">a</p><p begin="00:00:05:00" dur="00:00:01:00">b</p>';
    const root = 'ttp:timeBase="smpte" ttp:frameRate="25"';
    const { cues } = await readText(fileWith('film.ttml', ttml(content, { head, root })));
    const midnight = first === 0 ? 0 : 10;
    expect(cues.map((cue) => [cue.start, cue.end])).toEqual([
      [first, midnight + 1],
      [midnight + 5, midnight + 6],
    ]);
  });

  it('reads a decimal frame rate as the rate that it names', async () => {
    const root = 'ttp:timeBase="smpte" ttp:frameRate="23.976"';
    const { cues, codes, native } = await read(ttml('<p begin="01:00:00:00" end="01:00:01:00">a</p>', { root }));
    expect([timed(cues), codes]).toEqual([[[3603.6, 3604.601, 'a']], ['ttml-frame-rate-decimal']]);
    expect(native).toMatchObject({ attributes: { 'ttp:frameRate': '24', 'ttp:frameRateMultiplier': '1000 1001' } });
  });

  it.each([
    ['ttp:frameRate="30" ttp:dropMode="dropNTSC"', '01:00:00:00', 3599.9964, 'ttml-frame-rate-mended'],
    ['ttp:frameRate="30"', '01:00:00;00', 3599.9964, 'ttml-frame-rate-mended'],
    ['ttp:frameRate="25" ttp:dropMode="dropNTSC"', '01:00:00:00', 3600, 'ttml-frame-rate-mended'],
    ['ttp:frameRate="30" ttp:frameRateMultiplier="1001 1000"', '01:00:00:00', 3603.6, 'ttml-frame-rate-mended'],
    ['ttp:frameRate="29"', '01:00:00:00', 3603.6, 'ttml-frame-rate-decimal'],
    ['ttp:frameRate="25" dropMode="nonDrop"', '01:00:00:00', 3600, 'ttml-attribute-unknown'],
  ])('does not drift with %s', async (root, begin, seconds, code) => {
    const { cues, codes } = await read(ttml(`<p begin="${begin}">a</p>`, { root: `ttp:timeBase="smpte" ${root}` }));
    expect([cues[0]!.start, codes]).toEqual([fromSeconds(seconds), [code]]);
  });

  it.each([NTSC, 'ttp:timeBase="smpte" ttp:frameRate="30" ttp:frameRateMultiplier="999 1000" ttp:dropMode="dropNTSC"'])(
    "counts the job's programme start as the document's own times with %s",
    async (root) => {
      const source = fileWith('film.ttml', ttml('<p begin="01:00:00:15" dur="9s">a</p>', { root }));
      expect(await readText({ source, programmeStart: '01:00:00:15' })).toMatchObject({
        cues: [{ start: 0, end: 9 }],
        warnings: [],
      });
    },
  );

  it("says when the job's frame rate is not used, and when time code has fractions", async () => {
    const text = ttml('<p begin="00:00:01.5" end="00:00:02:00">a</p>', { root: `${NTSC} ttp:timeBase="smpte"` });
    expect((await read(text, { frameRate: PAL_RATE })).codes).toEqual(['ttml-time-not-timecode', 'frame-rate-ignored']);
  });

  it('reads names in any letter case', async () => {
    const content = '<P Begin="20t" END="30t" tts:FontStyle="italic">a<BR/>b</P>';
    const { cues, codes } = await read(ttml(content, { root: 'ttp:tickrate="10"' }));
    expect([timed(cues), cues[0]!.lines[0]![0]!.italic, codes]).toEqual([[[2, 3, 'a\nb']], true, []]);
  });

  it('flags a start of programme that is after most subtitles', async () => {
    const head = '<metadata><ebuttm:documentStartOfProgramme>5s</ebuttm:documentStartOfProgramme></metadata>';
    const found = await read(ttml(`${shown('a').repeat(2)}<p begin="6s" end="7s">b</p>`, { head }));
    expect([found.programmeStart, found.codes]).toEqual([fromSeconds(5), ['programme-start-implausible']]);
  });

  it('leaves text without an end open', async () => {
    expect((await read(ttml('<p begin="1s">a</p>'))).cues[0]!.end).toBe(OPEN_END);
  });

  it("reads EBU-TT's start of programme, unless it would leave nothing", async () => {
    const document = (start: string): string =>
      ttml('<p begin="10:00:01:00" end="10:00:02:00">a</p>', {
        root: 'ttp:timeBase="smpte" ttp:frameRate="25"',
        head: `<metadata><ebuttm:documentStartOfProgramme>${start}</ebuttm:documentStartOfProgramme></metadata>`,
      });
    expect((await read(document('10:00:00:00'))).programmeStart).toBe(fromSeconds(36_000));
    const late = await read(document('11:00:00:00'));
    expect([late.programmeStart, late.codes]).toEqual([undefined, ['programme-start-implausible']]);
  });
});

describe('TTML text and style', () => {
  it('collapses white space, except where it is preserved', async () => {
    const { cues } = await read(
      ttml(shown('\n a <span> b </span>\t<br/> c\u00A0 ') + shown(' a  b\nc', 'xml:space="preserve"')),
    );
    expect(timed(cues).map(([, , text]) => text)).toEqual(['a b\nc\u00A0\n a  b\nc']);
  });

  it('resolves chained, nested, inherited and inline styles', async () => {
    const head =
      '<styling><style xml:id="a" tts:color="red" tts:fontStyle="italic"/><style xml:id="b" style="a" tts:color="#00ff0080"/></styling>' +
      '<layout><region xml:id="r" tts:origin="192px 3c" tts:extent="50% 20rh" tts:displayAlign="center"><style tts:fontWeight="bold"/></region></layout>';
    const content = 'one<span tts:fontStyle="normal" tts:fontSize="200%" tts:backgroundColor="rgb(0,0,255)">2</span>';
    const { cues } = await read(
      ttml(shown(content, 'region="r" style="b" tts:textAlign="end"'), { head, root: 'tts:extent="1920px 1080px"' }),
    );
    expect(cues[0]!.placement).toEqual({
      area: { left: 0.1, top: 0.2, width: 0.5, height: 0.2 },
      align: 'end',
      anchor: 'middle',
    });
    expect(cues[0]!.lines[0]).toEqual([
      { text: 'one', bold: true, italic: true, color: 0x00ff0080 },
      { text: '2', bold: true, color: 0x00ff0080, background: 0x0000ffff, fontScale: 2 },
    ]);
  });

  it.each([
    ['center', 0.25, 0.4],
    ['bottom', 0.25, 0.8],
    ['25% 50%', 0.125, 0.4],
    ['bottom 10rh right', 0.5, 0.7],
    ['right 20% top 25%', 0.4, 0.2],
  ])('places a region at tts:position="%s"', async (position, left, top) => {
    const head = `<layout><region xml:id="r" tts:extent="50% 20%" tts:position="${position}"/></layout>`;
    expect((await read(ttml(shown('a', 'region="r"'), { head }))).cues[0]!.placement!.area).toMatchObject({
      left,
      top,
    });
  });

  it('places a paragraph that has an origin of its own', async () => {
    const { cues } = await read(ttml(shown('a', 'tts:origin="10% 70%" tts:extent="60% 10%"')));
    expect(cues[0]!.placement!.area).toEqual({ left: 0.1, top: 0.7, width: 0.6, height: 0.1 });
  });

  it('takes double height as ordinary where most text has it', async () => {
    const { cues } = await read(ttml(shown('<span tts:fontSize="1c 2c">most of the text</span>') + shown('rare')));
    expect(cues[0]!.lines.map((line) => line[0]!.fontScale)).toEqual([undefined, 0.5]);
  });

  it('reads the namespaces and the id of the DFXP drafts', async () => {
    const text =
      '<tt xmlns="http://www.w3.org/2006/04/ttaf1" xmlns:s="http://www.w3.org/2006/04/ttaf1#style"><head><styling>' +
      '<style id="1" s:color="Yellow"/></styling></head><body><p style="1" begin="1s" dur="1s">a</p></body></tt>';
    expect((await read(text)).cues[0]!.lines).toEqual([[{ text: 'a', color: 0xffff00ff }]]);
  });

  it("keeps the text and the style of HTML's tags", async () => {
    const { cues, codes } = await read(ttml(shown('<i>a<B>b</B></i><font color="red">c</font>')));
    expect(cues[0]!.lines[0]).toEqual([
      { text: 'a', italic: true },
      { text: 'b', italic: true, bold: true },
      { text: 'c', color: 0xff0000ff },
    ]);
    expect(codes).toEqual(['ttml-html-tag']);
  });

  it.each(['<span tts:ruby="text">b</span>', '<span tts:ruby="container"><span tts:ruby="text">b</span></span>'])(
    'shows ruby text that has no base: %s',
    async (ruby) => {
      expect(timed((await read(ttml(shown(`a${ruby}`)))).cues)).toEqual([[1, 2, 'ab']]);
    },
  );

  it('warns of translations that would show together, and not of a change of language', async () => {
    const german = async (times: string): Promise<string[]> =>
      (await read(ttml(`<div>${shown('a')}</div><div xml:lang="de"><p ${times}>b</p></div>`))).codes;
    expect([await german('begin="1s" end="2s"'), await german('begin="2s" end="3s"')]).toEqual([
      ['ttml-several-languages'],
      [],
    ]);
  });

  it('names a style that it does not know as lost to other formats', async () => {
    expect((await read(ttml(shown('a', 'tts:backgroundImage="a.png"')))).nativeOnly).toEqual([
      'the style tts:backgroundImage',
    ]);
  });

  it.each(['tts:origin="10% 10%" tts:extent="0% 0%"', 'tts:origin="120% 10%" tts:extent="50% 50%"'])(
    'leaves the place to the player, and says so, where there is no room at %s',
    async (place) => {
      const { cues, nativeOnly } = await read(ttml(shown('a', place)));
      expect(cues.map(({ placement }) => placement)).toEqual([{ align: 'start', anchor: 'top' }]);
      expect(nativeOnly).toEqual(['a region with no room in the picture']);
    },
  );

  it('names what only TTML keeps, and tells the language and the role', async () => {
    const subtitles = await read(
      ttml(shown('a', 'tts:textOutline="black 5%" tts:padding="0px" itts:forcedDisplay="true"')),
    );
    expect(subtitles).toMatchObject({ nativeOnly: ['text outline'], language: 'en', role: 'forced' });
  });
});

describe('faulty TTML', () => {
  const head = '<layout><region xml:id="r"/><region xml:id="other"/></layout>';

  it.each([
    ['<p region="r" begin="soon" end="2s">a</p>', 'ttml-time-invalid', 0],
    ['<p region="r" begin="3s" end="2s">a</p>', 'cue-reversed', 0],
    ['<p region="r" begin="2s" end="2s">a</p>', 'cue-zero-length', 0],
    [shown(' ', 'region="r"'), 'cue-empty', 0],
    [shown('a', 'region="r" tts:display="none"'), 'ttml-never-shown', 0],
    ['<div end="1s"><p region="r" begin="2s">a</p></div>', 'ttml-never-shown', 0],
    ['<x:p xmlns:x="urn:x">a</x:p>', 'ttml-element-unknown', 0],
    ['<div>a</div>', 'ttml-text-misplaced', 0],
    [shown('a<span region="r">b</span>'), 'ttml-no-region', 1],
    [shown('a <span begin="1s" end="2s">b</span>', 'region="r"'), 'ttml-never-shown', 1],
    [shown('a <span tts:display="none">b</span>', 'region="r"'), 'ttml-never-shown', 1],
    [shown('a <span region="other">b</span>', 'region="r"'), 'ttml-never-shown', 1],
    ['<p region="r" start="1s" end="2s">a</p>', 'ttml-attribute-unknown', 1],
    [shown('a', 'region="r" condition="false"'), 'ttml-condition-ignored', 1],
    [shown('a', 'region="r" smpte:backgroundImage="a.png"'), 'ttml-image-misplaced', 1],
    [shown('a'), 'ttml-region-missing', 1],
    [shown('a', 'region="q"'), 'ttml-region-unknown', 1],
    [shown('a', 'region="r" style="s"'), 'ttml-style-unknown', 1],
    [shown('a', 'region="r" tts:color="reddish"'), 'ttml-style-invalid', 1],
  ])('warns of %s with its line', async (content, code, kept) => {
    const { cues, warnings } = await readText(
      fileWith('film.ttml', ttml(`${content}\n${shown('z', 'region="r"')}`, { head })),
    );
    expect(warnings).toMatchObject([{ code, line: 2 }]);
    expect(new Set(cues.flatMap(({ text }) => text.split('\n'))).size).toBe(kept + 1);
  });

  const spans = Array.from({ length: 4000 }, (_, index) => `<span begin="${index}s">a</span>`).join(' ');
  it.each([
    ['ttml-root-invalid', '<html/>'],
    ['xml-invalid', '<tt>'],
    ['xml-invalid', `My film\n${ttml('')}`],
    ['ttml-parameter-invalid', ttml('', { root: 'ttp:frameRate="12.5"' })],
    [
      'ttml-style-loop',
      ttml('', { head: '<styling><style xml:id="a" style="b"/><style xml:id="b" style="a"/></styling>' }),
    ],
    ['ttml-resource-missing', ttml('<div smpte:backgroundImage="#a"/>')],
    ['ttml-resource-invalid', ttml('<div smpte:backgroundImage="data:image/png;base64,AAAA"/>')],
    [
      'ttml-resource-invalid',
      ttml(`<div smpte:backgroundImage="data:;base64,${greyPng(9, 9).toString('base64', 0, 50)}"/>`),
    ],
    ['source-not-found', ttml('<div smpte:backgroundImage="a.png"/>')],
    ['limit-cues-on-screen', ttml(shown('a').repeat(257))],
    ['limit-paragraph-changes', ttml(`<p>${spans}</p>`)],
  ])('refuses a document with %s', async (code, text) => {
    await expect(read(text)).rejects.toMatchObject({ code, input: 'film.ttml', line: expect.any(Number) as number });
  });

  it("refuses an image outside the document's folder", async () => {
    const folder = path.basename(path.dirname(fileWith('a.png', greyPng(1, 1))));
    const file = fileWith('film.ttml', ttml(`<div end="1s" smpte:backgroundImage="../${folder}/a.png"/>`));
    await expect(readText(file)).rejects.toThrow(/folder/);
  });
});

describe('paragraphs that share a place', () => {
  const head =
    '<layout><region xml:id="a" tts:origin="10% 70%" tts:extent="80% 20%"/><region xml:id="b" tts:extent="80% 20%"/></layout>';
  const p = (begin: number, end: number, text: string, region = ''): string =>
    `<p begin="${begin}s" end="${end}s" ${region && `region="${region}"`}>${text}</p>`;

  //  upper     [2...4)
  //  lower  [1.........5)[5..6)
  it('are one cue for each stretch, in the order of the document', async () => {
    const content = p(2, 4, 'upper', 'a') + p(1, 5, 'lower', 'a') + p(5, 6, 'next', 'a') + p(1, 5, 'apart', 'b');
    expect(timed((await read(ttml(content, { head }))).cues)).toEqual([
      [1, 2, 'lower'],
      [2, 4, 'upper\nlower'],
      [4, 5, 'lower'],
      [5, 6, 'next'],
      [1, 5, 'apart'],
    ]);
  });

  it('stay apart, with a warning, where joining would multiply the text', async () => {
    const content = Array.from({ length: 200 }, (_, index) => p(index, index + 200, 'a'.repeat(300), 'a')).join('');
    const { cues, codes } = await read(ttml(content, { head }));
    expect([cues.length, codes]).toEqual([200, ['ttml-paragraphs-apart']]);
  });

  it('are joined without a region only where their times are equal', async () => {
    expect(timed((await read(ttml(p(1, 3, 'one') + p(1, 3, 'two') + p(2, 4, 'late')))).cues)).toEqual([
      [1, 3, 'one\ntwo'],
      [2, 4, 'late'],
    ]);
  });
});

it('refuses a document whose timing hides every paragraph', async () => {
  const source = fileWith('hidden.ttml', ttml('<div begin="0s" end="1s"><p begin="5s" end="6s">a</p></div>'));
  await expect(readText(source)).rejects.toMatchObject({ code: 'all-cues-lost', line: 2 });
});
