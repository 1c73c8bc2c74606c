import { describe, expect, it } from 'vitest';
import { decodeStpp } from '../../../src/codecs/stpp/decode.js';
import { encodeStpp } from '../../../src/codecs/stpp/encode.js';
import { readTtml } from '../../../src/formats/ttml/read.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../src/model/sample.js';
import { flicks, fromSeconds } from '../../../src/model/time.js';
import type { TextTrack } from '../../../src/model/track.js';
import { partsOf, trackOf } from '../../conformance/ttml.js';
import { paragraphsAt, readWithImsc } from '../../support/imsc.js';
import { cue, edges, readContext, timed, track, warningCodes } from '../../support/tracks.js';
import { greyPng, IMAGE_CUES, storedStpp, STYLED_CUES, ttml } from '../../support/ttml.js';

const native = async (text: string): Promise<TextTrack> => trackOf(await readTtml(text, readContext()));
const documents = ({ samples }: StoredTrack): string[] => samples.map((sample) => partsOf(sample)[0]!.toString());
const words = (stored: StoredTrack): string[][] => documents(stored).map((text) => text.match(/\b[A-C](?=<)/g) ?? []);
const PNG = `data:image/png;base64,${greyPng(2, 2).toString('base64')}`;

describe('encodeStpp', () => {
  //  segments  |0-------|4-------|8-------|12
  //  A           [1..3)
  //  B             [2.......6)
  it.each([
    ['cues', () => Promise.resolve(track([cue(1, 3, 'A'), cue(2, 6, 'B')]))],
    ['paragraphs', () => native(ttml('<p begin="1s" end="3s">A</p><p begin="2s" end="6s">B</p>'))],
    [
      'spans',
      () => native(ttml('<p><span begin="1s" end="3s">A</span></p><p><span begin="2s" end="6s">B</span><br/></p>')),
    ],
  ])('gives each segment one document, in track time, with just the %s that show in it', async (_, source) => {
    const stored = storedStpp(await source(), edges(0, 4, 8, 12));
    expect(stored.samples.map(({ start, end }) => [start, end])).toEqual(
      [
        [0, 4],
        [4, 8],
        [8, 12],
      ].map((times) => times.map(fromSeconds)),
    );
    expect(words(stored)).toEqual([['A', 'B'], ['B'], []]);
    const second = readWithImsc(documents(stored)[1]!);
    expect([4, 6].map((time) => paragraphsAt(second, time).join('').trim())).toEqual(['B', '']);
    expect(documents(stored)[2]).not.toContain('<p');
  });

  it('ends open text with the programme, since dash.js drops what has no end', async () => {
    const [text] = documents(storedStpp(await native(ttml('<p>A</p>')), edges(0, 4, 8)));
    expect(readWithImsc(text!).getMediaTimeEvents()).toEqual([0, 8]);
  });

  it.each([
    ['cues', () => Promise.resolve(track([cue(1, 20, 'A')]))],
    ['paragraphs', () => native(ttml('<p begin="1s" end="20s">A<span begin="4s">B</span></p>'))],
  ])('cuts %s to the first and last edges of the plan', async (_, source) => {
    const [text] = documents(storedStpp(await source(), edges(6, 8, 10)));
    expect(readWithImsc(text!).getMediaTimeEvents().filter(Boolean)).toEqual([6, 10]);
  });

  const region = (id: string, origin: string, more = ''): string =>
    `<region xml:id="${id}" tts:origin="${origin}" tts:extent="50% 10%" ${more}/>`;
  const inRegions = (ids: string[], step = 0): string =>
    ids.map((id, index) => `<p region="${id}" begin="${1 + index * step}s" dur="1s">a</p>`).join('');
  const five = ['a', 'b', 'c', 'd', 'e'];
  it.each([
    [region('a', '0% 0%') + region('b', '0% 5%'), inRegions(['a', 'b']), '"a" and "b" overlap at 00:00:01.000'],
    [region('a', '0% 0%', 'tts:backgroundColor="red"') + region('b', '0% 5%'), inRegions(['b']), '"a" and "b" overlap'],
    [region('a', '60% 0%'), inRegions(['a']), '"a" reaches outside the picture'],
    [five.map((id, index) => region(id, `0% ${index}0%`)).join(''), inRegions(five), '5 regions are shown at once'],
    [five.map((id) => region(id, '0% 0%')).join(''), inRegions(five, 1), undefined],
    [region('a', '0% 0%') + region('b', '0% 10%') + region('unused', '90% 0%'), inRegions(['a', 'b']), undefined],
  ])("claims IMSC only where the regions keep IMSC's rules (%#)", async (regions, content, fault) => {
    const diagnostics = new Diagnostics();
    const source = await native(ttml(content, { head: `<layout>${regions}</layout>` }));
    expect(encodeStpp(source, edges(0, 8), diagnostics).codecs).toBe(fault ? 'stpp.ttml' : 'stpp.ttml.im1t');
    expect(diagnostics.warnings.map(({ message }) => message)).toEqual(fault ? [expect.stringContaining(fault)] : []);
  });

  it("leaves a paragraph's notes out, since Shaka Player would show them", async () => {
    const source = await native(ttml('<p end="1s"><metadata><ttm:desc>B</ttm:desc></metadata>A</p>'));
    expect(words(storedStpp(source, edges(0, 4)))).toEqual([['A']]);
  });

  it('writes the sample entry of ISO/IEC 14496-12, 12.6.3', () => {
    const entry = Buffer.from(encodeStpp(track([]), edges(0, 4), new Diagnostics()).descriptions[0]!);
    const namespaces = ['', '#parameter', '#styling'].map((part) => `http://www.w3.org/ns/ttml${part}`).join(' ');
    expect(entry.readUInt32BE(0)).toBe(entry.length);
    expect(entry.toString('latin1', 4)).toBe(
      `stpp\0\0\0\0\0\0\0\x01${namespaces}\0\0\0\0\0\0\x2Dmime\0\0\0\0application/ttml+xml;codecs=im1t\0`,
    );
  });

  it.each([
    ['.im1t', '<p>a</p>', ''],
    ['.im2t', '<p tts:textShadow="1% 1%">a</p>', 'ttp:profile="http://www.w3.org/ns/ttml/profile/imsc1/text"'],
    ['.im2t', '<p tts:fontSize="5rh">a</p>', ''],
    ['.im2t', '<p>a</p>', 'ttp:contentProfiles="http://www.w3.org/ns/ttml/profile/imsc1.1/text"'],
    ['.im1t', '<p tts:fontSize="20px" tts:color="#00001c">a</p>', 'tts:extent="640px 480px"'],
    ['.im1i', `<div smpte:backgroundImage="${PNG}"/>`, ''],
    ['.im2i', `<image src="${PNG}" type="image/png"/>`, ''],
    ['', '<p tts:fontSize="20px">a</p>', ''],
    ['', '<p tts:fontSize="1c 2c">a</p>', ''],
    ['', `<p>a</p><div smpte:backgroundImage="${PNG}"/>`, ''],
  ])('signals stpp.ttml%s for %s %s', async (profile, content, root) => {
    const diagnostics = new Diagnostics();
    expect(encodeStpp(await native(ttml(content, { root })), edges(0, 4), diagnostics).codecs).toBe(
      `stpp.ttml${profile}`,
    );
    expect(warningCodes(diagnostics)).toEqual(profile ? [] : ['ttml-not-imsc']);
  });

  it('puts the images that show in a segment after its document', () => {
    const encoded = encodeStpp(track(IMAGE_CUES), edges(0, 4, 8, 12), new Diagnostics());
    const [first, second, third] = [...encoded.segments()].map(([sample]) => partsOf(sample!));
    const [dark, light] = IMAGE_CUES.map(({ images }) => images![0]!.data);
    expect([first!.slice(1), second!.slice(1), third!.slice(1)]).toEqual([[dark, light], [light], []]);
    expect(second![0]!.toString()).toContain('smpte:backgroundImage="urn:mpeg:14496-30:subs:1"');
    expect(encoded).toMatchObject({
      codecs: 'stpp.ttml.im1i',
      brands: ['im1i'],
      geometry: { width: 640, height: 360 },
    });
    expect(Buffer.from(encoded.descriptions[0]!).toString()).toContain('\0\0image/png\0');
  });

  it('carries an embedded font as a sub-sample', async () => {
    const head = `<resources><font family="f"><source><data type="font/woff">${btoa('wOFF....')}</data></source></font></resources>`;
    const encoded = encodeStpp(await native(ttml('<p end="1s">a</p>', { head })), edges(0, 4), new Diagnostics());
    const [document, font] = partsOf([...encoded.segments()][0]![0]!);
    expect([encoded.codecs, font!.toString()]).toEqual(['stpp.ttml.im3t', 'wOFF....']);
    expect(document!.toString()).toContain('<font family="f" src="urn:mpeg:14496-30:subs:1" type="font/woff"/>');
  });
});

