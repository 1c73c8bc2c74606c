import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { withText } from '../../../../src/containers/ts/write/announce.js';
import { emptyProgramme } from '../../../../src/packaging/outputs/ts/numbering.js';
import { checkText, readText } from '../../../../src/index.js';
import { describeNeeding } from '../../../support/needs.js';
import { ffprobePackets } from '../../../support/programmes.js';
import { fromHex, hex } from '../../../support/tracks.js';
import { cuesIn, findingsIn, packageTs, saved, srtFile, violationsIn, type Timed } from '../../../support/ts-jobs.js';
import {
  arrivalClock,
  counterBreaks,
  deliveryOf,
  onPid,
  packetsOf,
  pesOf,
  pmtsOf,
  secondsAfter,
} from '../../../support/ts-parser.js';

const HI: Timed[] = [[1, 2, 'Hi']];
const CUES: Timed[] = [
  [0, 1.5, 'At the very start'],
  [3, 9, 'Across two edges'],
  [9.5, 10, 'Grüße'],
];
const SL_HEADER_BYTES = { sl: 5, direct: 0 };
const ROUTES = ['sl', 'direct'] as const;

const tracksIn = (count: number) =>
  Array.from({ length: count }, (_, index) => ({
    source: srtFile([[1, 2, `Track ${index + 1}`]]),
    language: `en-x-t${index}`,
  }));

