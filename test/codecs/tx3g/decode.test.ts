import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { decodeTx3g } from '../../../src/codecs/tx3g/decode.js';
import { writeProgressive } from '../../../src/containers/mp4/write/progressive.js';
import { openMp4, readStoredTrack } from '../../../src/containers/mp4/read/read.js';
import { readModifiers, type Modifier } from '../../../src/formats/tx3g/modifiers.js';
import { writeTextSample } from '../../../src/formats/tx3g/sample.js';
import type { Line } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { encoded, sample, tx3gTrack } from '../../support/text-stream.js';
import { cue, edges, fromHex, hex, timed, warningCodes } from '../../support/tracks.js';

const linesOf = (data: Uint8Array, diagnostics = new Diagnostics()): readonly Line[] | undefined =>
  decodeTx3g(tx3gTrack([sample(0, 1, data)]), diagnostics).cues[0]?.lines;

describe('modifier boxes', () => {
  it.each<[string, Modifier]>([
    ['0000000c 686c6974 0001 0003', { type: 'hlit', start: 1, end: 3 }],
    ['0000000c 68636c72 ff8000ff', { type: 'hclr', color: 0xff8000ff }],
    ['0000000c 646c6179 000003e8', { type: 'dlay', delay: 1000 }],
    ['00000011 68726566 0000 0002 01 75 02 c3a9', { type: 'href', start: 0, end: 2, url: 'u', alt: 'é' }],
    ['00000010 74626f78 ffff 0002 0003 0004', { type: 'tbox', box: { top: -1, left: 2, bottom: 3, right: 4 } }],
    ['00000009 74777270 00', { type: 'twrp', wrap: false }],
    ['0000000a 64697370 fff0', { type: 'disp', disparity: -16 }],
    ['00000008 66726364', { type: 'frcd' }],
    [
      '00000016 6b726f6b 00000005 0001 00000009 0000 0002',
      { type: 'krok', startTime: 5, entries: [{ endTime: 9, start: 0, end: 2 }] },
    ],
  ])('%s is read and written', (bytes, modifier) => {
    expect([...readModifiers(fromHex(bytes))]).toEqual([modifier]);
    expect(hex(writeTextSample('', [modifier]))).toBe(hex(fromHex(`0000 ${bytes}`)));
  });
});

describe('a damaged sample', () => {
  it.each([
    ['0009 41', undefined, 'tx3g-sample-invalid'],
    ['0001 41 00000016 7374796c ffff', [[{ text: 'A' }]], 'tx3g-modifier-invalid'],
    ['0002 41e9', [[{ text: 'A\ufffd' }]], 'tx3g-text-invalid'],
  ])('%s gives what can be read, and a warning', (bytes, lines, code) => {
    const diagnostics = new Diagnostics();
    expect(linesOf(fromHex(bytes), diagnostics)).toEqual(lines);
    expect(warningCodes(diagnostics)).toEqual([code]);
  });
});

it('takes offsets as code points where units would cut a character in two', () => {
  expect(linesOf(fromHex('0006 41f09f988042 00000016 7374796c 0001 0002 0003 0001 01 12 ffffffff'))).toEqual([
    [{ text: 'A😀' }, { text: 'B', bold: true }],
  ]);
});

it('warns where nothing tells how offsets count', () => {
  const diagnostics = new Diagnostics();
  linesOf(fromHex('0007 f09f9880414243 00000016 7374796c 0001 0002 0003 0001 01 12 ffffffff'), diagnostics);
  expect(warningCodes(diagnostics)).toEqual(['tx3g-offsets-ambiguous']);
});

describeNeeding(['corpus'], "AndroidX Media's samples", () => {
  const green = { color: 0x00ff00ff, fontScale: 24 / 18 };
  const all = { bold: true, italic: true, underline: true, ...green };
  it.each<[string, Line[] | undefined]>([
    ['no_subtitle', undefined],
    ['sample_just_text', [[{ text: 'CC Test' }]]],
    ['sample_utf16_be_no_styl', [[{ text: '你好' }]]],
    ['sample_utf16_le_no_styl', [[{ text: '你好' }]]],
    ['sample_with_styl', [[{ text: 'CC Tes', ...all }, { text: 't' }]]],
    ['sample_with_styl_end_too_large', [[{ text: 'CC 🙂', ...all }]]],
    ['sample_with_styl_start_too_large', [[{ text: 'CC 🙂' }]]],
    ['sample_with_other_extension', [[{ text: 'CC Tes', bold: true, ...green }, { text: 't' }]]],
    ['sample_with_tbox', [[{ text: 'CC Test' }]]],
    [
      'sample_with_multiple_styl',
      [
        [{ text: 'Line ', italic: true, ...green }, { text: '2' }],
        [{ text: 'Line ', underline: true, ...green }, { text: '3' }],
      ],
    ],
  ])('%s', (name, lines) => {
    expect(linesOf(readFileSync(corpusPath('mp4/androidx-media-tx3g', name)))).toEqual(lines);
  });
});

describeNeeding(['ffmpeg'], 'FFmpeg', () => {
  const ffmpeg = (...args: string[]): string => execFileSync('ffmpeg', ['-v', 'error', ...args], { encoding: 'utf8' });
  const lines: Line[] = [[{ text: 'Größe ' }, { text: '大', bold: true }], [{ text: 'two', italic: true }]];

  it('reads our text, styles and times', () => {
    const file = path.join(scratchFolder(), 'ours.mp4');
    const cues = [cue(1, 2.5, '', { lines }), cue(3, 4, 'left', { placement: { align: 'left' } })];
    writeFileSync(file, writeProgressive(encoded(cues, edges(0, 5)), { language: 'de' }));
    const text = ffmpeg('-i', file, '-f', 'webvtt', '-').replaceAll('\r', '');
    expect(text).toContain('00:01.000 --> 00:02.500\nGröße <b>大</b>\n<i>two</i>\n');
    expect(text).toContain('00:03.000 --> 00:04.000\nleft');
  });

  it('writes text, styles and times that we read', async () => {
    const [srt, file] = ['in.srt', 'theirs.mp4'].map((name) => path.join(scratchFolder(), name));
    writeFileSync(srt!, '1\n00:00:01,000 --> 00:00:02,500\nGröße <b>大</b>\n<i>two</i>\n');
    ffmpeg('-i', srt!, '-c:s', 'mov_text', file!);
    const diagnostics = new Diagnostics();
    const mp4 = await openMp4(memorySource('theirs.mp4', readFileSync(file!)), diagnostics);
    const { cues } = decodeTx3g(await readStoredTrack(mp4, mp4.tracks[0]!, diagnostics), diagnostics);
    expect(timed(cues)).toEqual([[1, 2.5, 'Größe 大\ntwo']]);
    expect(cues[0]).toEqual(cue(1, 2.5, '', { lines }));
  });
});
