import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { runHtd } from '../../../src/checks/htd/htd.js';
import { simulate } from '../../../src/checks/htd/model.js';
import type { HtdVerdict } from '../../../src/checks/htd/verdict.js';
import type { Cue } from '../../../src/model/cue.js';
import { flicks, fromMillis } from '../../../src/model/time.js';
import type { SegmentPlan } from '../../../src/model/timeline.js';
import type { IndexedDescription } from '../../../src/text-stream/config.js';
import { deliverySchedule } from '../../../src/text-stream/delivery.js';
import { unitsOf, type TextStream, type TextStreamOptions } from '../../../src/text-stream/stream.js';
import { ttuSize } from '../../../src/text-stream/ttu.js';
import { regular, streamOf } from '../../support/text-stream.js';
import { cue, edges } from '../../support/tracks.js';

const BYTE = 564_480;
const WHOLE = { unitSize: 65_536 };

const sized = (start: number, end: number, bytes: number): Cue => cue(start, end, 'x'.repeat(bytes));
const verdictOf = (cues: Cue[], plan: SegmentPlan, options?: TextStreamOptions): HtdVerdict =>
  runHtd(streamOf(cues, plan, options), plan);
const faults = ({ segments }: HtdVerdict): [number, string][] =>
  segments.flatMap(({ number, violations }) => violations.map(({ code }): [number, string] => [number, code]));

describe('the sample buffer', () => {
  it('holds 8,192 bytes and not 8,193', () => {
    expect(verdictOf([sized(9, 10, 8192)], regular(4, 12))).toMatchObject({
      pass: true,
      segments: { 2: { peakBufferBytes: 8192 } },
    });
    expect(faults(verdictOf([sized(9, 10, 8193)], regular(4, 12)))).toEqual([[3, 'htd-sample-too-large']]);
  });

  // The first sample fills the buffer, so the second's 9 + 1,241 bytes take the next second exactly.
  it('takes 1,250 bytes a second, headers included, and not 1,251', () => {
    const after = (bytes: number): HtdVerdict => verdictOf([sized(0, 1, 8192), sized(1, 4, bytes)], edges(0, 4), WHOLE);
    expect(after(1241)).toMatchObject({ pass: true, segments: [{ marginSeconds: 0 }] });
    expect(after(1242).segments[0]).toMatchObject({
      marginSeconds: -0.0008,
      violations: [{ code: 'htd-underflow', time: 1, bytes: 1242, lateSeconds: 0.0008, text: `${'x'.repeat(40)}…` }],
    });
  });

  // Each second needs 1,300 bytes and brings 1,250. At time 0 the buffer has six samples and 446 bytes of the seventh,
  // so samples 0 to n lack 1,300 (n + 1) - (6 * 1,300 + 9 + 446) bytes, which exceeds 1,250 n from n = 140.
  it('runs dry where a slightly too fast stream has used up its lead', () => {
    const cues = Array.from({ length: 200 }, (_, at) => sized(at, at + 1, 1291));
    const { segments } = verdictOf(cues, regular(4, 200), { descriptions: 'out-of-band' });
    expect(segments.findIndex(({ pass }) => !pass)).toBe(35);
    expect(segments[35]!.violations[0]).toMatchObject({ time: 140, lateSeconds: 0.036 });
    expect(segments.slice(35).some(({ pass }) => pass)).toBe(false);
  });

  it('needs a pre-roll for the description and the samples that open a segment', () => {
    const { segments } = verdictOf([sized(4, 5, 1168), sized(8.5, 9, 1159)], regular(4, 12));
    expect(segments.map(({ prerollSeconds }) => prerollSeconds)).toEqual([0.0656, 1, 0.5]);
  });
});

