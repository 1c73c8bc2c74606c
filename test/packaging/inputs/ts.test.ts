import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { checkText, readText } from '../../../src/index.js';
import { CuepackError } from '../../../src/model/diagnostics.js';
import { container } from '../../../src/packaging/inputs/ts.js';
import { readContext } from '../../support/tracks.js';
import {
  built,
  hexOf,
  pes,
  pmt,
  tablesWith,
  tagged,
  VIDEO_PID,
  type Builder,
  type PmtRecipe,
} from '../../support/ts-builder.js';
import { cuesIn, findingsIn, packageTs, saved, warningsIn, type Timed } from '../../support/ts-jobs.js';
import { onPid, packetsOf, slowCrc } from '../../support/ts-parser.js';

const TEXT_PID = 0x101;
/** In-band descriptions, 1 kHz, 400 by 60. */
const CONFIG = '01000b 10 10 0003e8 47 00 0190 003c';
const DESCRIPTION = `00000040 74783367 000000000000 0001  00000000 01 ff 00000000  0000 0000 003c 0190
  0000 0000 0001 00 12 ffffffff  00000012 66746162 0001 0001 05 5365726966`;
const describing = (index: number): string => `05 0043 ${hexOf(index, 1)} ${DESCRIPTION}`;
const sample = (text: string, millis: number, index = 1): string =>
  `01 ${hexOf(8 + text.length, 2)} ${hexOf(index, 1)} ${hexOf(millis, 3)} ${hexOf(text.length, 2)} ${Buffer.from(text).toString('hex')}`;

const direct = (config = CONFIG): PmtRecipe => ({
  streams: [
    [0x1b, VIDEO_PID],
    [0x1d, TEXT_PID, config && tagged(0x2d, config)],
  ],
});

const SL_CONFIG = '00 c4 00015f90 00000000 21 00 00 00 0003';
function sl({ types = '08 35', flags = '00', slConfig = SL_CONFIG, esId = '0065' } = {}): PmtRecipe {
  // Sizes padded to four bytes, as many writers have them.
  const decoder = tagged(4, `${types} ${'00'.repeat(11)} 05 8080800e ${CONFIG}`);
  const es = tagged(3, `0065 ${flags} ${decoder} ${tagged(6, slConfig)}`);
  return {
    info: tagged(0x1d, `1001 ${tagged(2, `004f ffffffffff ${es}`)}`),
    streams: [
      [0x1b, VIDEO_PID],
      [0x12, TEXT_PID, tagged(0x1e, esId)],
    ],
  };
}

/** Programme time 0 is PTS 10 s, and frame n is sent at n / 25 - 0.5 s. */
const stream = (map: PmtRecipe, byFrame: Record<number, Buffer[]>, seconds = 4): Builder =>
  built({
    seconds,
    tables: tablesWith(() => pmt(map)),
    after: (out, frame) => byFrame[frame]?.map((each) => out.unit(TEXT_PID, each)),
  });
const file = (...parts: Parameters<typeof stream>): string => saved('stream.ts', stream(...parts).bytes);
const contextOf = (data: Uint8Array) => readContext('stream.ts', { source: memorySource('stream.ts', data) });

const HI = describing(1) + sample('Hi', 1000);
const DIRECT_HI = { 10: [pes(0xbd, 11, HI)] };
/** Start, end, no DTS, a CTS of 990,000. */
const SL_HI = { 10: [pes(0xfa, undefined, `d00078d980 ${HI}`)] };

