import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { writeProgressive } from '../../../src/containers/mp4/write/progressive.js';
import { box, encoded, join, sample, WVTT_ENTRY, zeros } from '../../support/mp4-boxes.js';
import { runTool } from '../../support/mp4-tools.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { fromHex } from '../../support/tracks.js';

it('gives mp4box every sample with its time, description and parts', () => {
  const segments = [
    [sample(0, 1, 'A'), sample(1, 2, 'BB', { description: 1 })],
    [sample(2, 5, 'CCC', { subSamples: [1, 2] })],
  ];
  const file = writeProgressive(encoded(segments, { descriptions: [WVTT_ENTRY, WVTT_ENTRY] }), { language: 'en' });
  const { file: parsed, info, tracks } = readWithMp4box(file);
  expect(info).toMatchObject({ duration: 5000, isFragmented: false, isProgressive: true });
  expect(tracks[0]?.samples).toEqual([
    { start: 0, end: 1, data: Buffer.from('A'), description: 0 },
    { start: 1, end: 2, data: Buffer.from('BB'), description: 1 },
    { start: 2, end: 5, data: Buffer.from('CCC'), description: 0 },
  ]);
  expect(parsed.getBox('subs')?.entries).toMatchObject([{ sample_delta: 3, subsamples: [{ size: 1 }, { size: 2 }] }]);
});

it('takes 64 bits for a duration that needs them', () => {
  const file = writeProgressive(encoded([[sample(0, 72_000, 'A')]], { timescale: 90_000 }), { language: 'en' });
  expect(readWithMp4box(file).info.tracks[0]).toMatchObject({ duration: 6_480_000_000, movie_duration: 6_480_000_000 });
});

describeNeeding(['ffmpeg', 'ffprobe'], 'FFmpeg', () => {
  const style = fromHex('0000 0000 0001 00 10 ffffffff');
  const entry = box('tx3g', 0, 1, 0, fromHex('01ff'), zeros(12), style, box('ftab', fromHex('0001 0001 05'), 'Arial'));
  const samples = [sample(0, 1, zeros(2)), sample(1, 2.5, join(fromHex('0007'), 'Grüße')), sample(2.5, 4, zeros(2))];
  const track = encoded([samples], { codec: 'tx3g', descriptions: [entry] });

  it.each([
    ['mp4', 'isom'],
    ['3gp', '3gp6'],
  ] as const)('reads the text and language of a .%s file', (kind, brand) => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, 'text'), writeProgressive(track, { language: 'de-CH' }, kind));
    expect(String(runTool('ffmpeg', folder, '-i text -f srt -')).trim()).toBe(
      '1\n00:00:01,000 --> 00:00:02,500\nGrüße',
    );
    const tags = runTool(
      'ffprobe',
      folder,
      '-show_entries stream_tags=language:format_tags=major_brand -of csv=p=0 text',
    );
    expect(String(tags).trim().split('\n')).toEqual(['deu', brand]);
  });
});