describe('the description buffers', () => {
  const plan = edges(0, 4);
  const base = streamOf([cue(0, 1, 'a'), cue(1, 4, 'b')], plan);
  const entry = (index: number, bytes: number): IndexedDescription => ({ index, data: new Uint8Array(bytes) });
  const faultsWith = (listed: IndexedDescription[], ...sent: IndexedDescription[][]): string[] => {
    const accessUnits = base.accessUnits.map((unit, at) => ({ ...unit, descriptions: sent[at] ?? [] }));
    return faults(runHtd({ config: { ...base.config, descriptions: listed }, accessUnits }, plan)).map(
      ([, code]) => code,
    );
  };

  it('each hold 4,096 bytes and not 4,097', () => {
    expect(faultsWith([entry(129, 4096)], [entry(1, 4000)], [entry(1, 4000), entry(2, 96)])).toEqual([]);
    expect(faultsWith([], [entry(1, 4000)], [entry(2, 97)])).toEqual(['htd-description-overflow']);
    expect(faultsWith([entry(129, 4097)], [entry(1, 64)])).toEqual(['htd-description-overflow']);
  });

  it('must have a description before its sample, and until it is shown', () => {
    expect(faultsWith([], [], [entry(1, 64)])).toEqual(['htd-description-missing']);
    expect(faultsWith([], [entry(1, 64)], [entry(65, 64)])).toEqual([
      'htd-description-discarded',
      'htd-description-missing',
    ]);
  });
});

/** Clause 7.7 a byte at a time: when each unit is complete, and the fill just before it leaves. */
function byteByByte({ accessUnits }: TextStream): { complete: number[]; fill: number[] } {
  const bytes = accessUnits.flatMap((unit, position) =>
    unitsOf(unit).flatMap((ttu) => [
      ...Array<[number, boolean]>(ttuSize(ttu) - ttu.body.length).fill([position, false]),
      ...Array<[number, boolean]>(ttu.body.length).fill([position, ttu.type !== 5 && unit.sampleBytes <= 8192]),
    ]),
  );
  let early = 0;
  for (let held = 0; early < bytes.length && held < 8192; early++) held += Number(bytes[early]![1]);
  const complete: number[] = [];
  const fill: number[] = [];
  let [clock, held] = [-early * BYTE, 0];
  const leave = (): void => {
    const { time, sampleBytes } = accessUnits[fill.length]!;
    if (held === 8192) clock = Math.max(clock, time);
    fill.push(held);
    if (sampleBytes <= 8192) held -= sampleBytes;
  };
  for (const [position, isHeld] of bytes) {
    while (fill.length < position && (held === 8192 || accessUnits[fill.length]!.time < clock + BYTE)) leave();
    clock += BYTE;
    held += Number(isHeld);
    complete[position] = clock;
  }
  while (fill.length < accessUnits.length) leave();
  return { complete, fill };
}

const tracks = fc
  .array(
    fc.record({
      gap: fc.oneof(fc.constant(0), fc.nat(5000)),
      length: fc.integer({ min: 1, max: 4000 }),
      bytes: fc.oneof(
        fc.integer({ min: 1, max: 200 }),
        fc.integer({ min: 1, max: 5000 }),
        fc.integer({ min: 8190, max: 8194 }),
      ),
    }),
    { minLength: 1, maxLength: 8 },
  )
  .map((specs) => {
    let now = 0;
    const cues = specs.map(({ gap, length, bytes }) => {
      now += gap + length;
      return { ...sized(0, 0, bytes), start: fromMillis(now - length), end: fromMillis(now) };
    });
    return { cues, plan: regular(4, Math.ceil(now / 1000)) };
  });

it('agrees with a naive byte-by-byte simulation', () => {
  const outcomes = new Set<boolean>();
  fc.assert(
    fc.property(tracks, fc.constantFrom(600, 2048, 65_536), ({ cues, plan }, unitSize) => {
      const stream = streamOf(cues, plan, { unitSize });
      const naive = byteByByte(stream);
      const { complete, fill } = simulate(stream.accessUnits);
      expect({ complete: [...complete], fill: [...fill] }).toEqual(naive);
      const pass = stream.accessUnits.every(
        ({ time, sampleBytes }, at) => naive.complete[at]! <= time && sampleBytes <= 8192,
      );
      expect(runHtd(stream, plan).pass).toBe(pass);
      outcomes.add(pass);
    }),
    { seed: 17, numRuns: 80 },
  );
  expect(outcomes.size).toBe(2);
});

it('tells a multiplexer when there is room for a unit, and when it is too late', () => {
  const stream = streamOf([sized(0, 1, 8000), sized(1, 4, 1241)], edges(0, 4), WHOLE);
  const schedule = deliverySchedule(stream);
  expect([schedule.earliest(0), schedule.earliest(1, 9 + 192), schedule.earliest(1, 9 + 193)]).toEqual([
    -Infinity,
    -Infinity,
    0,
  ]);
  expect([schedule.latest(1), schedule.latest(1, 10), schedule.latest(0)]).toEqual([
    0,
    10 * BYTE,
    flicks(-8082 * BYTE),
  ]);
});