describe('a stream of only text', () => {
  it('frames a sample by the direct route', async () => {
    const { bytes, pid } = await packageTs(HI, { carriage: 'direct', originPts: 0 });
    const packets = packetsOf(bytes);
    expect(hex(pesOf(packets, pid)[1]!.bytes)).toBe(
      hex(fromHex('000001FD 0016 84 81 08 210005BF21 0F 81 02  01 000A 01 0003E8 0002 4869')),
    );
    const [stream] = pmtsOf(packets)[0]!.streams;
    expect(stream).toMatchObject({ type: 0x1d, pid });
    expect(stream!.info).toMatch(/^2d0e01000b10100003e847.{10}0a04656e6700$/);
  });

  it('frames a sample by the SL route', async () => {
    const { bytes, pid } = await packageTs(HI, { originPts: 0 });
    const packets = packetsOf(bytes);
    expect(hex(pesOf(packets, pid)[1]!.bytes)).toBe(
      hex(fromHex('000001FA 0018 84 80 05 210005BF21 D0000AFC80  01 000A 01 0003E8 0002 4869')),
    );
    const { info, streams } = pmtsOf(packets)[0]!;
    expect(streams).toEqual([{ type: 0x12, pid: 0x100, info: '1e0201000a04656e6700' }]);
    const iod = `1d41 10 01  02 3d 004f ffffffffff  03 34 0100 00
      04 1d 08 35 002000 00002710 00000000  05 0e 01000b10100003e847.{10}
      06 10 00 c4 00015f90 00000000 21 00 00 00 0003`;
    expect(info).toMatch(new RegExp(`^${iod.replace(/\s/g, '')}$`));
  });

  it.each(ROUTES)('keeps the clock, the tables and the counters going (%s)', async (carriage) => {
    const { bytes, entry } = await packageTs(CUES, { carriage });
    const packets = packetsOf(bytes);
    const arrival = arrivalClock(packets, entry.originPts);
    const longestStep = (times: number[]): number => Math.max(...times.slice(1).map((time, at) => time - times[at]!));
    const pcrs = packets.flatMap(({ pcr }) => (pcr === undefined ? [] : secondsAfter(entry.originPts, pcr / 300)));
    expect(entry.originPts).toBe(900_000);
    expect(packets.slice(0, 2).map(({ pid }) => pid)).toEqual([0, 0x1000]);
    expect(pcrs).toEqual([...new Set(pcrs)].sort((a, b) => a - b));
    expect(pcrs.at(-1)).toBe(10);
    expect(longestStep(pcrs)).toBeLessThanOrEqual(0.1);
    for (const pid of [0, 0x1000]) expect(longestStep(onPid(packets, pid).map(arrival))).toBeLessThanOrEqual(0.5);
    expect(counterBreaks(packets)).toEqual([]);
  });

  it.each([...ROUTES, 'teletext'] as const)(
    'gives its cues back and passes the checks, across a wrap too (%s)',
    async (carriage) => {
      for (const originPts of [undefined, 0, 2 ** 33 - 4 * 90_000]) {
        const { file, report } = await packageTs(CUES, { carriage, originPts });
        expect(violationsIn(report)).toEqual([]);
        expect(await cuesIn(file)).toEqual(CUES);
        expect(await findingsIn(file)).toEqual([]);
      }
    },
  );

  it('starts early enough for a full buffer at time 0', async () => {
    const cues: Timed[] = [[0, 2, 'x'.repeat(8192)]];
    const { bytes, entry, pid, report, file } = await packageTs(cues);
    const { margin, peak } = deliveryOf(packetsOf(bytes), pid, entry.originPts, 5);
    expect(violationsIn(report)).toEqual([]);
    expect([margin > 0, peak]).toEqual([true, 8192]);
    expect(await cuesIn(file)).toEqual(cues);
  });

  it('carries a sample that outgrows a PES packet', async () => {
    const cues: Timed[] = [[60, 62, 'x'.repeat(65_400)]];
    for (const carriage of ROUTES) {
      const { file, bytes, pid } = await packageTs(cues, { carriage }, { segmentDuration: 100 });
      expect(pesOf(packetsOf(bytes), pid)).toHaveLength(3);
      expect(await cuesIn(file)).toEqual(cues);
    }
  });

  it('delivers in time, and within the buffers, whatever passes the HTD', async () => {
    const cue = fc.record({
      gap: fc.nat(1500),
      length: fc.integer({ min: 200, max: 3500 }),
      size: fc.integer({ min: 1, max: 5000 }),
    });
    let passed = 0;
    await fc.assert(
      fc.asyncProperty(
        fc.array(cue, { minLength: 3, maxLength: 7 }),
        fc.constantFrom(...ROUTES),
        async (steps, carriage) => {
          let end = 0;
          const cues = steps.map(({ gap, length, size }, at): Timed => [
            (end + gap) / 1000,
            (end += gap + length) / 1000,
            String(at).repeat(size),
          ]);
          const { bytes, entry, pid, report, file } = await packageTs(cues, { carriage }, { segmentDuration: 100 });
          const ideal = await checkText(srtFile(cues), { segmentDuration: 100 });
          expect(report.tracks[0]!.htd.pass).toBe(ideal.pass);
          expect(await cuesIn(file)).toEqual(cues);
          if (!ideal.pass) return;
          const { margin, peak } = deliveryOf(packetsOf(bytes), pid, entry.originPts, SL_HEADER_BYTES[carriage]);
          expect(margin).toBeGreaterThanOrEqual(0);
          expect(peak).toBeLessThanOrEqual(8192 + 184);
          passed++;
        },
      ),
      { seed: 17, numRuns: 40 },
    );
    expect(passed).toBeGreaterThan(10);
  });

  it('gives each track a PID, and spreads many over several IODs', async () => {
    const { entry, file, bytes } = await packageTs([], { pids: [0x1000, 0x101] }, { inputs: tracksIn(9) });
    expect(entry.tracks.map(({ pid }) => pid)).toEqual([
      0x1000, 0x101, 0x100, 0x102, 0x103, 0x104, 0x105, 0x106, 0x107,
    ]);
    expect(pmtsOf(packetsOf(bytes), 0x1001)[0]!.streams).toHaveLength(9);
    expect(await cuesIn(file, '9')).toEqual([[1, 2, 'Track 9']]);
    expect(await cuesIn(file, '0x101')).toEqual([[1, 2, 'Track 2']]);
    expect(await findingsIn(file)).toEqual([]);
    await expect(readText(file)).rejects.toMatchObject({ code: 'select-required' });
  });

  it('refuses more tracks than a PMT can list', async () => {
    expect((await packageTs([], {}, { inputs: tracksIn(13) })).entry.tracks).toHaveLength(13);
    await expect(packageTs([], {}, { inputs: tracksIn(14) })).rejects.toMatchObject({ code: 'ts-pmt-full' });
  });

  it.each(ROUTES)('carries descriptions in the PMT if asked to (%s)', async (carriage) => {
    const { file, bytes } = await packageTs(CUES, { carriage }, { textStream: { descriptions: 'out-of-band' } });
    expect(new Set(packetsOf(bytes).flatMap((packet) => (packet.bytes.includes('tx3g') ? packet.pid : [])))).toEqual(
      new Set([0x1000]),
    );
    expect(await cuesIn(file)).toEqual(CUES);
    expect(await findingsIn(file)).toEqual([]);
  });

  it.each(ROUTES)('refuses a TextConfig that no descriptor can hold (%s)', (carriage) => {
    const track = { carriage, pid: 0x100, language: 'eng', forHardOfHearing: false, textConfig: new Uint8Array(256) };
    expect(() => withText(emptyProgramme([0x100]), [track])).toThrow('too long for a descriptor');
  });

  it('keeps language and role', async () => {
    const { file } = await packageTs([], {}, { inputs: [{ source: srtFile(HI), language: 'de-CH', role: 'caption' }] });
    expect(await readText(file)).toMatchObject({ language: 'de', role: 'caption' });
  });

  it.each([...ROUTES, 'teletext'] as const)(
    'is cut into pieces that decode alone and join up again (%s)',
    async (carriage) => {
      const { entry, folder } = await packageTs(CUES, { carriage, segmented: true });
      expect(entry.segments).toEqual(
        [0, 4, 8].map((start, at) => ({ path: `stream/${at + 1}.ts`, start, end: Math.min(start + 4, 10) })),
      );
      const files = entry.segments!.map((segment) => path.join(folder, segment.path));
      for (const file of files) {
        expect(
          packetsOf(readFileSync(file))
            .slice(0, 2)
            .map(({ pid }) => pid),
        ).toEqual([0, 0x1000]);
        expect(await findingsIn(file)).toEqual([]);
      }
      expect((await cuesIn(files[1]!)).map(([start, , text]) => [start, text])).toEqual([[0, 'Across two edges']]);
      const joined = saved('joined.ts', Buffer.concat(files.map((file) => readFileSync(file))));
      expect(await cuesIn(joined)).toEqual(CUES);
      expect(await findingsIn(joined)).toEqual([]);
    },
  );
});

