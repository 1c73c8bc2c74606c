import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parityOf } from '../../../../src/containers/ts/insert/parity.js';
import { scratchFolder } from '../../../support/scratch.js';
import { fromHex, hex } from '../../../support/tracks.js';
import {
  built,
  NULL_PID,
  pat,
  pcrField,
  pes,
  pmt,
  PMT_PID,
  tablesWith,
  tagged,
  VIDEO_PID,
  Builder,
  type Plot,
} from '../../../support/ts-builder.js';
import {
  cuesIn,
  findingsIn,
  packageTs,
  saved,
  srtFile,
  violationsIn,
  warningsIn,
  type Packaged,
  type Timed,
} from '../../../support/ts-jobs.js';
import { counterBreaks, deliveryOf, onPid, packetsOf, pesOf, pmtsOf, sectionsOf } from '../../../support/ts-parser.js';

const CUES: Timed[] = [
  [0.5, 1.5, 'One'],
  [1.9, 2.1, 'Two'],
  [3, 3.4, 'Three'],
];
const padding: Plot['after'] = (out) => out.nulls(4);
const RATES = [
  ['constant', padding],
  ['variable', undefined],
] as const;

const into = (media: Uint8Array, options: Parameters<typeof packageTs>[1] = {}, cues = CUES): Promise<Packaged> =>
  packageTs(cues, options, { media: saved('media.ts', media), segmentDuration: 100 });

async function expectSound({ file, report }: Packaged): Promise<void> {
  expect(violationsIn(report)).toEqual([]);
  expect(await cuesIn(file)).toEqual(CUES);
  expect(await findingsIn(file)).toEqual([]);
}

