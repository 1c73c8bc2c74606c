import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { memorySource, type ByteSource } from '../../../src/bytes/source.js';
import { readPes } from '../../../src/containers/ts/read/demux.js';
import { firstTimestamp } from '../../../src/containers/ts/read/first-timestamp.js';
import { readRuns, type SyncFault } from '../../../src/containers/ts/read/framing.js';
import { probeProgramme, type TsProgramme } from '../../../src/containers/ts/read/programme.js';
import { programmeTime } from '../../../src/containers/ts/timing/programme-time.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { flicks, toSeconds } from '../../../src/model/time.js';
import { corpusFiles, describeNeeding } from '../../support/needs.js';
import { ffprobePackets, programme } from '../../support/programmes.js';
import { hex, warningCodes } from '../../support/tracks.js';
import { Builder, built, pes, pmt, tablesWith, VIDEO_PID } from '../../support/ts-builder.js';
import { onPid, packetsOf } from '../../support/ts-parser.js';
import fc from 'fast-check';

const probe = (data: Uint8Array): Promise<TsProgramme> =>
  probeProgramme(memorySource('media.ts', data), {}, new Diagnostics());

/** Gives the data in chunks of `size`, all in one buffer, as a file does. */
const inChunks = (data: Buffer, size: number): ByteSource => ({
  ...memorySource('media.ts', data),
  async *chunks() {
    const buffer = Buffer.alloc(size);
    for (let at = 0; at < data.length; at += size)
      yield await Promise.resolve(buffer.subarray(0, data.copy(buffer, 0, at)));
  },
});

describe('framing', () => {
  it('finds the same packets and faults however the file is chunked', async () => {
    const { packets } = built({ seconds: 0.6 });
    const junk = fc.integer({ min: 1, max: 700 });
    await fc.assert(
      fc.asyncProperty(
        fc.constantFrom(188, 192, 204),
        junk,
        junk,
        fc.integer({ min: 1, max: 3000 }),
        async (stride, head, middle, size) => {
          const records = packets.map((packet) =>
            Buffer.concat([Buffer.alloc(stride === 192 ? 4 : 0), packet], stride),
          );
          const data = Buffer.concat([
            Buffer.alloc(head),
            ...records.slice(0, 20),
            Buffer.alloc(middle, 1),
            ...records.slice(20),
            Buffer.alloc(9),
          ]);
          const faults: SyncFault[] = [];
          const runs: { synced: boolean; data: Buffer }[] = [];
          for await (const run of readRuns(inChunks(data, size), (fault) => faults.push(fault)))
            runs.push({ ...run, data: Buffer.from(run.data) });
          expect(Buffer.concat(runs.map((run) => run.data)).equals(data)).toBe(true);
          expect(
            Buffer.concat(runs.flatMap((run) => (run.synced ? run.data : []))).equals(Buffer.concat(records)),
          ).toBe(true);
          expect(faults.map(({ code, offset }) => [code, offset])).toEqual([
            [head < stride ? 'ts-cut-packet' : 'ts-sync-lost', 0],
            ['ts-sync-lost', head + 20 * stride],
            ['ts-cut-packet', data.length - 9],
          ]);
        },
      ),
      { seed: 3, numRuns: 60 },
    );
  });

  it('refuses what has no packets', async () => {
    await expect(probe(Buffer.alloc(4000, 0x47))).rejects.toMatchObject({ code: 'ts-invalid' });
  });
});

describe('PES packets', () => {
  const three = (): Buffer[] =>
    [1, 2, 3].reduce((out, at) => out.unit(0x44, pes(0xbd, at, `0${at}`.repeat(400))), new Builder()).packets;
  async function read(packets: readonly Buffer[]) {
    const diagnostics = new Diagnostics();
    const found = [];
    for await (const { payload, whole } of readPes(
      memorySource('media.ts', Buffer.concat(packets)),
      [0x44],
      diagnostics,
    )) {
      found.push([hex(payload.subarray(0, 1)), payload.length, whole]);
    }
    return { found, warnings: warningCodes(diagnostics) };
  }

  it('are read once where a packet is sent twice', async () => {
    const packets = three();
    expect(await read(packets.toSpliced(4, 0, packets[4]!))).toEqual({
      found: ['01', '02', '03'].map((byte) => [byte, 400, true]),
      warnings: [],
    });
  });

  it('end at a lost packet, with a warning', async () => {
    expect(await read(three().toSpliced(4, 1))).toEqual({
      found: [
        ['01', 400, true],
        ['02', 170, false],
        ['03', 400, true],
      ],
      warnings: ['ts-data-lost'],
    });
  });
});

