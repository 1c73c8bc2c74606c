import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { GifWriter } from 'omggif';
import { PNG } from 'pngjs';
import { describe, expect, it } from 'vitest';
import { readText } from '../../../src/index.js';
import { converted, exampleFile, extracted, listWith, png } from '../../support/graphics.js';
import { readWithImsc, regionsAt, styleOf } from '../../support/imsc.js';
import { example, fileWith, packaged } from '../../support/jobs.js';
import { corpusFiles, corpusPath, describeNeeding } from '../../support/needs.js';
import { fromHex } from '../../support/tracks.js';

const PICTURES = example('graphics/pictures.json');

const picturesOf = async (source: string, select?: string) =>
  (await readText({ source, select })).cues.flatMap(({ start, end, images = [] }) =>
    images.map(({ mediaType, data, area }) => ({ start, end, mediaType, data: Buffer.from(data), area })),
  );

describe('tigr pictures as IMSC', () => {
  it.each(['timeline', 'sidecar'] as const)(
    'are all PNG in the %s layout, and a PNG keeps its bytes',
    async (layout) => {
      const { file } = await converted(PICTURES, 'a.3gp');
      const { out, report } = await packaged({
        inputs: [{ source: file }],
        outputs: [{ type: 'dash', codecs: ['stpp'], layout }],
      });
      const manifest = path.join(out, 'manifest.mpd');
      expect(readFileSync(manifest, 'utf8')).toContain(
        layout === 'sidecar' ? 'application/ttml+xml' : 'codecs="stpp.ttml.im1i"',
      );
      const pictures = await picturesOf(manifest);
      expect(pictures.map(({ data }) => data.toString('latin1', 1, 4))).toEqual(['PNG', 'PNG', 'PNG']);
      expect(pictures[0]?.data).toEqual(exampleFile('caption.png'));
      expect(report.warnings.map(({ code }) => code)).toEqual(['picture-converted', 'picture-converted']);
    },
  );

  it('lie where their region puts them, as imsc reads it', async () => {
    const region = { width: 400, height: 100, x: 0, y: 300 };
    const list = listWith(
      [{ start: 1, end: 2, file: 'a', box: { left: 100, top: 20 } }],
      { a: png(200, 40) },
      { region },
    );
    const { data, warnings } = await converted(list, 'a.ttml');
    const complaints: string[] = [];
    const [shown] = regionsAt(readWithImsc(String(data), complaints), 1.5);
    expect(styleOf(shown!, 'origin')).toMatchObject({ w: { rw: 0.25 }, h: { rh: 0.8 } });
    expect(styleOf(shown!, 'extent')).toMatchObject({ w: { rw: 0.5 }, h: { rh: 0.1 } });
    expect(complaints).toEqual([]);
    expect(warnings.map(({ message }) => message)).toEqual(['ttml does not carry the position of the region']);
  });

  it('warn of links, scrolling, animation and scaling', async () => {
    const frames = Buffer.alloc(200);
    const gif = new GifWriter(frames, 1, 1, { palette: [0, 0xffffff] });
    for (const index of [0, 1]) gif.addFrame(0, 0, 1, 1, [index]);
    const items = [
      { start: 0, end: 1, file: 'a', link: { url: 'u' }, scroll: { mode: 'out' } },
      { start: 1, end: 2, file: 'b', box: { left: 0, top: 0, width: 10 } },
    ];
    const { warnings } = await converted(
      listWith(items, { a: png(128, 72), b: frames.subarray(0, gif.end()) }),
      'a.ttml',
    );
    expect(warnings.map(({ message }) => message).join()).toMatch(
      /link.*scrolling.*converted.*first frame.*not that of its box/,
    );
  });

  it.each([
    ['4d4d002a 00000008 0001 0112 0003 00000001 0006 0000', 1],
    ['49492a00 08000000 0100 1201 0300 01000000 0300 0000', 1],
    ['4d4d002a 00000008 0001 0112 0003 00000001 0001 0000', 0],
    ['4d4d002a ffffff00 0001 0112 0003 00000001 0006 0000', 0],
  ])('warn where the Exif data %s would turn a JPEG, as merged pictures do', async (tiff, warnings) => {
    const sky = exampleFile('sky.jpg');
    const a = Buffer.concat([sky.subarray(0, 2), fromHex(`ffe1 001e 457869660000 ${tiff}`), sky.subarray(2)]);
    const items = ['a', 'b'].map((file) => ({ start: 0, end: 1, file }));
    for (const name of ['a.ttml', 'a.3gp']) {
      const { codes } = await converted(listWith(items, { a, b: png(2, 2) }), name);
      expect(codes.filter((code) => code === 'picture-orientation-ignored')).toHaveLength(warnings);
    }
  });

  it('take a GIF whose code table fills up, and refuse one whose pixels are damaged', async () => {
    const indexes = [...createHash('shake256', { outputLength: 128 * 128 }).digest()].map((byte) => byte & 15);
    const room = Buffer.alloc(20_000);
    const writer = new GifWriter(room, 128, 128, { palette: Array.from({ length: 16 }, (_, blue) => blue) });
    writer.addFrame(0, 0, 128, 128, indexes);
    const gif = room.subarray(0, writer.end());
    const convert = () => converted(listWith([{ start: 0, end: 1, file: 'a.gif' }], { 'a.gif': gif }), 'a.ttml');
    const [picture] = await picturesOf((await convert()).file);
    expect([...PNG.sync.read(picture!.data).data.filter((_, at) => at % 4 === 2)]).toEqual(indexes);
    gif.fill(0xff, 100, 110);
    await expect(convert()).rejects.toThrow('a.gif at 00:00:00.000: the picture cannot be decoded');
  });

  it('refuse to decode a picture that claims more pixels than the limit', async () => {
    const gif = exampleFile('flag.gif').fill(0xff, 6, 10);
    const list = listWith([{ start: 0, end: 1, file: 'a.gif' }], { 'a.gif': gif });
    await expect(converted(list, 'a.ttml')).rejects.toMatchObject({ code: 'limit-picture-size', line: 2 });
  });
});