describe.each(RATES)('the PMT of a programme of %s rate', (_, after) => {
  const privateData = (bytes: number): string => tagged(0x80, 'ab'.repeat(bytes));

  it.each([
    ['outgrows one packet', privateData(150)],
    ['takes two packets already', privateData(200)],
    ['outgrows two packets', privateData(200) + privateData(120)],
  ])('gains the text when it %s', async (_name, info) => {
    const media = built({ after, tables: tablesWith(() => pmt({ info })) }).bytes;
    const result = await into(media);
    const maps = pmtsOf(packetsOf(result.bytes));
    expect(maps).toHaveLength(20);
    for (const map of maps) expect([map.info.slice(0, info.length), map.streams.length]).toEqual([info, 2]);
    if (after) expect(onPid(packetsOf(result.bytes), VIDEO_PID)).toEqual(onPid(packetsOf(media), VIDEO_PID));
    await expectSound(result);
  });

  it('is followed as it changes, with a PID that no version uses', async () => {
    const second = pmt({
      version: 31,
      streams: [
        [0x1b, VIDEO_PID],
        [0x86, 0x101],
      ],
    });
    const result = await into(
      built({ after, tables: tablesWith((frame) => (frame < 50 ? pmt({ version: 30 }) : second)) }).bytes,
    );
    const versions = pmtsOf(packetsOf(result.bytes)).map(
      ({ version, streams }) => `${version}: ${streams.map(({ pid }) => pid).join()}`,
    );
    expect([...new Set(versions)]).toEqual(['31: 256,258', '0: 256,257,258']);
    expect(await cuesIn(result.file)).toEqual(CUES);
  });

  it('is followed to another PID', async () => {
    const tables = (out: Builder, frame: number): unknown => {
      const pid = frame < 50 ? PMT_PID : 0x1234;
      return frame % 5 === 0 && out.table(0, pat([1, pid])).table(pid, pmt());
    };
    const result = await into(built({ after, tables }).bytes);
    expect(pmtsOf(packetsOf(result.bytes), 0x1234).map(({ streams }) => streams.length)).toEqual(Array(10).fill(2));
    await expectSound(result);
  });

  it('is followed to another programme number, and back', async () => {
    const tables = (out: Builder, frame: number): unknown => {
      const [number, pid] = frame < 30 || frame >= 60 ? [1, PMT_PID] : [7, 0x1234];
      return frame % 5 === 0 && out.table(0, pat([number, pid])).table(pid, pmt({ number }));
    };
    const result = await into(built({ after, tables }).bytes);
    expect(pmtsOf(packetsOf(result.bytes), 0x1234).map(({ streams }) => streams.length)).toEqual(Array(6).fill(2));
    expect(warningsIn(result.report)).toContain('ts-programme-renumbered');
    await expectSound(result);
  });

  it('need not name the video for time 0 to be its first frame', async () => {
    const streams: [number, number][] = [
      [0x06, VIDEO_PID],
      [0x03, 0x101],
    ];
    const withAudio: Plot['after'] = (out, frame) => {
      out.unit(0x101, pes(0xc0, 9.7 + frame / 25, 'fffd'));
      after?.(out, frame);
    };
    const result = await into(built({ after: withAudio, tables: tablesWith(() => pmt({ streams })) }).bytes);
    expect(result.entry.originPts).toBe(900_000);
    await expectSound(result);
  });

  it("keeps an IOD's streams, and takes an ES_ID that they do not have", async () => {
    const scene = tagged(3, '010100' + tagged(4, '010d' + '00'.repeat(11)) + tagged(6, '01'));
    const iod = (streams: string): string => `004f0102030405${streams}${tagged(0x43, '656e67')}`;
    const result = await into(
      built({ after, tables: tablesWith(() => pmt({ info: tagged(0x1d, `1107${tagged(2, iod(scene))}`) })) }).bytes,
    );
    const { info, streams } = pmtsOf(packetsOf(result.bytes))[0]!;
    expect(info).toMatch(new RegExp(`^1d..110702..${iod(`${scene}03342101.{100}`)}$`));
    expect(streams[1]).toMatchObject({ pid: 0x101, info: '1e0221010a04656e6700' });
    await expectSound(result);
  });

  it("leaves another programme's section on the same PID as it is", async () => {
    const other = pmt({ number: 2 });
    const tables = (out: Builder, frame: number): unknown =>
      frame % 5 === 0 && out.table(0, pat([1, PMT_PID], [2, PMT_PID])).table(PMT_PID, other, pmt());
    const { bytes } = await packageTs(
      CUES,
      {},
      { media: saved('media.ts', built({ after, tables }).bytes), programme: 1 },
    );
    const sections = sectionsOf(packetsOf(bytes), PMT_PID);
    expect([sections.length, sections.filter((each) => each.equals(other)).length]).toEqual([40, 20]);
  });

  it('keeps the PCRs that its own packets carry', async () => {
    const tables = (out: Builder, frame: number): unknown =>
      out
        .table(0, pat([1, PMT_PID]))
        .packet(PMT_PID, Buffer.concat([Buffer.of(0), pmt({ pcrPid: PMT_PID })]), true, pcrField(9.5 + frame / 25));
    const media = built({ after, tables, hasPcr: () => false }).bytes;
    const result = await into(media);
    const pcrs = (data: Buffer): number[] => packetsOf(data).flatMap(({ pcr }) => pcr ?? []);
    expect(pcrs(result.bytes)).toEqual(pcrs(media));
    await expectSound(result);
  });
});

