import { describe, expect, it } from 'vitest';
import { runHtdOnArrivals } from '../../../src/checks/htd/arrivals.js';
import type { ArrivedChunk } from '../../../src/checks/htd/intake.js';
import { streamFindings } from '../../../src/checks/htd/stream-faults.js';
import { fromSeconds } from '../../../src/model/time.js';
import type { TextConfig } from '../../../src/text-stream/config.js';
import { deliverySchedule } from '../../../src/text-stream/delivery.js';
import { chunksOf, regular, streamOf } from '../../support/text-stream.js';
import { cue, edges, fromHex, hex } from '../../support/tracks.js';

const { config } = streamOf([], edges(0, 1), { descriptions: 'out-of-band' });
const word = (value: number): string => value.toString(16).padStart(4, '0');
const whole = (bytes: number, index = '81', duration = '0003e8'): string =>
  `01 ${word(8 + bytes)} ${index} ${duration} ${word(bytes)} ${'78'.repeat(bytes)}`;
const described = (index: string, bytes: number): string => `05 ${word(3 + bytes)} ${index} ${'00'.repeat(bytes)}`;

const chunk = (time: number, arrives: number, digits: string): ArrivedChunk => {
  const data = fromHex(digits);
  return { time: fromSeconds(time), data, arrivals: [{ time: fromSeconds(arrives), bytes: data.length }] };
};

describe('the HTD on real arrival times', () => {
  const codes = (...chunks: ArrivedChunk[]): string[] =>
    runHtdOnArrivals(config, chunks).segments.flatMap(({ violations }) => violations.map(({ code }) => code));

  it('lets bytes in at 10 kb/s from when they arrive', () => {
    expect(codes(chunk(5, 4, whole(1241)))).toEqual([]);
    expect(codes(chunk(5, 4, whole(1242)))).toEqual(['htd-underflow']);
  });

  it('lets no more than the transport buffer wait for a full sample buffer', () => {
    expect(codes(chunk(20, 0, whole(8192)), chunk(30, 10, whole(512)))).toEqual([]);
    expect(codes(chunk(20, 0, whole(8192)), chunk(30, 10, whole(513)))).toEqual(['htd-overflow']);
    expect(codes(chunk(20, 0, whole(8192)), chunk(20.1, 10, whole(500)))).toEqual(['htd-underflow']);
    expect(codes(chunk(20, 0, whole(8193)))).toEqual(['htd-sample-too-large']);
  });

  it('follows descriptions and fragments', () => {
    expect(codes(chunk(5, 0, whole(1, '01')))).toEqual(['htd-description-missing']);
    expect(
      codes(chunk(5, 0, described('01', 64) + whole(1, '01')), chunk(6, 1, described('41', 64) + whole(1, '41'))),
    ).toEqual(['htd-description-discarded']);
    expect(codes(chunk(9, 0, described('01', 4097) + whole(1, '01')))).toEqual(['htd-description-overflow']);
    expect(codes(chunk(5, 0, '02 000a 20 0003e8 81 0002 43'))).toEqual(['htd-sample-incomplete']);
  });

  it('passes packets that come at the last moment of the delivery schedule, and fails later ones', () => {
    const plan = regular(4, 20);
    const stream = streamOf(
      Array.from({ length: 6 }, (_, at) => cue(9 + at, 10 + at, 'x'.repeat(2300))),
      plan,
    );
    const schedule = deliverySchedule(stream);
    const passes = (delay: number): boolean => {
      const chunks = chunksOf(stream).map(({ time, data }, unit) => ({
        time,
        data,
        arrivals: Array.from({ length: Math.ceil(data.length / 184) }, (_, packet) => ({
          time: (schedule.latest(unit, packet * 184) + delay) as typeof time,
          bytes: Math.min(184, data.length - packet * 184),
        })),
      }));
      return runHtdOnArrivals(stream.config, chunks, plan).pass;
    };
    expect([passes(0), passes(1)]).toEqual([true, false]);
  });
});

describe("a stream's faults", () => {
  const inBand: TextConfig = { ...config, carriage: 'in-band', descriptions: [] };
  const entry = config.descriptions[0]!.data;
  const sound = (index: string, data = entry): string => `05 ${word(3 + data.length)} ${index} ${hex(data)}`;
  it.each<[string[], TextConfig, ...[number, string][]]>([
    [[], config, [0, whole(1)], [1, whole(0)]],
    [['text-gap'], config, [0, whole(1)], [2, whole(0)]],
    [['text-overlap'], config, [0, whole(1)], [0.5, whole(0)]],
    [['text-out-of-order'], config, [1, whole(1)], [0, whole(0)]],
    [['ttu-last-duration-unknown'], config, [0, whole(1, '81', '000000')]],
    [['ttu-invalid'], config, [0, '01 0002']],
    [['text-config-invalid'], config, [0, sound('01')]],
    [['text-config-invalid'], { ...config, profileLevel: 0 }],
    [['description-index-invalid'], inBand, [0, sound('90')]],
    [['description-changed'], inBand, [0, sound('01') + sound('01', entry.with(-1, 0x41))]],
    [['description-invalid'], inBand, [0, described('01', 8)]],
  ])('are %j', (codes, given, ...chunks) => {
    const findings = streamFindings(
      given,
      chunks.map(([time, digits]) => chunk(time, 0, digits)),
    );
    expect(findings.map(({ code }) => code)).toEqual(codes);
  });
});