describeNeeding(['ffprobe', 'mediainfo'], 'a stream of only text, to other readers', () => {
  it.each(ROUTES)('has its samples at their times for ffprobe (%s)', async (carriage) => {
    const { file } = await packageTs(CUES, { carriage });
    const samples = ffprobePackets(file, '0').map(({ pts, data }) => [
      (pts - 900_000) / 90_000,
      CUES.findIndex(([, , text]) => data.includes(text)),
    ]);
    expect(samples).toEqual([
      [0, 0],
      [1.5, -1],
      [3, 1],
      [4, 1],
      [8, 1],
      [9, -1],
      [9.5, 2],
    ]);
  });

  it('is timed text for MediaInfo by the direct route', async () => {
    const { file } = await packageTs(CUES, { carriage: 'direct' });
    expect(
      execFileSync('mediainfo', ['--Inform=Text;%Format%,%Language%,%ID%', file], { encoding: 'utf8' }).trim(),
    ).toBe('Timed Text,en,256');
  });

  it('has a DecoderConfigDescriptor of streaming text for MediaInfo by the SL route', async () => {
    const details = execFileSync('mediainfo', ['--Details=1', (await packageTs(HI)).file], { encoding: 'utf8' });
    expect(details).toMatch(/objectTypeIndication: +8 \(0x08\) - Streaming Text/);
    expect(details).toMatch(/streamType: +13 \(0x0D\)/);
    expect(details).toMatch(/timeStampResolution: +90000/);
  });
});