describeNeeding(['ffmpeg'], 'a JPEG or GIF that becomes a PNG', () => {
  const pixelsOf = (name: string, data: Uint8Array): Buffer =>
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-i',
      fileWith(name, data),
      '-frames:v',
      '1',
      '-f',
      'rawvideo',
      '-pix_fmt',
      'rgba',
      '-',
    ]);

  it('has the pixels that FFmpeg finds in the original', async () => {
    const [, gif, jpeg] = await picturesOf((await converted(PICTURES, 'a.ttml')).file);
    expect(pixelsOf('a.png', gif!.data)).toEqual(pixelsOf('a.gif', exampleFile('flag.gif')));
    const [ours, theirs] = [pixelsOf('a.png', jpeg!.data), pixelsOf('a.jpg', exampleFile('sky.jpg'))];
    expect(ours.length).toBe(160 * 90 * 4);
    // Decoders round the inverse DCT and spread chroma in their own ways.
    expect(ours.reduce((most, value, at) => Math.max(most, Math.abs(value - theirs[at]!)), 0)).toBeLessThan(6);
  });
});

describeNeeding(['corpus'], 'IMSC image documents', () => {
  const documents = corpusFiles('ttml', /\.(?:ttml|xml)$/).filter((file) =>
    /backgroundImage=|<image /.test(readFileSync(file, 'latin1')),
  );

  it('keep their pictures, times and places through tigr in DASH', async () => {
    expect(documents).toHaveLength(10);
    for (const source of documents) {
      const outputs = [{ type: 'dash' as const, codecs: ['tigr' as const] }];
      const { out } = await packaged({
        inputs: [{ source }],
        outputs,
        segmentDuration: source.endsWith('.xml') ? 600 : 4,
      });
      const near = (value: number): unknown => expect.closeTo(value, 2);
      const expected = (await picturesOf(source)).map(({ area, ...rest }) => ({
        ...rest,
        area: { left: near(area!.left), top: near(area!.top), width: near(area!.width), height: near(area!.height) },
      }));
      expect(expected.length, source).toBeGreaterThan(0);
      expect(await picturesOf(path.join(out, 'manifest.mpd')), source).toEqual(expected);
    }
  });

  it('give their root extent to the region, and their regions to the boxes', async () => {
    const folder = corpusPath('ttml/w3c-imsc-tests/imsc1_1/ttml/image');
    const { file } = await converted(path.join(folder, 'image001.ttml'), 'a.3gp');
    const [picture] = corpusFiles('ttml/w3c-imsc-tests/imsc1_1/ttml/image', /\.png$/);
    expect(await extracted(file)).toMatchObject({
      region: { width: 1920, height: 1080 },
      items: [
        { start: 0, end: 1, file: readFileSync(picture!), box: { left: 640, top: 736, width: 640, height: 120 } },
      ],
    });
  });

  it("come out of another packager's stpp, with a warning that the region is a guess", async () => {
    const source = corpusPath('dash-hls/livesim2/Manifest_imsc1.mpd');
    const { file, codes } = await converted({ source, select: '1' }, 'a.3gp');
    const bytes = async (...input: [string, string?]) => (await picturesOf(...input)).map(({ data }) => data);
    expect(await bytes(file)).toEqual(await bytes(source, '1'));
    expect([(await bytes(file)).length > 0, codes]).toEqual([
      true,
      expect.arrayContaining(['graphics-region-guessed']),
    ]);
  });
});