describe('programme time', () => {
  it('runs on through two wraps of the clock', async () => {
    const { bytes } = built({ seconds: 20, clock: (frame) => 90_000 + frame * 400 });
    const probed = await probe(bytes);
    const times = [];
    for await (const { pts, offset } of readPes(memorySource('media.ts', bytes), [VIDEO_PID], new Diagnostics())) {
      times.push([pts! / 90_000 - 90_000, toSeconds(programmeTime(probed, pts! % 2 ** 33, offset))]);
    }
    expect(times).toEqual(Array.from({ length: 500 }, (_, frame) => [frame * 400, frame * 400]));
    expect(toSeconds(probed.duration)).toBe(200_000);
  });

  it('counts a hole in a capture as time', async () => {
    const { duration, discontinuities } = await probe(
      built({ clock: (frame) => 10 + frame / 25 + (frame < 50 ? 0 : 3) }).bytes,
    );
    expect([toSeconds(duration), discontinuities]).toEqual([7, 0]);
  });

  it('is found in a capture with no tables', async () => {
    const { map, originPts, keyFrames } = await probe(built({ tables: () => undefined }).bytes);
    expect([map.number, originPts, keyFrames.map(toSeconds)]).toEqual([0, 900_000, [0, 1, 2, 3]]);
  });

  it('passes over a listed stream that has no packets', async () => {
    const tables = tablesWith(() =>
      pmt({
        streams: [
          [0x02, 0x50],
          [0x1b, VIDEO_PID],
        ],
      }),
    );
    expect((await probe(built({ tables }).bytes)).originPts).toBe(900_000);
  });

  it('keeps only the ends of a constant rate', async () => {
    const { arrivals } = await probe(built({ after: (out, frame) => out.nulls(frame % 5 === 4 ? 1 : 3) }).bytes);
    expect(arrivals.slots.length).toBeLessThan(4);
    expect(toSeconds(flicks(arrivals.timeAt(2 + 5 * 50)))).toBe(1.5);
  });
});

async function expectAsFfprobe(file: string, stream: string): Promise<TsProgramme> {
  const data = readFileSync(file);
  const probed = await probe(data);
  const frames = ffprobePackets(file, stream);
  const after = (pts: number): number => (pts - probed.originPts + 2 ** 33) % 2 ** 33;
  expect(Math.min(...frames.map(({ pts }) => after(pts)))).toBe(0);
  expect(probed.keyFrames.map((time) => time / 7840)).toEqual(
    frames.filter(({ key }) => key).map(({ pts }) => after(pts)),
  );
  expect(await firstTimestamp(memorySource(file, data))).toBe(probed.originPts);
  return probed;
}

describeNeeding(['ffmpeg', 'ffprobe'], 'a programme made by FFmpeg', () => {
  it.each(['mpeg2', 'h264', 'hevc'] as const)(
    'has the first frame, key frames and length that ffprobe sees (%s)',
    async (video) => {
      const more = video === 'h264' ? ['-x264-params', 'open-gop=1'] : [];
      const { duration, keyFrames } = await expectAsFfprobe(
        programme({ video, seconds: 3, wrapAfter: 1.5, more }),
        'v:0',
      );
      expect([toSeconds(duration), keyFrames.length >= 3]).toEqual([3, true]);
    },
  );
});

describeNeeding(['ffmpeg'], 'a programme with a discontinuity', () => {
  it.each([undefined, 500_000])(
    'is two programmes end to end where they are spliced (multiplex rate %s)',
    async (muxrate) => {
      const second = programme({
        seconds: 2,
        muxrate,
        more: ['-bf', '0', '-output_ts_offset', '900', '-mpegts_flags', 'initial_discontinuity'],
      });
      const { duration, keyFrames } = await probe(
        Buffer.concat([readFileSync(programme({ seconds: 2, muxrate })), readFileSync(second)]),
      );
      expect([toSeconds(duration), keyFrames.map(toSeconds)]).toEqual([4, [0, 1, 2, 3]]);
    },
  );

  it('keeps its times wherever the clock is reset among reordered frames', async () => {
    const original = readFileSync(programme({ seconds: 2, audio: 'none' }));
    const resets = packetsOf(original)
      .filter(({ pcr }) => pcr !== undefined)
      .slice(2, -2);
    expect(resets.length).toBeGreaterThan(20);
    for (const { index } of resets) {
      const data = Buffer.from(original);
      const later = onPid(packetsOf(data).slice(index), VIDEO_PID);
      later[0]!.bytes[5]! |= 0x80;
      // Setting the top bit adds 2^32 ticks.
      for (const { bytes, pcr, start, payload } of later) {
        if (pcr !== undefined) bytes[6]! |= 0x80;
        for (const at of start ? [9, 14].slice(0, payload![8]! / 5) : []) payload![at]! |= 0x08;
      }
      const { duration, keyFrames, discontinuities } = await probe(data);
      expect([toSeconds(duration), keyFrames.map(toSeconds), discontinuities]).toEqual([2, [0, 1], 1]);
    }
  });
});

describeNeeding(['corpus', 'ffprobe'], "others' programmes", () => {
  it('have the first frame and key frames that ffprobe sees', async () => {
    const files = corpusFiles('cea-608-708', /\.ts$/);
    expect(files).toHaveLength(5);
    for (const file of files) await expectAsFfprobe(file, 'v:0');
  });
});
