import { readFileSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { probeMp4Media } from '../../../src/containers/mp4/read/media.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { toSeconds } from '../../../src/model/time.js';
import { fragment, initSegment, join, progressive } from '../../support/mp4-boxes.js';
import { runTool } from '../../support/mp4-tools.js';
import { describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';

async function probe(file: Uint8Array) {
  const { duration, keyFrames, timescale } = await probeMp4Media(memorySource('film.mp4', file), new Diagnostics());
  return { duration: toSeconds(duration), keyFrames: keyFrames.map(toSeconds), timescale };
}

describeNeeding(['ffmpeg'], 'the timing of a programme made by FFmpeg', () => {
  const folder = scratchFolder();
  const made = (command: string) => {
    runTool('ffmpeg', folder, `-y ${command} out.mp4`);
    return probe(readFileSync(path.join(folder, 'out.mp4')));
  };

  beforeAll(() => {
    const inputs = '-f lavfi -i sine=sample_rate=48000:duration=3 -f lavfi -i testsrc=size=64x48:rate=30000/1001';
    runTool('ffmpeg', folder, `${inputs} -map 0 -map 1 -t 3.003 -c:v libx264 -g 30 -bf 2 -sc_threshold 0 in.mp4`);
  });

  it.each(['+faststart', 'frag_keyframe', 'frag_keyframe+empty_moov+default_base_moof+negative_cts_offsets'])(
    'is exact at a 1001 rate with B-frames and %s',
    async (flags) => {
      const expected = { duration: 3.003, keyFrames: [0, 1.001, 2.002], timescale: 30_000 };
      expect(await made(`-i in.mp4 -an -c copy -movflags ${flags}`)).toEqual(expected);
    },
  );

  it('starts where an edit trims the video', async () => {
    const { duration, keyFrames } = await made('-ss 0.5005 -i in.mp4 -c copy');
    expect(keyFrames).toEqual([0.5005, 1.5015]);
    expect(duration).toBe(2.5025);
  });

  it('takes the audio, less its priming, where there is no video', async () => {
    expect(await made('-i in.mp4 -vn -c copy')).toEqual({ duration: 3, keyFrames: [], timescale: 48_000 });
  });
});

it('counts from the first frame of a live recording', async () => {
  const live = 17_000_000_000_000_001n;
  const file = join(
    initSegment({ handler: 'vide' }),
    fragment(1, live, [
      [40, 'A'],
      [40, 'B'],
    ]),
  );
  expect(await probe(file)).toEqual({ duration: 0.08, keyFrames: [0, 0.04], timescale: 1000 });
});

it('refuses a file of text alone, and an init segment', async () => {
  await expect(probe(progressive([[1000, 'A']]))).rejects.toThrow(/no video or audio/);
  await expect(probe(initSegment({ handler: 'vide' }))).rejects.toThrow(/no samples/);
});
