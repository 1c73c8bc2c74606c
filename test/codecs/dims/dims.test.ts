import { createHash } from 'node:crypto';
import { deflateRawSync, deflateSync, gzipSync, inflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { decodeDims } from '../../../src/codecs/dims/decode.js';
import { checkText } from '../../../src/index.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { toSeconds } from '../../../src/model/time.js';
import { converted, extracted, listWith, png, svg } from '../../support/graphics.js';
import { fileWith, packaged, srt } from '../../support/jobs.js';
import { box, join, progressive, sample } from '../../support/mp4-boxes.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { fromHex, hex, warningCodes } from '../../support/tracks.js';

const SCENE = Buffer.from(svg('<text>Grüße</text>'));
const EMPTY = '<svg xmlns="http://www.w3.org/2000/svg" version="1.2" baseProfile="tiny"/>';

const unit = (header: number, body: string | Uint8Array): Buffer =>
  join(join(1 + Buffer.byteLength(body)).subarray(2), Uint8Array.of(header), body);
const oneScene = (scene: string | Uint8Array, fields?: object): string =>
  listWith([{ start: 1, end: 6, file: 'a.svg' }], { 'a.svg': scene }, fields);

describe('writing dims', () => {
  it('gives a dimC of profile 5 and level 5, and units with the header of 5.4', async () => {
    const { data, warnings } = await converted(oneScene(SCENE), 'a.3gp');
    const entry = '00000026 64696d73 000000000000 0001 00000016 64696d43 00000000 05 05 05 5554462d3800 00';
    expect(hex(data)).toContain(hex(fromHex(entry)));
    const { file, tracks } = readWithMp4box(data);
    expect([file.getBox('hdlr')?.handler, file.getBox('vmhd')?.type]).toEqual(['sdsm', 'vmhd']);
    expect(tracks[0]?.samples).toEqual([
      { start: 0, end: 1, description: 0, data: join(fromHex('004b 13'), EMPTY) },
      { start: 1, end: 6, description: 0, data: unit(0x13, SCENE) },
    ]);
    expect(warnings).toEqual([]);
  });

  it('compresses when the list asks, and keeps that through extraction', async () => {
    const { data, file } = await converted(oneScene(SCENE, { compress: true }), 'a.mp4');
    expect(data.includes('UTF-8\0deflate\0')).toBe(true);
    const stored = readWithMp4box(data).tracks[0]!.samples[1]!.data;
    expect([stored.readUInt16BE(0), stored[2], inflateSync(stored.subarray(3))]).toEqual([
      stored.length - 2,
      0x33,
      SCENE,
    ]);
    expect(await extracted(file)).toMatchObject({ compress: true, items: [{ start: 1, end: 6, file: SCENE }] });
  });

  it('compresses from the first byte that a unit cannot hold, and refuses what is still too large', async () => {
    const ofSize = (size: number): string => svg(' '.repeat(size - svg('').length));
    const headerOf = async (size: number) =>
      readWithMp4box((await converted(oneScene(ofSize(size)), 'a.mp4')).data).tracks[0]!.samples[1]!.data[2];
    expect([await headerOf(65_534), await headerOf(65_535)]).toEqual([0x13, 0x33]);
    const noise = createHash('shake256', { outputLength: 70_000 }).digest('base64');
    await expect(converted(oneScene(svg(`<desc>${noise}</desc>`)), 'a.mp4')).rejects.toMatchObject({
      code: 'dims-unit-too-large',
      line: 2,
    });
  });

  it('warns that an animation starts again at a segment edge', async () => {
    const source = oneScene(svg('<rect><set attributeName="x" to="1" begin="2s"/></rect>'));
    const codes = async (segmentDuration: number) => {
      const outputs = [{ type: 'dash' as const, codecs: ['dims' as const] }];
      return (await packaged({ inputs: [{ source }], outputs, segmentDuration })).report.warnings.map(
        ({ code }) => code,
      );
    };
    expect([await codes(4), await codes(6)]).toEqual([['dims-animation-restarts'], []]);
  });

  it('puts a picture in a scene, and warns of what only tigr can say', async () => {
    const item = { start: 0, end: 1, file: 'a.png', box: { left: 3, top: 4 }, alt: 'a<b', link: { url: 'u' } };
    const { file, warnings } = await converted(listWith([item], { 'a.png': png(4, 2) }, { contentId: 1 }), 'a.mp4', {
      codec: 'dims',
    });
    expect(warnings.map(({ message }) => message).join()).toMatch(/link of a picture.*content id.*each picture is put/);
    expect(String((await extracted(file)).items[0]?.file)).toContain(
      '<image x="3" y="4" width="4" height="2" preserveAspectRatio="none" ' +
        `xlink:href="data:image/png;base64,${png(4, 2).toString('base64')}"><desc>a&lt;b</desc></image>`,
    );
  });

  it('refuses text, and scenes that overlap; other codecs refuse scenes', async () => {
    const text = fileWith('a.en.srt', srt([1, 2, 'A']));
    await expect(converted(text, 'a.mp4', { codec: 'dims' })).rejects.toMatchObject({ code: 'codec-needs-scenes' });
    const items = [0, 1].map((start) => ({ start, end: 2, file: 'a.svg' }));
    await expect(converted(listWith(items, { 'a.svg': SCENE }), 'a.mp4')).rejects.toMatchObject({
      code: 'graphics-overlap',
      line: 3,
    });
    for (const codec of ['tigr', 'stpp', 'wvtt', 'tx3g'] as const) {
      const job = packaged({ inputs: [{ source: oneScene(SCENE) }], outputs: [{ type: 'dash', codecs: [codec] }] });
      await expect(job).rejects.toThrow(`SVG scenes, which ${codec} cannot carry; use dims`);
    }
  });
});

describe('reading dims', () => {
  const entryOf = (fields: string, profile = 5): Buffer =>
    box('dims', 0, 1, box('dimC', Uint8Array.of(profile, 5, 5), fields));
  const ENTRY = entryOf('UTF-8\0deflate\0');
  const read = (samples: Buffer[], entry = ENTRY) => {
    const diagnostics = new Diagnostics();
    const timed = samples.map((data, at) => sample(at, at + 1, data));
    const stored = { codec: 'dims', handler: 'sdsm', timescale: 1000, descriptions: [entry], samples: timed, cuts: [] };
    const { cues } = decodeDims(stored, diagnostics);
    const scenes = cues.map(({ start, end, images }) => [
      toSeconds(start),
      toSeconds(end),
      Buffer.from(images![0]!.data),
    ]);
    return { scenes, codes: warningCodes(diagnostics), warnings: diagnostics.warnings };
  };

  it.each([
    ['zlib', unit(0x33, deflateSync(SCENE))],
    ['bare deflate', unit(0x33, deflateRawSync(SCENE))],
    ['gzip', unit(0x33, gzipSync(SCENE))],
    ["GPAC's 32-bit length", join(fromHex('0000'), SCENE.length + 1, fromHex('13'), SCENE)],
    ['reserved bits', unit(0xd3, SCENE)],
  ])('takes a unit with %s, after a dimC that is a plain box', (_, data) => {
    expect(read([data])).toMatchObject({ scenes: [[0, 1, SCENE]], codes: [] });
  });

  it('takes the text encoding from dimC', () => {
    const { scenes, codes } = read([unit(0x13, Buffer.from(String(SCENE), 'latin1'))], entryOf('ISO-8859-1\0\0'));
    expect([scenes, codes]).toEqual([[[0, 1, SCENE]], ['svg-recoded']]);
  });

  it('keeps a scene through commands, which it ignores (5.3)', () => {
    expect(
      read([unit(0x13, SCENE), unit(0x10, '<Insert/>'), unit(0x13, EMPTY), unit(0x10, '<Insert/>')]),
    ).toMatchObject({
      scenes: [[0, 2, SCENE]],
      codes: ['dims-commands-ignored', 'dims-commands-ignored'],
    });
  });

  it('bounds inflation for a scene and for a track', () => {
    const bomb = unit(0x33, deflateSync(Buffer.alloc(8 * 2 ** 20, ' ')));
    expect(read([bomb]).warnings).toMatchObject([{ message: expect.stringContaining('limit of 4 MiB') as string }]);
    expect(() => read(Array<Buffer>(65).fill(bomb))).toThrow('inflate past the limit of 256 MiB');
  });

  it.each([
    ['dims-unit-header', unit(0x03, SCENE), ENTRY],
    ['dims-profile', unit(0x13, SCENE), entryOf('UTF-8\0\0', 1)],
    ['dims-sample-invalid', unit(0x13, SCENE).subarray(0, -1), ENTRY],
    ['dims-sample-invalid', unit(0x13, '<html/>'), ENTRY],
    ['dims-sample-invalid', unit(0x33, deflateSync(SCENE).subarray(0, 30)), ENTRY],
    ['dims-sample-invalid', unit(0x33, deflateSync(SCENE)), entryOf('UTF-8\0bim\0')],
    ['svg-script', unit(0x33, deflateSync(svg('<script/>'))), ENTRY],
  ])('fails a check with %s (%#)', async (code, data, entry) => {
    const file = progressive(
      [
        [1000, unit(0x13, SCENE)],
        [1000, data],
      ],
      { entries: [entry], handler: 'sdsm', header: 'vmhd' },
    );
    expect(await checkText(fileWith('a.mp4', file))).toMatchObject({
      pass: false,
      findings: [{ code, severity: 'error' }],
    });
  });

  it("refuses to package another writer's script, by time and line, but extracts it with a warning", async () => {
    const parts = { entries: [ENTRY], handler: 'sdsm', header: 'vmhd' };
    const file = fileWith(
      'a.mp4',
      progressive(
        [
          [1500, unit(0x13, EMPTY)],
          [1000, unit(0x13, svg('<script/>'))],
        ],
        parts,
      ),
    );
    await expect(converted(file, 'b.mp4')).rejects.toThrow(
      'the scene at 00:00:01.500, line 2: <script> is not allowed',
    );
    const { warnings } = await converted(file, 'b.json');
    expect(warnings).toMatchObject([{ code: 'svg-script', input: 'b-files/0001.svg', line: 2 }]);
  });
});
