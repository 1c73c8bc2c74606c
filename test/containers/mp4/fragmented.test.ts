import { describe, expect, it } from 'vitest';
import { mediaSegmentWriter, writeInitSegment } from '../../../src/containers/mp4/write/fragmented.js';
import { fromTicks } from '../../../src/model/time.js';
import { box, encoded, join, sample, WVTT_ENTRY, zeros } from '../../support/mp4-boxes.js';
import { readWithMp4box } from '../../support/mp4box.js';
import { fromHex, hex } from '../../support/tracks.js';

const english = { language: 'en' };

describe('an init segment', () => {
  it('has CMAF brands, no duration, and the language both whole and in three letters', () => {
    const init = writeInitSegment(encoded([]), { language: 'de-CH' });
    const { info } = readWithMp4box(init);
    expect(info).toMatchObject({ isFragmented: true, duration: 0, brands: ['iso6', 'iso6', 'cmfc', 'dash', 'cwvt'] });
    expect(info.tracks).toMatchObject([{ id: 1, codec: 'wvtt', timescale: 1000, duration: 0 }]);
    expect(hex(init)).toContain(hex(box('elng', 0, 'de-CH\0')));
    // d, e and u are letters 4, 5 and 21: 0 00100 00101 10101
    expect(hex(init)).toContain(hex(box('mdhd', 0, 0, 0, 1000, 0, 0x10b5_0000)));
  });

  it.each([
    ['text', box('nmhd', 0)],
    ['sbtl', box('nmhd', 0)],
    ['subt', box('sthd', 0)],
    ['sdsm', box('vmhd', 1, zeros(8))],
  ])('gives the handler %s its media header', (handler, header) => {
    const init = writeInitSegment(encoded([], { handler }), english);
    expect(readWithMp4box(init).file.moov.traks[0]?.mdia.hdlr.handler).toBe(handler);
    expect(hex(init)).toContain(hex(join('minf', header)));
  });

  it.each([
    ['subtitle', 'subtitle'],
    ['caption', 'caption'],
    ['forced', 'forced-subtitle'],
  ] as const)('signals the role %s in a kind box', (role, value) => {
    const { info } = readWithMp4box(writeInitSegment(encoded([]), { language: 'en', role, label: 'English' }));
    expect(info.tracks[0]).toMatchObject({ name: 'English', kind: { schemeURI: 'urn:mpeg:dash:role:2011', value } });
  });

  it("puts the track's size, position and layer in tkhd", () => {
    const geometry = { width: 400, height: 60, x: -8, y: 240, layer: -1 };
    const { info } = readWithMp4box(writeInitSegment(encoded([], { geometry }), english));
    expect(info.tracks[0]).toMatchObject({ track_width: 400, track_height: 60, layer: -1 });
    expect([...(info.tracks[0]?.matrix ?? [])].slice(6, 8)).toEqual([-8 * 65_536, 240 * 65_536]);
  });
});

describe('a media segment', () => {
  it('is the boxes that ISO/IEC 14496-12 lays out', () => {
    const expected = fromHex(`
      00000018 73747970 6d736468 00000000 6d736468 636d6673
      00000070 6d6f6f66
        00000010 6d666864 00000000 00000001
        00000058 74726166
          00000018 74666864 00020022 00000001 00000001 02000000
          00000014 74666474 01000000 0000000000000fa0
          00000024 7472756e 00000301 00000002 00000078 000005dc 00000001 000009c4 00000002
      0000000b 6d646174 41 4243`);
    expect(hex(mediaSegmentWriter(1000)([sample(4, 5.5, 'A'), sample(5.5, 8, 'BC')]))).toBe(hex(expected));
  });

  it('rounds absolute times, so that durations do not drift', () => {
    const frames = Array.from({ length: 3000 }, (_, frame) => ({
      start: fromTicks(frame * 1001, 30_000),
      end: fromTicks((frame + 1) * 1001, 30_000),
      data: Buffer.from('A'),
    }));
    const { tracks } = readWithMp4box(writeInitSegment(encoded([]), english), mediaSegmentWriter(1000)(frames));
    expect(tracks[0]?.samples.at(-1)?.end).toBe(100.1);
  });

  it('adds an origin past 2^53 without losing a tick', () => {
    const segment = mediaSegmentWriter(1000, { origin: 2n ** 60n + 1n })([sample(4, 8, 'A')]);
    expect(hex(segment)).toContain(hex(box('tfdt', 0x100_0000, 2n ** 60n + 4001n)));
  });

  it('starts a new fragment where the description changes, and numbers fragments across segments', () => {
    const write = mediaSegmentWriter(1000);
    const { file, tracks } = readWithMp4box(
      writeInitSegment(encoded([], { descriptions: [WVTT_ENTRY, WVTT_ENTRY] }), english),
      write([sample(0, 1, 'A'), sample(1, 2, 'B', { description: 1 }), sample(2, 4, 'C', { description: 1 })]),
      write([sample(4, 8, 'D')]),
    );
    expect(file.moofs.map(({ mfhd }) => mfhd.sequence_number)).toEqual([1, 2, 3]);
    expect(tracks[0]?.samples.map(({ start, data, description }) => [start, String(data), description])).toEqual([
      [0, 'A', 0],
      [1, 'B', 1],
      [2, 'C', 1],
      [4, 'D', 0],
    ]);
  });

  it('lists sub-samples, also those past 16 bits', () => {
    const segment = mediaSegmentWriter(1000)([
      sample(0, 1, 'A'),
      sample(1, 2, zeros(70_003), { subSamples: [3, 70_000] }),
    ]);
    expect(hex(segment)).toContain(hex(box('subs', 0x100_0000, 1, 2, fromHex('0002'), 3, zeros(6), 70_000, zeros(6))));
    const alone = mediaSegmentWriter(1000)([sample(0, 1, 'ABC', { subSamples: [1, 2] })]);
    const { tracks } = readWithMp4box(writeInitSegment(encoded([]), english), alone);
    expect(tracks[0]?.samples[0]?.subSamples).toEqual([1, 2]);
  });

  it('repeats a sample that is too long for its field', () => {
    const timescale = 10_000_000;
    const init = writeInitSegment(encoded([], { timescale }), english);
    const { tracks } = readWithMp4box(init, mediaSegmentWriter(timescale)([sample(0, 500, 'A')]));
    expect(tracks[0]?.samples.map(({ end }) => end)).toEqual([214.7483647, 429.4967294, 500]);
  });
});
