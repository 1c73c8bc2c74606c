import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { placeCues } from '../../../src/formats/ttml/layout.js';
import { readTtml } from '../../../src/formats/ttml/read.js';
import { renderTtml } from '../../../src/formats/ttml/rendition.js';
import { writeTtml } from '../../../src/formats/ttml/write.js';
import type { Area } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds } from '../../../src/model/time.js';
import { trackOf } from '../../conformance/ttml.js';
import { nodesOf, paragraphsAt, readWithImsc, regionsAt, styleOf } from '../../support/imsc.js';
import { cue, readContext, timed, track, warningCodes } from '../../support/tracks.js';
import { IMAGE_CUES, STYLED_CUES, ttml } from '../../support/ttml.js';

describe('TTML from cues', () => {
  const text = writeTtml(track(STYLED_CUES), new Diagnostics());

  it('gives imsc the same text, style and place, without a complaint', () => {
    const complaints: string[] = [];
    const document = readWithImsc(text, complaints);
    expect([complaints, paragraphsAt(document, 0.9), paragraphsAt(document, 1)]).toEqual([
      [],
      [],
      ['a <b> & c\n\n  d'],
    ]);
    const [region] = regionsAt(document, 3);
    const span = nodesOf(region!).find((node) => node.text === 'loud')!;
    expect(['color', 'fontWeight', 'textDecoration'].map((name) => styleOf(span, name))).toEqual([
      [255, 0, 0, 255],
      'bold',
      ['underline', 'lineThrough'],
    ]);
    expect(styleOf(span, 'fontSize')).toMatchObject({ rh: expect.closeTo(0.075) as number });
    expect(styleOf(region!, 'origin')).toMatchObject({ w: { rw: 0.1 }, h: { rh: 0.2 } });
    expect(styleOf(regionsAt(document, 5)[0]!, 'writingMode')).toBe('tbrl');
  });

  it.each([
    ['text', STYLED_CUES],
    ['images', IMAGE_CUES],
  ])('reads back as the same %s', async (_, cues) => {
    const context = readContext();
    const subtitles = await readTtml(writeTtml(track(cues), context.diagnostics), context);
    expect(subtitles.cues.map(({ sourceLine, ...rest }) => rest)).toEqual(cues);
    expect(warningCodes(context.diagnostics)).toEqual([]);
  });

  it('preserves a lone space between styles, which Shaka Player would drop', () => {
    const spaced = cue(0, 1, '', { lines: [[{ text: 'a', italic: true }, { text: ' ' }, { text: 'b', bold: true }]] });
    expect(writeTtml(track([spaced]), new Diagnostics())).toMatch(/<p [^>]*xml:space="preserve".*>&#32;</);
  });

  it('warns once of each thing that it cannot say', () => {
    const diagnostics = new Diagnostics();
    const lossy = cue(0, 1, '', {
      lines: [
        [
          { text: 'a\x07', blink: true },
          { text: 'b', karaoke: fromSeconds(0.5) },
        ],
      ],
    });
    expect(paragraphsAt(readWithImsc(writeTtml(track([lossy, lossy]), diagnostics)), 0)).toEqual(['ab', 'ab']);
    expect(warningCodes(diagnostics)).toEqual(['feature-lost', 'control-characters-dropped', 'feature-lost']);
  });
});

describe('regions', () => {
  const overlap = (a: Area, b: Area): boolean =>
    Math.min(a.left + a.width, b.left + b.width) - Math.max(a.left, b.left) > 1e-6 &&
    Math.min(a.top + a.height, b.top + b.height) - Math.max(a.top, b.top) > 1e-6;

  it('keeps two cues in their places when only their rooms overlap', () => {
    const area = { left: 0, top: 0.1, width: 1, height: 0.9 };
    const [upper, lower] = placeCues([cue(0, 2, 'a', { placement: { area, anchor: 'top' } }), cue(1, 3, 'b')]);
    expect([upper!.region.area.top, lower!.region.area.top + lower!.region.area.height]).toEqual([
      0.1,
      expect.closeTo(0.95),
    ]);
    expect([upper!.isDisplaced, lower!.isDisplaced, overlap(upper!.region.area, lower!.region.area)]).toEqual([
      false,
      false,
      false,
    ]);
  });

  it('never shows more than four, or one over another', () => {
    const tenth = fc.integer({ min: 1, max: 9 }).map((value) => value / 10);
    const area = fc.record({ left: tenth, top: tenth, width: tenth, height: tenth });
    const any = fc
      .tuple(fc.nat(6), fc.option(area, { nil: undefined }))
      .map(([start, at]) => cue(start, start + 3, 'text', { placement: { area: at } }));
    const property = fc.property(fc.array(any, { minLength: 8, maxLength: 20 }), (cues) => {
      const placed = placeCues(cues.sort((a, b) => a.start - b.start));
      return placed.every(({ start: now }) => {
        const regions = [
          ...new Set(placed.filter(({ start, end }) => start <= now && now < end).map(({ region }) => region)),
        ];
        return regions.length <= 4 && regions.every((a) => regions.every((b) => a === b || !overlap(a.area, b.area)));
      });
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('TTML from TTML', () => {
  it('turns time codes into media time from the start of the programme, which is not subtracted again', async () => {
    const source = ttml(
      '<p begin="09:59:50:00" end="09:59:55:00">clock</p><p begin="10:00:01:05" end="10:00:03:00" tts:textOutline="5%">a</p>',
      {
        root: 'ttp:timeBase="smpte" ttp:frameRate="25" ttp:markerMode="discontinuous"',
        head: '<metadata><ebuttm:documentStartOfProgramme>10:00:00:00</ebuttm:documentStartOfProgramme></metadata>',
      },
    );
    const { native } = await readTtml(source, readContext());
    const text = writeTtml(track([], { native, shift: fromSeconds(-36_000), language: 'de' }), new Diagnostics());
    expect(readWithImsc(text).getMediaTimeEvents()).toEqual([0, 1.2, 3]);
    const again = await readTtml(text, readContext());
    expect([timed(again.cues), again.programmeStart, again.language, again.nativeOnly]).toEqual([
      [[1.2, 3, 'a']],
      undefined,
      'de',
      ['text outline'],
    ]);
  });
});

it('stacks rows that are too close from the top down, in a region that holds the widest', () => {
  const row = (top: number, text: string) =>
    cue(1, 2, text, { placement: { area: { left: 0, top, width: 1, height: 1 - top }, anchor: 'top' } });
  const placed = placeCues([row(0.85, 'Oh'), row(0.8, 'a'.repeat(32))]);
  expect(placed.map((each) => each.cue.lines[0]![0]!.text.length)).toEqual([32, 2]);
  const [first, second] = placeCues([row(0.8, 'Oh'), row(0.85, 'a'.repeat(32))]);
  expect(second!.region).toBe(first!.region);
  expect(first!.region.area).toMatchObject({ top: 0.8, height: 0.1125, width: expect.closeTo(0.7, 1) as number });
});

describe('TTML from TTML', () => {
  const rendered = async (content: string, root = '') =>
    renderTtml(trackOf(await readTtml(ttml(content, { root }), readContext())), new Diagnostics());

  it('ends where the programme was cut', async () => {
    const rendition = await rendered('<p begin="1s" end="9s">a</p><p begin="2s">b</p><p begin="6s" end="7s">c</p>');
    const document = readWithImsc(rendition.whole({ start: fromSeconds(0), end: fromSeconds(5) }));
    expect([4.9, 5, 6].map((time) => paragraphsAt(document, time))).toEqual([['a', 'b'], [], []]);
  });

  it.each([
    ['imsc1/text', '', 'im1t', ['imsc1/text']],
    ['imsc1/image', '', 'im1t', ['imsc1/text']],
    ['imsc1/text', 'tts:textShadow="1% 1%"', 'im2t', ['imsc1.1/text']],
    ['imsc1/text', 'tts:textOutline="black 5% 0%"', 'im1t', ['imsc1/text']],
    ['imsc1/text', 'tts:textOutline="black 5% 2%"', undefined, null],
    ['imsc1/text', 'tts:textAlign="justify"', undefined, null],
  ])('that claims %s and has %j is %s, and claims only that', async (claim, style, profile, claims) => {
    const root = `ttp:profile="http://www.w3.org/ns/ttml/profile/${claim}"`;
    const rendition = await rendered(`<p begin="1s" end="2s" ${style}>a</p>`, root);
    expect([rendition.profile, rendition.whole().match(/imsc1[.\d]*\/\w+/g)]).toEqual([profile, claims]);
  });
});
