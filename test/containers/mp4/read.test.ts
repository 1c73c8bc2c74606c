import { describe, expect, it } from 'vitest';
import { memorySource, type ByteSource } from '../../../src/bytes/source.js';
import { writeInitSegment } from '../../../src/containers/mp4/write/fragmented.js';
import { nalLengthSize, openMp4, readStoredTrack } from '../../../src/containers/mp4/read/read.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds } from '../../../src/model/time.js';
import {
  box,
  edts,
  encoded,
  fragment,
  initSegment,
  join,
  moov,
  progressive,
  readSamples,
  table,
  trak,
  WVTT_ENTRY,
  zeros,
} from '../../support/mp4-boxes.js';
import { fromHex } from '../../support/tracks.js';

const open = (file: Uint8Array) => openMp4(memorySource('film.mp4', file), new Diagnostics());
const shown = async (...args: Parameters<typeof readSamples>) =>
  (await readSamples(...args)).timed.map((each) => each.join(' '));
const ABC: [number, string][] = [
  [2000, 'AAA'],
  [2000, 'BBB'],
  [2000, 'CCC'],
];

describe('headers', () => {
  it('gives the language, role, label and geometry', async () => {
    const geometry = { width: 400, height: 60, x: -8, y: 240, layer: -1 };
    const labels = { language: 'pt-BR', role: 'forced', label: 'Português' } as const;
    const { tracks } = await open(writeInitSegment(encoded([], { geometry }), labels));
    expect(tracks).toMatchObject([{ ...labels, geometry, codec: 'wvtt', descriptions: [WVTT_ENTRY] }]);
  });

  it("falls back on mdhd's language, takes the most specific kind, and keeps control characters out of a label", async () => {
    const kind = (value: string) => box('kind', 0, `urn:mpeg:dash:role:2011\0${value}\0`);
    const udta = box('udta', kind('subtitle'), kind('caption'), box('name', 'a\r\nb'), 0);
    expect((await open(initSegment({ more: [udta] }))).tracks).toMatchObject([
      { language: 'deu', role: 'caption', label: 'a b' },
    ]);
  });

  it('finds the size of NAL unit lengths', () => {
    expect(nalLengthSize(box('avc1', zeros(78), box('avcC', fromHex('01 64 00 0a fd'))))).toBe(2);
    expect(nalLengthSize(box('hvc1', zeros(78), box('pasp', 1, 1), box('hvcC', zeros(21), fromHex('0f'))))).toBe(4);
    expect(nalLengthSize(WVTT_ENTRY)).toBeUndefined();
  });
});

describe('a progressive file', () => {
  const mdat = box('mdat', 'AB.CCC.DD');
  const stts = table('stts', [3, 1000], [1, 500]);
  const stsc = table('stsc', [1, 2, 1], [2, 1, 2]);
  const entries = [WVTT_ENTRY, WVTT_ENTRY];

  it.each([
    ['stsz', box('stsz', 0, 0, 4, 1, 1, 3, 2), table('stco', [8], [11], [15])],
    ['4-bit stz2 and co64', box('stz2', 0, 4, 4, fromHex('1132')), table('co64', [8n], [11n], [15n])],
    ['8-bit stz2', box('stz2', 0, 8, 4, fromHex('01010302')), table('stco', [8], [11], [15])],
    ['16-bit stz2', box('stz2', 0, 16, 4, fromHex('0001000100030002')), table('stco', [8], [11], [15])],
  ])('is read by its chunks, with %s', async (_, sizes, offsets) => {
    const file = join(mdat, moov(trak({ entries, tables: [stts, stsc, sizes, offsets] })));
    expect(await shown(file)).toEqual(['0 1 A', '1 2 B', '2 3 CCC', '3 3.5 DD']);
    expect((await readSamples(file)).samples.map(({ description }) => description)).toEqual([0, 0, 1, 1]);
  });

  it('has sub-samples of either version', async () => {
    const subs = box('subs', 0, 1, 2, fromHex('0002 0001 000000000000 0002 000000000000'));
    const { samples } = await readSamples(progressive(ABC, { tables: [subs] }));
    expect(samples.map(({ subSamples }) => subSamples)).toEqual([undefined, [1, 2], undefined]);
  });

  it('is read without loading the media beside the text', async () => {
    const media = 2 ** 33;
    const tables = [
      table('stts', [1, 1000]),
      table('stsc', [1, 1, 1]),
      box('stsz', 0, 1, 1),
      table('co64', [BigInt(media - 1)]),
    ];
    const [head, tail] = [join(1, 'mdat', BigInt(media)), join('A', moov(trak({ tables })))];
    let loaded = 0;
    const source: ByteSource = {
      ...memorySource('film.mp4', head),
      size: media - 1 + tail.length,
      read(offset, length) {
        loaded += length;
        return Promise.resolve(offset === 0 ? join(head, zeros(length - 16)) : tail.subarray(offset - media + 1));
      },
    };
    const file = await openMp4(source, new Diagnostics());
    const stored = await Promise.all(file.tracks.map((track) => readStoredTrack(file, track, new Diagnostics())));
    expect(stored).toMatchObject([{ samples: [{ data: Buffer.from('A') }] }]);
    expect(loaded).toBeLessThan(10_000);
  });
});