describe('decodeStpp', () => {
  const sample = (start: number, end: number, content: string, more: Partial<Sample> = {}): Sample => ({
    start: fromSeconds(start),
    end: fromSeconds(end),
    data: Buffer.from(ttml(content)),
    ...more,
  });
  function decode(...samples: Sample[]) {
    const diagnostics = new Diagnostics('text.mp4');
    const { cues } = decodeStpp(
      { codec: 'stpp', handler: 'subt', descriptions: [], timescale: 1000, samples },
      diagnostics,
    );
    return [timed(cues), warningCodes(diagnostics)];
  }

  it('warns of a region with no room, whose place the cues leave out', () => {
    const content = '<p begin="1s" end="2s" tts:origin="10% 10%" tts:extent="0% 0%">a</p>';
    expect(decode(sample(0, 4, content))).toEqual([[[1, 2, 'a']], ['feature-lost']]);
  });

  it.each([
    ['text', STYLED_CUES],
    ['images', IMAGE_CUES.map((each) => ({ ...each, images: each.images!.map(({ alt, ...image }) => image) }))],
  ])('gives back whole the %s that segments cut', (_, cues) => {
    const diagnostics = new Diagnostics();
    expect(decodeStpp(storedStpp(track(cues), edges(0, 2, 4, 5.5, 9)), diagnostics).cues).toEqual(cues);
    expect(diagnostics.warnings).toEqual([]);
  });

  it('joins text that was cut at an edge, and not a repeat within a sample', () => {
    const first = sample(0, 4, '<p begin="1s" end="2s">a</p><p begin="2s" end="4s">a</p>');
    expect(decode(first, sample(4, 8, '<p begin="4s" end="5s">a</p>'))).toEqual([
      [
        [1, 2, 'a'],
        [2, 5, 'a'],
      ],
      [],
    ]);
  });

  it("moves a live clock's times with their sample", () => {
    const shift = flicks(-450_000 * 3600 * 705_600_000);
    const [cues] = decode(sample(0, 4, '<p begin="450000:00:01.5" end="450000:00:04">a</p>', { shift }));
    expect(cues).toEqual([[expect.closeTo(1.5, 5), 4, 'a']]);
  });

  it("notices times that count from the sample's start", () => {
    expect(decode(sample(0, 4, ''), sample(4, 8, '<p begin="1s" end="2s">a</p>'))).toEqual([
      [[5, 6, 'a']],
      ['stpp-times-relative'],
    ]);
  });

  it('warns of text that no sample shows', () => {
    const content = '<p begin="1s" end="2s">a</p><p begin="9s" end="10s">b</p>';
    expect(decode(sample(0, 4, content), sample(4, 8, content))).toEqual([[[1, 2, 'a']], ['stpp-text-outside-sample']]);
  });

  it('names the sample that is damaged', () => {
    expect(() => decode(sample(4, 8, '<p>'))).toThrow(/sample at 00:00:04.000, line 2: not well-formed/);
    expect(() => decode(sample(0, 4, '<div smpte:backgroundImage="urn:mpeg:14496-30:subs:1"/>'))).toThrow(
      /not in the sample/,
    );
  });
});
