import { readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { readText } from '../../../src/index.js';
import { converted, exampleFile, extracted, listWith, png, svg } from '../../support/graphics.js';
import { fileWith, filesIn, srt } from '../../support/jobs.js';

const RED = png(40, 20);
const TIMES = { start: 1, end: 2 };

describe('a list of graphics', () => {
  it('may be a bare array in UTF-16 with clock times, and gets the usual region and box', async () => {
    const list = listWith([], { 'a #1 50%.png': RED });
    const items = [{ start: '00:00:01.5', end: 2, file: 'a #1 50%.png' }];
    writeFileSync(list, `\uFEFF${JSON.stringify(items, undefined, 1).replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await extracted(list)).toMatchObject({
      region: { width: 1280, height: 720, x: 0, y: 0, layer: -1 },
      items: [{ start: 1.5, end: 2, file: RED, box: { left: 620, top: 664, width: 40, height: 20 } }],
    });
  });

  it('tells a picture from its bytes, and shrinks one that is larger than the region', async () => {
    const list = listWith(
      [{ ...TIMES, file: 'a.png' }],
      { 'a.png': exampleFile('sky.jpg') },
      { region: { width: 80 } },
    );
    const { file, codes } = await converted(list, 'b.json');
    expect([filesIn(path.dirname(file)), codes]).toEqual([['b-files/0001.jpg', 'b.json'], ['picture-scaled']]);
    expect((await extracted(file)).items[0]?.box).toMatchObject({ left: 0, width: 80, height: 45 });
  });

  it('keeps the box, alignment and link of text through tigr', async () => {
    const box = { left: 100, top: 200, width: 300, height: 100 };
    const item = {
      ...TIMES,
      text: 'One\nTwo',
      box,
      align: 'left',
      anchor: 'top',
      link: { url: 'https://example.org/' },
    };
    const { file, warnings } = await converted(listWith([item]), 'a.3gp');
    expect([(await extracted(file)).items, warnings]).toEqual([[item], []]);
  });

  it('writes a file once however often it shows, and warns of styling that it cannot hold', async () => {
    const items = [0, 2].map((start) => ({ start, end: start + 1, file: 'a.png' }));
    const track = await converted(listWith(items, { 'a.png': RED }), 'a.mp4');
    expect(filesIn(path.dirname((await converted(track.file, 'b.json')).file))).toEqual(['b-files/0001.png', 'b.json']);
    expect((await converted(fileWith('a.en.srt', srt([1, 2, '<i>A</i>'])), 'b.json')).codes).toEqual(['feature-lost']);
  });

  it.each<[object, RegExp]>([
    [{ file: 'a.png', colour: 1 }, /items\[1\]: Unrecognized key: "colour"/],
    [{ file: 'a.png', start: '1:2' }, /items\[1\]\.start: must be from 0/],
    [{ file: 'a.png', end: 1e300 }, /items\[1\]\.end: must be from 0/],
    [{ file: 'a.png', link: { url: 'é'.repeat(128) } }, /link\.url: must be at most 255 bytes/],
    [{}, /needs "file" or "text"/],
    [{ file: 'a.png', text: 'A' }, /a picture cannot have "text"/],
    [{ file: 'a.svg', box: { left: 0, top: 0 } }, /a scene cannot have "box"/],
    [{ file: 'a.png', box: { left: 1241, top: 0 } }, /reaches to 1281,20, outside the region of 1280x720/],
    [{ file: 'absent.png' }, /"absent.png" cannot be used/],
    [{ file: 'list.json' }, /not a PNG, JPEG or GIF picture, nor an SVG scene/],
  ])('refuses %j with its line', async (item, message) => {
    const list = listWith(
      [
        { ...TIMES, text: '{"[\\' },
        { ...TIMES, ...item },
      ],
      { 'a.png': RED, 'a.svg': svg('') },
    );
    await expect(readText(list)).rejects.toMatchObject({
      input: 'list.json',
      line: 3,
      message: expect.stringMatching(message) as string,
    });
  });

  it('refuses other JSON by name, and broken JSON with its line', async () => {
    await expect(readText(fileWith('a.json', '{"segments": []}'))).rejects.toMatchObject({
      code: 'format-unsupported',
    });
    await expect(readText(fileWith('a.json', '{"items": [\n{"start": 1,}]}'))).rejects.toMatchObject({
      code: 'list-invalid',
      line: 2,
    });
  });

  it.each(['caption.png', 'flag.gif', 'sky.jpg'])('refuses %s when it is cut short', async (name) => {
    const list = listWith([{ ...TIMES, file: name }], { [name]: exampleFile(name).subarray(0, -20) });
    await expect(readText(list)).rejects.toMatchObject({ code: 'picture-invalid', input: name });
  });

  it('refuses a language as a job does', async () => {
    const list = listWith([{ ...TIMES, text: 'a' }], {}, { language: 'german' });
    await expect(readText(list)).rejects.toThrow(/language.*BCP 47/);
  });

  it('says that the anchor of text in a strip does not come back', async () => {
    const list = listWith([{ ...TIMES, text: 'a', anchor: 'top' }], {}, { region: { width: 1000, height: 300 } });
    const { warnings } = await converted((await converted(list, 'a.3gp')).file, 'b.json');
    expect(warnings.map(({ message }) => message)).toEqual(['a list does not carry the anchor of text in a strip']);
  });

  it('reaches no file outside its folder', async () => {
    const outside = fileWith('a.png', RED);
    const upwards = `../${path.basename(path.dirname(outside))}/a.png`;
    const linked = listWith([{ ...TIMES, file: 'a.png' }]);
    symlinkSync(outside, path.join(path.dirname(linked), 'a.png'));
    const scene = listWith([{ ...TIMES, file: 'a.svg' }], { 'a.svg': svg(`<image xlink:href="${upwards}"/>`) });
    for (const list of [linked, scene, ...[outside, upwards].map((file) => listWith([{ ...TIMES, file }]))]) {
      await expect(readText(list)).rejects.toMatchObject({ code: 'reference-outside', line: 2 });
    }
  });
});

describe('a scene in a list', () => {
  const sceneIn = async (scene: string | Uint8Array, files = {}) => {
    const { file, codes } = await converted(
      listWith([{ ...TIMES, file: 's/a.svg' }], { 's/a.svg': scene, ...files }),
      'b.json',
    );
    return [readFileSync(path.join(path.dirname(file), 'b-files/0001.svg'), 'utf8'), ...codes];
  };
  const declared = (encoding: string): string =>
    `<?xml version="1.0" encoding="${encoding}"?>${svg('<text>Grüße</text>')}`;

  it('is carried in UTF-8, whatever it came in', async () => {
    expect(await sceneIn(Buffer.from(declared('ISO-8859-1'), 'latin1'))).toEqual([declared('UTF-8'), 'svg-recoded']);
    expect(await sceneIn(Buffer.from(`\uFEFF${declared('UTF-16')}`, 'utf16le'))).toEqual([
      declared('UTF-8'),
      'svg-recoded',
    ]);
    expect(await sceneIn(gzipSync(declared('utf-8')))).toEqual([declared('utf-8')]);
    expect(await sceneIn(`\uFEFF${declared('utf-8')}`)).toEqual([`\uFEFF${declared('utf-8')}`]);
  });

  it('takes in the pictures that lie beside it', async () => {
    const image = (href: string): string => svg(`<image id=' href="x"' xlink:href="${href}"/>`);
    expect(await sceneIn(image('a%20b.png'), { 's/a b.png': RED })).toEqual([
      image(`data:image/png;base64,${RED.toString('base64')}`),
      'svg-picture-embedded',
    ]);
  });

  it('gives the region its size', async () => {
    const list = listWith([{ ...TIMES, file: 'a.svg' }], { 'a.svg': svg('', 'width="100%" viewBox="0 0 640 360"') });
    expect((await extracted(list)).region).toMatchObject({ width: 640, height: 360 });
  });

  it('is refused with its own line if it is not well-formed, or not SVG', async () => {
    await expect(sceneIn(svg('\n<g>'))).rejects.toMatchObject({ code: 'xml-invalid', input: 's/a.svg', line: 3 });
    await expect(sceneIn('<svg/>')).rejects.toMatchObject({ code: 'svg-invalid', input: 's/a.svg', line: 1 });
  });
});