//  media   [AAA)[BBB)[CCC)
//          0    2    4    6
describe('an edit list', () => {
  const edited = (...edits: Parameters<typeof edts>) => progressive(ABC, { more: [edts(...edits)] });

  it('delays the track by an empty edit, and tells the codec by how much', async () => {
    expect(await shown(edited([1500, -1], [6000, 0]))).toEqual(['1.5 3.5 AAA', '3.5 5.5 BBB', '5.5 7.5 CCC']);
    expect((await readSamples(edited([1500, -1], [6000, 0]))).samples[0]?.shift).toBe(fromSeconds(1.5));
  });

  it('trims both ends, and warns of what it hides', async () => {
    expect(await shown(edited([2000, 3000]))).toEqual(['0 1 BBB', '1 2 CCC']);
    expect((await readSamples(edited([2000, 3000]))).codes).toEqual(['mp4-edited-out']);
  });

  it('reorders, repeats and dwells', async () => {
    const file = edited([2000, 4000], [3000, 0], [5000, 500, 0]);
    expect(await shown(file)).toEqual(['0 2 CCC', '2 4 AAA', '4 5 BBB', '5 10 AAA']);
  });

  it('runs to the end when its duration is 0, or the file is fragmented', async () => {
    expect(await shown(edited([0, 2000]))).toEqual(['0 2 BBB', '2 4 CCC']);
    expect(await shown(join(initSegment({ more: [edts([1, 2000])] }), fragment(1, 0n, ABC)))).toEqual([
      '0 2 BBB',
      '2 4 CCC',
    ]);
  });
});

