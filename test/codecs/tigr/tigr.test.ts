import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { decodeTigr } from '../../../src/codecs/tigr/decode.js';
import { encodeTigr } from '../../../src/codecs/tigr/encode.js';
import { encodeTx3g } from '../../../src/codecs/tx3g/encode.js';
import { checkText } from '../../../src/index.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../src/model/sample.js';
import { fromSeconds } from '../../../src/model/time.js';
import { converted, exampleFile, extracted, listWith, png } from '../../support/graphics.js';
import { fileWith } from '../../support/jobs.js';
import { box, join, progressive, sample } from '../../support/mp4-boxes.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { cue, edges, fromHex, hex, timed, track, warningCodes } from '../../support/tracks.js';

const RED = png(4, 2);
const GIF = exampleFile('flag.gif');
const REGION = { width: 320, height: 240, x: 0, y: 0, layer: -1 };

describe('writing tigr', () => {
  //  0---1=======2=======3---4=======5
  //      red     red, moved  text
  const list = listWith(
    [
      { start: 1, end: 2, file: 'red.png', box: { left: 16, top: 32 }, scroll: { mode: 'in', direction: 'down' } },
      {
        ...{ start: 2, end: 3, file: 'red.png', box: { left: 1, top: 2, width: 8 }, delay: 0.25 },
        ...{ scroll: { mode: 'in', direction: 'down' }, link: { url: 'http://a/', alt: 'é' } },
      },
      { start: 4, end: 5, text: 'Hi' },
    ],
    { 'red.png': RED },
    { contentId: 5, region: { width: 320, height: 240, x: 10, y: -20, layer: -3 } },
  );

  it('gives the sample entries of 6.5.2.2 to 6.5.2.4', async () => {
    const { data } = await converted(list, 'a.3gp');
    const contentId = '0000000d 63696420 00000000 50';
    const picture = `00000031 74696772 000000000000 0001
      00000014 706e6720 0020 0010 0022 0014 00000120 ${contentId}`;
    const text = `0000005a 74696772 000000000000 0001
      0000003d 33677474 00000000 01 ff 00000000 000c 0010 00e4 0130 0000 0000 0001 00 0c ffffffff
      00000017 66746162 0001 0001 0a ${hex(Buffer.from('Sans-Serif'))}`;
    expect(hex(data)).toContain(hex(fromHex(`73747364 00000000 00000002 ${picture} ${text} ${contentId}`)));
  });

  it('gives the samples of 6.5.2.5 and 6.5.2.6, where mp4box finds them', async () => {
    const [found] = readWithMp4box((await converted(list, 'a.3gp')).data).tracks;
    const modifiers = fromHex(`0000000c 646c6179 000000fa
      00000015 68726566 09 687474703a2f2f612f 02 c3a9
      00000010 74626f78 0002 0001 0006 0009`);
    expect(found?.samples).toEqual([
      { start: 0, end: 1, description: 0, data: box('png ') },
      { start: 1, end: 2, description: 0, data: box('png ', RED) },
      { start: 2, end: 3, description: 0, data: join(box('png ', RED), modifiers) },
      { start: 3, end: 4, description: 0, data: box('png ') },
      { start: 4, end: 5, description: 1, data: fromHex('0000000a 33677474 4869') },
    ]);
  });

  it('puts the region and the layer in the track header', async () => {
    const { info, tracks } = readWithMp4box((await converted(list, 'a.3gp')).data);
    expect(info.brands[0]).toBe('3gp9');
    expect(tracks[0]?.info).toMatchObject({ codec: 'tigr', layer: -3, track_width: 320, track_height: 240 });
    expect([...tracks[0]!.info.matrix].slice(6, 8)).toEqual([10 * 0x1_0000, -20 * 0x1_0000]);
  });

  it('gives the list back, and the same file from that', async () => {
    const first = await converted(list, 'a.3gp');
    const scroll = { mode: 'in', direction: 'down' };
    expect(await extracted(first.file)).toEqual({
      ...{ version: 1, language: 'en', role: 'subtitle', contentId: 5 },
      region: { width: 320, height: 240, x: 10, y: -20, layer: -3 },
      items: [
        { start: 1, end: 2, file: RED, box: { left: 16, top: 32, width: 4, height: 2 }, scroll },
        {
          ...{ start: 2, end: 3, file: RED, box: { left: 1, top: 2, width: 8, height: 4 } },
          ...{ scroll, delay: 0.25, link: { url: 'http://a/', alt: 'é' } },
        },
        { start: 4, end: 5, text: 'Hi' },
      ],
    });
    const again = await converted((await converted(first.file, 'b.json')).file, 'a.3gp');
    expect(again).toMatchObject({ data: first.data, warnings: [] });
    expect(await converted(first.file, 'a.3gp')).toMatchObject({ data: first.data, warnings: [] });
  });

  it('paints pictures that show together into one, and says so', async () => {
    const items = [
      { start: 0, end: 2, file: 'red.png', box: { left: 10, top: 10, width: 2, height: 1 } },
      { start: 1, end: 3, file: 'blue.png', box: { left: 11, top: 10 } },
    ];
    const blue = png(2, 2, 0x0000ff80);
    const { file, warnings } = await converted(listWith(items, { 'red.png': RED, 'blue.png': blue }), 'a.mp4');
    expect(warnings).toMatchObject([{ code: 'tigr-pictures-merged', line: 3 }]);
    const [before, both, after] = (await extracted(file)).items;
    expect([before?.file, after?.file]).toEqual([RED, blue]);
    expect(both).toMatchObject({ start: 1, end: 2, box: { left: 10, top: 10, width: 3, height: 2 } });
    expect(PNG.sync.read(both!.file!).data).toEqual(fromHex('ff0000ff 7f0080ff 0000ff80 00000000 0000ff80 0000ff80'));
  });

  it('refuses text over a picture, with its line', async () => {
    const items = [
      { start: 0, end: 2, text: 'A' },
      { start: 1, end: 3, file: 'a.png' },
    ];
    await expect(converted(listWith(items, { 'a.png': RED }), 'a.mp4')).rejects.toMatchObject({
      code: 'graphics-overlap',
      line: 3,
    });
  });

  it('warns of alternative text, and of a JPEG mode that terminals need not decode', async () => {
    const jpeg = exampleFile('sky.jpg');
    jpeg[jpeg.indexOf(fromHex('ffc0')) + 1] = 0xc9;
    const { codes } = await converted(listWith([{ start: 0, end: 1, file: 'a', alt: 'Sky' }], { a: jpeg }), 'a.mp4');
    expect(codes).toEqual(['feature-lost', 'tigr-jpeg-mode']);
  });

  it('repeats a picture in every segment that it touches, and warns if it scrolls', () => {
    const image = { mediaType: 'image/png', data: RED, scroll: { mode: 'in', direction: 'up' } } as const;
    const diagnostics = new Diagnostics();
    const pictures = track([cue(2, 6, '', { lines: [], images: [image] })]);
    const encoded = encodeTigr(pictures, edges(0, 4, 8), diagnostics, { width: 320, height: 240 });
    expect([...encoded.segments()].map((samples) => samples.map(({ data }) => data.length - 8))).toEqual([
      [0, RED.length],
      [RED.length, 0],
    ]);
    expect(warningCodes(diagnostics)).toEqual(['tigr-scroll-restarts']);
  });

  it("carries tx3g's modifiers after the text, and joins karaoke that segments cut", () => {
    const lines = [
      [
        { text: 'la', bold: true },
        { text: 'li', karaoke: fromSeconds(10) },
      ],
    ];
    const song = track([cue(0, 12, '', { lines })]);
    const plan = edges(0, 4, 8, 12);
    const encoded = encodeTigr(song, plan, new Diagnostics());
    const samples = [...encoded.segments()].flat();
    const asTx3g = [...encodeTx3g(song, plan, new Diagnostics()).segments()].flat();
    expect(samples.map(({ data }) => data)).toEqual(
      asTx3g.map(({ data }) => join(box('3gtt', 'lali'), data.subarray(6))),
    );
    expect(decodeTigr({ ...encoded, samples }, new Diagnostics()).cues).toMatchObject([
      { end: fromSeconds(12), lines },
    ]);
  });
});