describe.each(RATES)('the clock of a programme of %s rate', (_, after) => {
  //  programme time  0-------------2-------------4
  //  PTS             10-----------12|500--------502
  it.each(['sl', 'teletext'] as const)('is followed across a signalled discontinuity (%s)', async (carriage) => {
    const media = built({ after, clock: (frame) => frame / 25 + (frame < 50 ? 10 : 498), signalAt: 50 }).bytes;
    const result = await into(media, { carriage });
    const stamps = pesOf(packetsOf(result.bytes), result.pid).map(({ pts }) => pts / 90_000);
    expect(result.report.duration).toBe(4);
    expect([stamps.slice(0, 2), stamps.slice(-2)]).toEqual([
      [10, 10.5],
      [501, 501.4],
    ]);
    await expectSound(result);
  });

  it('is followed back in time with no signal, with a warning', async () => {
    const { report, file } = await into(built({ after, clock: (frame) => frame / 25 + (frame < 50 ? 10 : 3) }).bytes);
    expect(warningsIn(report)).toContain('ts-clock-jump');
    expect(await cuesIn(file)).toEqual(CUES);
  });

  it.each([
    [1, -2],
    [40, -5],
    [40, 3000],
    [98, 40_000],
  ])('is not set by frame %d, whose timestamp is %d s off', async (damaged, by) => {
    const { report, entry } = await into(
      built({ stamp: (frame) => 10 + frame / 25 + (frame === damaged ? by : 0) }).bytes,
    );
    expect([entry.originPts, report.duration]).toEqual([900_000, 4]);
    expect(warningsIn(report)).toContain('ts-timestamp-stray');
  });

  it('starts with the second frame where the timestamp of the first is damaged', async () => {
    const { file, entry } = await into(built({ stamp: (frame) => (frame === 0 ? 3 : 10 + frame / 25) }).bytes);
    expect(entry.originPts).toBe(903_600);
    expect(await findingsIn(file)).toEqual(['ts-timestamp-stray']);
  });

  it.each([-0.3, 0, 0.5, 1.9, 3.99])('may wrap at %d s', async (time) => {
    await expectSound(await into(built({ after, clock: (frame) => 2 ** 33 / 90_000 - time + frame / 25 }).bytes));
  });
});

it('has a check for text that is stamped for after the last frame', async () => {
  const { bytes } = await into(built().bytes, {}, [[3, 3.5, 'Unseen']]);
  const firstSecond = packetsOf(bytes).filter(({ pid }, index) => pid !== VIDEO_PID || index < 50);
  const file = saved('cut.ts', Buffer.concat(firstSecond.map((packet) => packet.bytes)));
  expect(await findingsIn(file)).toContain('ts-after-programme');
});

describe('room for the text', () => {
  it('is taken ahead of a stretch with no null packets', async () => {
    const after = (out: Builder, frame: number): Builder => (frame < 10 || frame > 95 ? out.nulls(4) : out);
    const result = await into(built({ after }).bytes);
    expect(deliveryOf(packetsOf(result.bytes), result.pid, 900_000, 5).margin).toBeGreaterThan(0);
    await expectSound(result);
  });

  it('is refused where there is too little, with how much is missing', async () => {
    const media = saved('media.ts', built({ after: (out, frame) => frame === 2 && out.nulls(4) }).bytes);
    const folder = scratchFolder();
    // Three cues and the four silences around them take a packet each.
    const job = packageTs(CUES, {}, { media, segmentDuration: 100 }, folder);
    await expect(job).rejects.toMatchObject({ code: 'ts-no-room', input: 'media.ts' });
    await expect(job).rejects.toThrow('takes 7 packets, and room for 3 (564 bytes) is missing');
    expect(readdirSync(folder)).toEqual([]);
    await expectSound(await packageTs(CUES, { placement: 'add' }, { media }));
  });

  it('is refused where the null packets come far too late', async () => {
    const media = built({ after: (out, frame) => frame > 90 && out.nulls(4) }).bytes;
    await expect(into(media)).rejects.toMatchObject({ code: 'ts-no-room' });
  });

  it('is a violation where they come a little late', async () => {
    const media = built({ after: (out, frame) => frame > 30 && out.nulls(4) }).bytes;
    expect(violationsIn((await into(media)).report)).toContainEqual(['htd-underflow', 0.5]);
    expect(violationsIn((await into(media, { carriage: 'teletext' })).report)).toEqual([['ts-teletext-late', 0.5]]);
  });

  it.each(['sl', 'teletext'] as const)('is not needed before the first cue (%s)', async (carriage) => {
    const result = await into(built({ after: (out, frame) => frame > 17 && out.nulls(4) }).bytes, { carriage });
    await expectSound(result);
  });

  it('is found in time between PCRs that are a second apart', async () => {
    const { report } = await into(
      built({ seconds: 0.2, clock: (frame) => 10 + frame }).bytes,
      { carriage: 'teletext' },
      [[1.55, 2.6, 'One']],
    );
    expect(violationsIn(report)).toEqual([]);
  });

  it('is a warning where a PMT that has grown finds none', async () => {
    const tables = tablesWith(() => pmt({ info: tagged(0x80, 'ab'.repeat(150)) }));
    const result = await into(built({ tables, after: (out, frame) => frame < 10 && out.nulls(4) }).bytes);
    expect(warningsIn(result.report)).toEqual(['ts-pmt-repeats-dropped']);
    await expectSound(result);
  });

  it('is a warning where teletext has to go early', async () => {
    const media = built({ after: (out, frame) => (frame < 80 || frame > 92) && out.nulls(4) }).bytes;
    const result = await into(media, { carriage: 'teletext' });
    expect(warningsIn(result.report)).toEqual(['ts-teletext-early']);
    await expectSound(result);
  });

  it.each(RATES)('is shared by dense tracks, each within its buffer (%s rate)', async (_, after) => {
    const cues = Array.from({ length: 12 }, (_each, at): Timed => [8 + at, 9 + at, String(at % 10).repeat(1500)]);
    const inputs = ['de', 'fr', 'it'].map((language) => ({ source: srtFile(cues), language }));
    const { bytes, entry, report } = await packageTs(
      [],
      {},
      { inputs, media: saved('media.ts', built({ seconds: 21, after }).bytes) },
    );
    expect(violationsIn(report)).toEqual([]);
    for (const { pid } of entry.tracks) {
      const { margin, peak } = deliveryOf(packetsOf(bytes), pid, 900_000, 5);
      expect(margin).toBeGreaterThan(0);
      expect(peak).toBeLessThanOrEqual(8192);
    }
  });
});

