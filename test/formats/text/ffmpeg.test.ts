import { expect, it } from 'vitest';
import { writeSrt } from '../../../src/formats/srt/write.js';
import { writeWebVtt } from '../../../src/formats/webvtt/write.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { run } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { cue, track } from '../../support/tracks.js';

describeNeeding(['ffmpeg'], 'FFmpeg', () => {
  const lines = [[{ text: 'Grüße', italic: true }, { text: ' & 1 > 0' }], [{ text: '日本語' }]];
  const text = track([cue(1, 2.5, '', { lines }), cue(3601.25, 3602, 'a --> b')]);

  it.each([
    ['srt', writeSrt],
    ['webvtt', writeWebVtt],
  ])('reads the same text, style and times from our %s', async (format, write) => {
    const input = write(text, new Diagnostics());
    const { stdout } = await run('ffmpeg', ['-v', 'error', '-f', format, '-i', '-', '-f', 'ass', '-'], { input });
    expect(stdout.match(/^Dialogue: .*/gm)).toEqual([
      'Dialogue: 0,0:00:01.00,0:00:02.50,Default,,0,0,0,,{\\i1}Grüße{\\i0} & 1 > 0\\N日本語',
      'Dialogue: 0,1:00:01.25,1:00:02.00,Default,,0,0,0,,a --> b',
    ]);
  });
});