describe('reading tigr', () => {
  const BOX = fromHex('000a 0014 001e 003c');
  const ENTRY = box('tigr', 0, 1, box('btrt', 0, 0, 0), box('png ', BOX, 0), box('gif ', BOX, 0));
  const read = (samples: Sample[], more: Partial<StoredTrack> = {}) => {
    const diagnostics = new Diagnostics();
    const stored = { codec: 'tigr', handler: 'text', timescale: 600, geometry: REGION, descriptions: [ENTRY], samples };
    const { cues, lostCues } = decodeTigr({ ...stored, ...more }, diagnostics);
    return { cues, lostCues, images: cues.flatMap(({ images = [] }) => images), codes: warningCodes(diagnostics) };
  };

  it('takes several configurations in one entry, and a link named clik', () => {
    const link = box('clik', fromHex('01 75 00'));
    const { images, codes } = read([
      sample(0, 1, box('png ', RED)),
      sample(1, 2, join(box('gif ', GIF), link, box('dlay', 300))),
    ]);
    const area = { left: 20 / 320, top: 10 / 240, width: 40 / 320, height: 20 / 240 };
    expect(images).toEqual([
      { mediaType: 'image/png', data: RED, area },
      { mediaType: 'image/gif', data: GIF, area, link: { url: 'u' }, delay: 0.5 },
    ]);
    expect(codes).toEqual([]);
  });

  it('takes text in a box named tx3g, in UTF-16', () => {
    const entry = box('tigr', 0, 1, box('tx3g', Buffer.alloc(30)));
    const { cues } = read([sample(0, 1, box('tx3g', fromHex('feff 0048 20ac')))], { descriptions: [entry] });
    expect(timed(cues)).toEqual([[0, 1, 'H€']]);
  });

  it('joins equal pictures only where a segment cut them', () => {
    const samples = [0, 1, 2].map((at) => sample(at, at + 1, box('png ', RED)));
    expect(timed(read(samples, { cuts: [fromSeconds(2)] }).cues).map(([start, end]) => [start, end])).toEqual([
      [0, 1],
      [1, 3],
    ]);
  });

  it.each([
    ['a type that no configuration declares', box('jpeg', exampleFile('sky.jpg')), 'tigr-sample-invalid', 0],
    ['a box that runs past the sample', box('png ', RED).subarray(0, 30), 'tigr-sample-invalid', 0],
    ['a picture that is cut short', box('png ', RED.subarray(0, -5)), 'tigr-sample-invalid', 0],
    ['a GIF in the box of a PNG', box('png ', GIF), 'tigr-type-wrong', 1],
    ['a damaged modifier', join(box('png ', RED), box('tbox', 1)), 'tigr-modifier-invalid', 1],
  ])('warns of %s, which fails a check', async (_, data, code, kept) => {
    const { cues, lostCues, codes } = read([sample(0, 1, data)]);
    expect([cues.length, lostCues, codes]).toEqual([kept, 1 - kept, [code]]);
    const file = progressive(
      [
        [1000, box('png ', RED)],
        [1000, data],
      ],
      { entries: [ENTRY] },
    );
    expect(await checkText(fileWith('a.mp4', file))).toMatchObject({ pass: false, findings: [{ code }] });
  });

  it('warns of a modifier that it does not know, and moves a stray box into the region', () => {
    const data = join(box('png ', RED), box('fade', 1), box('tbox', fromHex('fff6 012c 000a 0154')));
    const { images, codes } = read([sample(0, 1, data)]);
    expect(codes).toEqual(['feature-lost', 'tigr-box-outside']);
    expect(images[0]?.area).toEqual({ left: 280 / 320, top: 0, width: 40 / 320, height: 20 / 240 });
  });
});