describe('the framing of a programme', () => {
  const padded = built({ after: padding });

  it('keeps a cut first and last packet where they are', async () => {
    const media = Buffer.concat([Buffer.alloc(50, 7), padded.bytes, padded.packets[2]!.subarray(0, 99)]);
    const { bytes, file, report } = await into(media);
    expect([bytes.length, bytes.subarray(0, 50), bytes.subarray(-99)]).toEqual([
      media.length,
      media.subarray(0, 50),
      media.subarray(-99),
    ]);
    expect(report.warnings).toMatchObject([
      { code: 'ts-cut-packet', offset: 0 },
      { code: 'ts-cut-packet', offset: media.length - 99 },
    ]);
    expect(await cuesIn(file)).toEqual(CUES);
  });

  it.each(RATES)('reports lost sync with its offset (%s rate)', async (_, after) => {
    const { bytes } = built({ after });
    const { file, report } = await into(
      Buffer.concat([bytes.subarray(0, 18_800), Buffer.alloc(1000), bytes.subarray(18_800)]),
    );
    expect(report.warnings[0]).toMatchObject({ code: 'ts-sync-lost', offset: 18_800 });
    expect(await cuesIn(file)).toEqual(CUES);
  });

  it('gives changed 204-byte packets new parity, if the stream has any', async () => {
    // A codeword is 0 at each of the generator's roots, 2^0 to 2^15.
    const twice = (value: number): number => (value << 1) ^ (value > 127 ? 0x11d : 0);
    const times2ToThe = (power: number, value: number): number =>
      power === 0 ? value : times2ToThe(power - 1, twice(value));
    const isCodeword = (word: Buffer): boolean =>
      Array.from({ length: 16 }, (_, power) => word.reduce((sum, byte) => times2ToThe(power, sum) ^ byte, 0)).every(
        (rest) => rest === 0,
      );
    const short = built({ seconds: 1, after: padding }).packets;
    const withTrailer = (trailer: (packet: Buffer) => Buffer): Buffer =>
      Buffer.concat(short.flatMap((packet) => [packet, trailer(packet)]));
    const words = async (media: Buffer): Promise<Buffer[]> => {
      const { bytes, file } = await into(media, {}, [[0.2, 0.6, 'One']]);
      expect(await cuesIn(file)).toEqual([[0.2, 0.6, 'One']]);
      return short.map((_, at) => bytes.subarray(204 * at, 204 * at + 204));
    };
    expect((await words(withTrailer((packet) => parityOf(packet, 0)))).every(isCodeword)).toBe(true);
    const dummy = fromHex('aa'.repeat(16));
    expect(new Set((await words(withTrailer(() => dummy))).map((word) => hex(word.subarray(188))))).toEqual(
      new Set([hex(dummy)]),
    );
  });

  it('waits for the first PMT in a capture that starts without one', async () => {
    const result = await into(Buffer.concat(padded.packets.slice(2)));
    const packets = packetsOf(result.bytes);
    expect(onPid(packets, result.pid)[0]!.index).toBeGreaterThan(onPid(packets, PMT_PID)[0]!.index);
    expect(counterBreaks(packets)).toEqual([]);
    expect(onPid(packets, NULL_PID).length).toBe(400 - 7);
    await expectSound(result);
  });

  it.each([
    ['ts-no-tables', built({ tables: () => undefined })],
    [
      'ts-no-timestamps',
      new Builder()
        .table(0, pat([1, PMT_PID]))
        .table(PMT_PID, pmt())
        .pcr(1)
        .pcr(1.1),
    ],
    ['ts-no-pcr', built({ hasPcr: () => false })],
  ])('is refused with %s', async (code, { bytes }) => {
    await expect(into(bytes)).rejects.toMatchObject({ code });
  });
});