describe("reading others' ISO/IEC 14496-17 text", () => {
  it('takes several samples from one PES packet, and one sample from several', async () => {
    const both = HI + sample('there', 500);
    const split = [pes(0xbd, 13, '01 000b 01 0001'), pes(0xbd, undefined, 'f4 0003 427965')];
    expect(await cuesIn(file(direct(), { 10: [pes(0xbd, 11, both)], 60: split }))).toEqual([
      [1, 2, 'Hi'],
      [2, 2.5, 'there'],
      [3, 3.5, 'Bye'],
    ]);
  });

  it('times an SL packet by its own header', async () => {
    expect(await cuesIn(file(sl(), SL_HI))).toEqual([[1, 2, 'Hi']]);
  });

  it('reads any SL header that the configuration describes', async () => {
    const slConfig = '00 ee 000003e8 00015f90 20 00 08 00 0113';
    // Start, end, not idle, no padding; packet 0101; random access; unit 10; no DTS, CTS 11,000 ms; length 255.
    const bits = `1100 0101 1 10 01 ${(11_000).toString(2).padStart(32, '0')} 11111111 000`.replaceAll(' ', '');
    const packets = [pes(0xfa, undefined, '20ffff'), pes(0xfa, undefined, BigInt(`0b${bits}`).toString(16) + HI)];
    expect(await cuesIn(file(sl({ slConfig }), { 10: packets }))).toEqual([[1, 2, 'Hi']]);
    expect(await cuesIn(file(sl({ slConfig: '01' }), { 10: [pes(0xfa, 11, HI)] }))).toEqual([[1, 2, 'Hi']]);
  });

  it('takes text under another TextConfig as another track', async () => {
    const tables = tablesWith((frame) => pmt(direct(frame < 50 ? CONFIG : CONFIG.replace('0003e8', '002710'))));
    const units: Record<number, Buffer> = {
      10: pes(0xbd, 11, HI),
      60: pes(0xbd, 13, describing(1) + sample('Ho', 5000)),
    };
    const after = (out: Builder, frame: number): unknown => units[frame] && out.unit(TEXT_PID, units[frame]);
    const joined = saved('stream.ts', built({ tables, after }).bytes);
    await expect(readText(joined)).rejects.toMatchObject({ code: 'select-required' });
    expect([await cuesIn(joined, '1'), await cuesIn(joined, '2')]).toEqual([[[1, 2, 'Hi']], [[3, 3.5, 'Ho']]]);
  });

  it('finds teletext that only a later PMT announces', async () => {
    const media = saved('media.ts', built({ clock: (frame) => 500 + frame / 25, signalAt: 0 }).bytes);
    const { bytes } = await packageTs([[1, 2, 'Hi']], { carriage: 'teletext' }, { media });
    expect(await cuesIn(saved('joined.ts', Buffer.concat([built().bytes, bytes])))).toEqual([[5, 6, 'Hi']]);
  });

  it('refuses the early working draft by name', async () => {
    await expect(readText(file(sl({ types: '04 2d' }), SL_HI))).rejects.toThrow(/early working draft.*0x0B.*0x04/);
  });

  it('shows a dependency on a font stream, and warns that the fonts are not carried on', async () => {
    const { bytes } = stream(sl({ flags: '80 0007' }), SL_HI);
    expect(await container.inspect(contextOf(bytes))).toMatchObject({
      programmes: [{ descriptors: [{ name: 'IOD', esDescriptors: [{ esId: 101, dependsOnEsId: 7 }] }] }],
      tracks: [{ fontStreamEsId: 7 }],
    });
    expect(warningsIn(await readText(saved('film.en.ts', bytes)))).toEqual(['text-fonts-dropped']);
  });

  it('says so where there is no text', async () => {
    await expect(readText(saved('stream.ts', built().bytes))).rejects.toMatchObject({ code: 'no-text-track' });
  });
});

describe('inspecting a transport stream', () => {
  it('shows programmes, PIDs, the TextConfig, units and cues', async () => {
    const textConfig = {
      textFormat: 1,
      durationClock: 1000,
      sampleDescriptionFlags: 'in-band',
      textTrackWidth: 400,
      textTrackHeight: 60,
    };
    expect(await container.inspect(contextOf(stream(direct(), DIRECT_HI).bytes))).toMatchObject({
      packetBytes: 188,
      selectable: [{ select: '1', summary: '14496-17 direct, PID 257' }],
      pids: [
        { pid: 0, packets: 20, carries: 'PAT' },
        { pid: 256, carries: 'H.264 and PCR' },
        { pid: 257, packets: 1 },
        { carries: 'PMT' },
      ],
      programmes: [
        {
          number: 1,
          originPts: 900_000,
          duration: 4,
          streams: [{}, { streamType: 0x1d, descriptors: [{ tag: 45, textConfig }] }],
        },
      ],
      tracks: [
        {
          sampleDescriptions: [{ index: 1, fonts: [{ id: 1, name: 'Serif' }] }],
          accessUnits: [
            {
              time: 1,
              arrived: -0.06,
              ttus: [
                { type: 5, index: 1 },
                { type: 1, duration: 1000, text: 'Hi' },
              ],
            },
          ],
          cues: [{ start: 1, end: 2, text: 'Hi' }],
        },
      ],
    });
  });
});