describe('a fragmented file', () => {
  it('takes defaults from tfhd, then trex, and goes on from the last fragment without tfdt', async () => {
    const init = moov(trak(), box('mvex', box('trex', 0, 1, 1, 500, 1, 0)));
    const moof = (tfhd: Buffer, size: number) =>
      box('moof', box('mfhd', 0, 1), box('traf', tfhd, box('trun', 1, 2, size + 8)));
    const first = moof(box('tfhd', 0, 1), 68);
    const second = moof(box('tfhd', 0x18, 1, 1000, 2), 76);
    const file = join(init, first, box('mdat', 'AB'), second, box('mdat', 'CCDD'));
    expect(await shown(file)).toEqual(['0 0.5 A', '0.5 1 B', '1 2 CC', '2 3 DD']);
  });

  it("lets a track's data follow that of the track before, and a run that of the run before", async () => {
    const init = moov(trak(), trak({ id: 2 }), box('mvex', ...[1, 2].map((id) => box('trex', 0, id, 1, 1000, 1, 0))));
    const second = box('traf', box('tfhd', 0, 2), box('trun', 0, 1), box('trun', 0, 1));
    const moof = (offset: number) =>
      box('moof', box('mfhd', 0, 1), box('traf', box('tfhd', 0, 1), box('trun', 1, 1, offset)), second);
    const file = join(init, moof(moof(0).length + 8), box('mdat', 'ABC'));
    expect(await shown(file, { track: 1 })).toEqual(['0 1 B', '1 2 C']);
  });

  it('tells the codec where its fragments start', async () => {
    const cutsOf = async (bytes: Uint8Array) => {
      const file = await open(bytes);
      return Promise.all(
        file.tracks.map(async (track) => (await readStoredTrack(file, track, new Diagnostics())).cuts),
      );
    };
    expect(await cutsOf(join(initSegment(), fragment(1, 0n, ABC), fragment(2, 6000n, ABC)))).toEqual([
      [0, 6].map(fromSeconds),
    ]);
    expect(await cutsOf(progressive(ABC))).toEqual([[]]);
  });

  it("takes Smooth Streaming's time", async () => {
    const tfxd = box('uuid', fromHex('6d1d9b0542d544e680e2141daff757b2'), 0x100_0000, 5000n, 1000n);
    expect(await shown(join(initSegment(), fragment(1, undefined, [[1000, 'A']], tfxd)))).toEqual(['5 6 A']);
  });

  it('comes as an init segment and separate segments or byte ranges, less an origin', async () => {
    const origin = 2n ** 60n;
    const [first, second] = [fragment(1, origin + 1n, [[999, 'A']]), fragment(2, origin + 1000n, [[1000, 'B']])];
    const source = memorySource('all.m4s', join(first, second, first));
    const segments = [{ source: memorySource('1.m4s', first) }, { source, start: first.length, end: 2 * first.length }];
    expect(await shown(initSegment(), { segments, origin })).toEqual(['0.001 1 A', '1 2 B']);
  });

  it('is moved to 0, with a warning, when it starts at a live clock', async () => {
    const file = join(
      initSegment({ timescale: 10_000_000 }),
      fragment(1, 17_000_000_000_000_001n, [[10_000_000, 'A']]),
    );
    expect(await readSamples(file)).toMatchObject({ timed: [[0, 1, 'A']], codes: ['mp4-live-clock'] });
  });
});

describe('damage', () => {
  const whole = join(
    initSegment(),
    fragment(1, 0n, [[1000, 'A']]),
    fragment(2, 1000n, [
      [1000, 'BB'],
      [1000, 'CC'],
    ]),
  );

  it('gives the samples before a cut, with a warning', async () => {
    expect(await shown(whole.subarray(0, -1))).toEqual(['0 1 A', '1 2 BB']);
    expect(await readSamples(whole.subarray(0, -30))).toMatchObject({ timed: [[0, 1, 'A']], codes: ['mp4-damaged'] });
  });

  it('skips a broken fragment or track and reads the next', async () => {
    const file = Buffer.from(whole);
    file.write('xxxx', file.indexOf('tfhd'));
    expect(await shown(file)).toEqual(['1 2 BB', '2 3 CC']);
    expect((await open(moov(trak({ timescale: 0 }), trak({ id: 2 })))).tracks).toMatchObject([{ id: 2 }]);
  });

  it('allocates nothing for four billion samples that are only claimed', async () => {
    const moof = box('moof', box('mfhd', 0, 1), box('traf', box('tfhd', 0, 1), box('trun', 0, 2 ** 32 - 1)));
    expect(await readSamples(join(initSegment(), moof))).toMatchObject({ timed: [], codes: ['mp4-damaged'] });
    const many = 2 ** 32 - 1;
    const tables = [
      table('stts', [many, 1]),
      table('stsc', [1, many, 1]),
      box('stsz', 0, 1000, many),
      table('stco', [0]),
    ];
    expect((await readSamples(moov(trak({ tables })))).timed).toEqual([]);
  });

  it.each([
    ['mp4-init-missing', fragment(1, 0n, [[1000, 'A']])],
    ['mp4-movie-missing', progressive(ABC).subarray(0, 12)],
    ['truncated', progressive(ABC).subarray(0, -1)],
    ['box-invalid', join(box('ftyp', 'isom', 0), zeros(16))],
  ])('is refused as %s where nothing can be read', async (code, file) => {
    await expect(open(file)).rejects.toMatchObject({ code, input: 'film.mp4' });
  });
});