describe('teletext pages', () => {
  it('start at 888, and avoid those that the programme has', async () => {
    const inputs = ['de', 'fr'].map((language) => ({ source: srtFile(CUES), language }));
    const first = await packageTs(
      [],
      { carriage: 'teletext' },
      { inputs, media: saved('media.ts', built({ after: padding }).bytes) },
    );
    expect(first.entry.tracks.map(({ page }) => page)).toEqual([888, 889]);
    expect(pmtsOf(packetsOf(first.bytes))[0]!.streams[1]).toEqual({ type: 6, pid: 0x101, info: '56056765721088' });
    const second = await into(first.bytes, { carriage: 'teletext' });
    expect([second.entry.tracks[0]!.page, warningsIn(second.report)]).toEqual([890, ['teletext-page-in-use']]);
    expect(await cuesIn(second.file, '890')).toEqual(CUES);
  });
});

describe('pieces', () => {
  const cut = (cues: Timed[], media: Builder, options: Parameters<typeof packageTs>[1], duration?: number) =>
    packageTs(
      cues,
      { ...options, segmented: true },
      { media: saved('m.ts', media.bytes), segmentDuration: 2, duration },
    );

  // The second piece starts to arrive at 1.5 s. The page for 1.6 s takes two packets.
  it.each([0, 1])('take a teletext page whole and ahead of a key frame that leaves %d null packets', async (left) => {
    const media = built({ after: (out, frame) => out.nulls(frame < 50 || frame > 60 ? 4 : frame === 50 ? left : 0) });
    const { report, folder, pid } = await cut([[1.6, 3, 'One']], media, { carriage: 'teletext' });
    expect(violationsIn(report)).toEqual([]);
    const second = onPid(packetsOf(readFileSync(path.join(folder, 'stream/2.ts'))), pid);
    expect(second[0]).toMatchObject({ start: true });
  });

  it('are checked even where all their text is for the piece before', async () => {
    const { folder } = await cut([[1.6, 1.9, 'One']], built({ after: padding }), { carriage: 'teletext' });
    expect(await findingsIn(path.join(folder, 'stream/2.ts'))).toEqual([]);
  });

  it('end with the media, whatever the duration of the text', async () => {
    const { entry } = await cut(CUES, built(), {}, 3.5);
    expect(entry.segments?.at(-1)).toMatchObject({ start: 2, end: 4 });
  });
});