describe('checking the text in a transport stream', () => {
  const large = (at: number): Buffer => pes(0xbd, 18 + at, sample('x'.repeat(1000), 1000));
  const cutShort = pes(0xbd, 11, HI).subarray(0, 40);

  it.each<[string, PmtRecipe, Record<number, Buffer[]>]>([
    ['htd-underflow', direct(), { 36: DIRECT_HI[10] }],
    ['htd-description-missing', direct(), { 10: [pes(0xbd, 11, sample('Hi', 1000))] }],
    [
      'htd-description-discarded',
      direct(),
      { ...DIRECT_HI, 11: [pes(0xbd, 12, describing(65) + sample('Ho', 500, 65))] },
    ],
    ['text-gap', direct(), { ...DIRECT_HI, 50: [pes(0xbd, 13, sample('Ho', 500))] }],
    ['text-overlap', direct(), { ...DIRECT_HI, 20: [pes(0xbd, 11.5, sample('Ho', 500))] }],
    ['ts-text-untimed', direct(), { 10: [pes(0xbd, undefined, HI)] }],
    ['ts-text-unreadable', direct(''), DIRECT_HI],
    ['ts-text-unreadable', sl({ types: '04 2d' }), SL_HI],
    ['ts-text-undescribed', sl({ esId: '0066' }), SL_HI],
    ['ts-data-lost', direct(), { 10: [cutShort] }],
  ])('finds %s', async (code, map, byFrame) => {
    const { findings } = await checkText(file(map, byFrame));
    expect(findings).toContainEqual(
      expect.objectContaining({ code, clause: expect.stringContaining('ISO/IEC') as string }),
    );
  });

  it.each([
    ['description-invalid', HI.replace('74783367', '61626364')],
    ['tx3g-text-invalid', HI.replace(/4869$/, 'fc69')],
  ])('fails a stream for %s', async (code, units) => {
    expect(await checkText(file(direct(), { 10: [pes(0xbd, 11, units)] }))).toMatchObject({
      findings: [{ code }],
      pass: false,
    });
  });

  it('tells of a cut packet once', async () => {
    const { findings, warnings } = await checkText(saved('cut.ts', built().bytes.subarray(0, -9)));
    expect([...findings, ...warnings].map(({ code }) => code)).toEqual(['ts-cut-packet']);
  });

  it('finds text that comes too early for the buffer', async () => {
    const early = (count: number) => ({
      1: [pes(0xbd, 11, describing(1) + sample('', 7000)), ...Array.from({ length: count }, (_, at) => large(at))],
    });
    expect(await findingsIn(file(direct(), early(8), 20))).toEqual([]);
    expect(await findingsIn(file(direct(), early(9), 20))).toEqual(['htd-overflow']);
  });

  it('passes the same text in time', async () => {
    expect(await findingsIn(file(direct(), DIRECT_HI))).toEqual([]);
    expect(await findingsIn(file(sl(), SL_HI))).toEqual([]);
  });
});

describe('a damaged transport stream', () => {
  const CUES: Timed[] = [
    [0.2, 0.8, '<i>One</i>'],
    [1, 1.4, 'Two '.repeat(60)],
  ];
  const media = (): string => saved('media.ts', built({ seconds: 2, after: (out) => out.nulls(1) }).bytes);

  /** Headers, tables and PES headers are at the start or the end of their packets, where the damage is aimed. */
  const place = fc.oneof(fc.nat(24), fc.nat(187), fc.integer({ min: 160, max: 187 }));
  const damage = fc.record({
    bytes: fc.array(fc.tuple(fc.nat(), place, fc.nat(255)), { maxLength: 30 }),
    cut: fc.option(fc.tuple(fc.nat(), fc.nat(600))),
    resign: fc.boolean(),
  });

  function damaged(
    original: Buffer,
    { bytes, cut, resign }: typeof damage extends fc.Arbitrary<infer T> ? T : never,
  ): Buffer {
    const data = Buffer.from(original);
    const busy = packetsOf(data).filter(({ pid }) => pid !== 0x1fff);
    const maps = onPid(busy, 0x1000).map((packet) => packet.bytes.subarray(5, 8 + packet.bytes[7]!));
    for (const [packet, at, value] of bytes) busy[packet % busy.length]!.bytes[at] = value;
    // Damage under a right CRC reaches the descriptors.
    for (const map of resign ? maps : []) {
      for (const [, at, value] of bytes.slice(0, 2)) map[at % map.length] = value;
      map.writeUInt32BE(slowCrc(map.subarray(0, -4)), map.length - 4);
    }
    return cut
      ? Buffer.concat([data.subarray(0, cut[0] % data.length), data.subarray((cut[0] % data.length) + cut[1])])
      : data;
  }

  const survives = (work: Promise<unknown>): Promise<boolean> =>
    work.then(
      () => true,
      (error: unknown) => (error instanceof CuepackError ? false : Promise.reject(error as Error)),
    );

  it.each(['sl', 'direct', 'teletext'] as const)(
    'is read, inspected, checked and added to, or refused with a cause (%s)',
    async (carriage) => {
      const originals = [await packageTs(CUES, { carriage }), await packageTs(CUES, { carriage }, { media: media() })];
      let read = 0;
      await fc.assert(
        fc.asyncProperty(fc.constantFrom(...originals), damage, fc.boolean(), async ({ bytes }, harm, segmented) => {
          const data = damaged(bytes, harm);
          const source = saved('stream.ts', data);
          read += Number(await survives(readText(source)));
          await survives(container.inspect(contextOf(data)));
          await survives(checkText(source));
          await survives(packageTs(CUES, { carriage, segmented }, { media: source }));
        }),
        { seed: 14_496, numRuns: 40 },
      );
      expect(read).toBeGreaterThan(15);
    },
  );
});
