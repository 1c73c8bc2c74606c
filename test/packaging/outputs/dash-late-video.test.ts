import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { runTool } from '../../support/mp4-tools.js';
import { attach, CUES, cuesOf, lasting, template, timelinesIn, titleWith } from '../../support/mpd.js';
import { describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';

describeNeeding(['ffmpeg'], "FFmpeg's title whose video starts late", () => {
  it.each([
    ['', ['dash-empty-edit']],
    ['-format_options movflags=+frag_discont ', []],
  ])('is a warning where only an empty edit says so: %s', async (flags, codes) => {
    const folder = scratchFolder();
    const picture = '-f lavfi -i color=s=32x32:r=5:d=8 -c:v libx264 -bf 0 -output_ts_offset 1';
    runTool('ffmpeg', folder, `${picture} -f dash ${flags}film.mpd`);
    expect((await attach(path.join(folder, 'film.mpd'))).codes).toEqual(codes);
  });
});

describeNeeding(['ffmpeg'], 'numbered video with reordered pictures', () => {
  //  video  |  |frame 0 …        two frames late at 25 a second, unless an edit takes that back
  //  text   |0 |0.08
  it.each([
    ['delays the text as its first frame is delayed', '-use_editlist 0', '80+2000×4'],
    ['starts on time with an edit list', '-avoid_negative_ts disabled -use_editlist 1', '0+2000×4'],
  ])('%s', async (_, flags, timeline) => {
    const title = titleWith(lasting(8, template('timescale="1000" duration="2000"')));
    const folder = path.dirname(title);
    const picture = '-f lavfi -i color=s=32x32:r=25:d=1 -c:v libx264 -bf 2';
    runTool('ffmpeg', folder, `${picture} -movflags frag_keyframe+delay_moov+default_base_moof ${flags} whole.mp4`);
    const whole = readFileSync(path.join(folder, 'whole.mp4'));
    const fragment = whole.indexOf('moof') - 4;
    writeFileSync(path.join(folder, 'init.mp4'), whole.subarray(0, fragment));
    writeFileSync(path.join(folder, '1.m4s'), whole.subarray(fragment));
    const { text, file, codes } = await attach(title);
    expect([timelinesIn(text), codes]).toEqual([[timeline], []]);
    expect(await cuesOf(file)).toEqual(CUES);
  });
});
