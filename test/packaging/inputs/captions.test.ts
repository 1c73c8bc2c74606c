import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { cueText, rgba } from '../../../src/model/cue.js';
import { CuepackError } from '../../../src/model/diagnostics.js';
import { embeddedText, joinFiles } from '../../support/embedded-text.js';
import { corpusPath, describeNeeding } from '../../support/needs.js';
import { scratchFolder } from '../../support/scratch.js';
import { timed } from '../../support/tracks.js';

const corpus = (...names: string[]): Buffer => joinFiles(...names.map((name) => corpusPath('cea-608-708', name)));
const shaka = (name: string): Buffer => corpus(`shaka-player/${name}-init.mp4`, `shaka-player/${name}-segment.mp4`);

describeNeeding(['corpus'], 'captions in the corpus', () => {
  it('are read from each channel of fragmented H.264, in colour', async () => {
    const { CC1, CC3 } = await embeddedText(shaka('cea'));
    expect(CC3!.map(cueText)).toEqual(['swe: 00:00:00:00', 'swe: 00:00:01:00']);
    expect(CC1![1]!.lines).toEqual([[{ text: 'eng: 00:00:01:00', color: rgba(0, 255, 0) }]]);
  });

  it('are read from encrypted HEVC, where 608 and 708 roll up alike', async () => {
    const { CC1, SERVICE1 } = await embeddedText(shaka('h265-cea'));
    expect(cueText(CC1![0]!)).toBe('WE WILL BREAK DOWN WHAT THIS');
    expect(timed(SERVICE1!)).toEqual(timed(CC1!));
  });

  it('are read from a c608 track that has no video beside it', async () => {
    const { CC1 } = await embeddedText(shaka('cea608-track'));
    expect(CC1!.map(cueText)[0]).toBe("[woman narrating]\nThere are days\nin every child's life");
  });

  it("are read from mux.js's own streams", async () => {
    const { CC3 } = await embeddedText(corpus('mux.js/multi-channel-608-captions.ts'));
    expect(cueText(CC3![1]!)).toBe('être une période de questions\ntrès courte, chers députés.');
    const { CC1 } = await embeddedText(corpus('mux.js/dash-608-captions-init.mp4', 'mux.js/dash-608-captions-seg.m4s'));
    expect(timed(CC1!)).toEqual([
      [0, 119, '00:00:00'],
      [120, 125, '00:02:00'],
    ]);
  });

  it.each(['shaka-player/captions-test.ts', 'androidx-media/mp4/fragmented_captions_h265.mp4', 'mp4ff/main_1.mp4'])(
    'give cues or a clear error from a damaged %s',
    async (name) => {
      const clean = corpus(name).subarray(0, 40_000);
      const marks = [...clean.toString('latin1').matchAll(/GA94|cdat/g)].map(({ index }) => index);
      const change = fc.tuple(fc.constantFrom(...marks), fc.integer({ min: -14, max: 24 }), fc.nat(255));
      await fc.assert(
        fc.asyncProperty(fc.array(change, { maxLength: 60, size: 'max' }), async (changes) => {
          const data = Buffer.from(clean);
          for (const [mark, distance, byte] of changes) data[mark + distance] = byte;
          return embeddedText(data).then(
            (found) =>
              Object.values(found)
                .flat()
                .every(({ start, end }) => Number.isSafeInteger(start) && end > start),
            (error: unknown) => error instanceof CuepackError,
          );
        }),
        { seed: 608, numRuns: 15 },
      );
    },
  );
});

describeNeeding(['corpus', 'ffmpeg'], 'captions in video that FFmpeg has rewritten', () => {
  function rewritten(source: string, name: string, options: string): Buffer {
    const output = path.join(scratchFolder(), name);
    execFileSync('ffmpeg', [
      '-v',
      'error',
      '-i',
      corpusPath('cea-608-708', source),
      '-an',
      ...options.split(' '),
      output,
    ]);
    return readFileSync(output);
  }
  const BUNNY = 'caption-inspector/BigBuckBunny_256x144-24fps.ts';
  const firstSixSeconds = async (data: Uint8Array) =>
    Object.values(await embeddedText(data)).map((cues) =>
      timed(cues)
        .filter(([start]) => start < 6)
        .map(([start, end, text]) => [Math.round(start * 24), Math.round(end * 24), text]),
    );

  it.each([
    ['MPEG-2 with B pictures', 'out.ts', '-s 64x48 -c:v mpeg2video -bf 2'],
    ['H.264 across the wrap of the clock', 'out.ts', '-c:v copy -output_ts_offset 95440'],
    [
      'plain MP4 with B pictures and an edit list',
      'out.mp4',
      '-s 64x48 -c:v libx264 -preset ultrafast -x264-params bframes=3:b-adapt=0',
    ],
  ])('are the same in %s', async (_, name, options) => {
    const expected = await firstSixSeconds(corpus(BUNNY));
    expect(expected.filter((cues) => cues.length > 0)).toHaveLength(8);
    expect(await firstSixSeconds(rewritten(BUNNY, name, `-t 7 -vsync passthrough ${options}`))).toEqual(expected);
  });

  it('are the same in HEVC in a transport stream', async () => {
    const { CC1 } = await embeddedText(
      rewritten('androidx-media/mp4/fragmented_captions_h265.mp4', 'out.ts', '-c:v copy'),
    );
    expect(timed(CC1!)).toEqual([[expect.closeTo(1.8685, 3), expect.closeTo(2.035, 2), '♪MUSIC♪']]);
  });

  it('are named by PID where two programmes have them', async () => {
    const options = '-map 0:v -map 0:v -c:v copy -program st=0 -program st=1';
    const found = await embeddedText(rewritten('androidx-media/hls/cea608/sd-hls0000000000.ts', 'out.ts', options));
    expect(Object.keys(found)).toEqual(['CC1@256', 'CC1@257']);
  });
});
