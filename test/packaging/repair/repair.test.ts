import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cueText, type Cue } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromMillis, toSeconds } from '../../../src/model/time.js';
import type { SegmentPlan } from '../../../src/model/timeline.js';
import { assessTrack } from '../../../src/packaging/repair/assess.js';
import { repairTrack, type RepairedTrack, type RepairSettings } from '../../../src/packaging/repair/repair.js';
import { regular } from '../../support/text-stream.js';
import { cue, edges, timed, track, warningCodes } from '../../support/tracks.js';

/** About `bytes` bytes of words that occur nowhere else. */
function prose(name: string | number, bytes: number): string {
  let text = `${name}`;
  for (let count = 0; text.length < bytes; count++) text += ` ${name}w${count}`;
  return text.slice(0, bytes).trimEnd();
}

const burst = (start: number, count: number, each: number, bytes: number): Cue[] =>
  Array.from({ length: count }, (_, at) => cue(start + at * each, start + (at + 1) * each, prose(at, bytes)));
const words = (cues: readonly Cue[]): string => cues.flatMap((each) => cueText(each).match(/\S+/g) ?? []).join(' ');
const kinds = ({ changes }: RepairedTrack): string[] => [...new Set(changes.map(({ kind }) => kind))].sort();

/** Repairs a failing track, and holds the result to the promises that every repair makes. */
function repaired(cues: Cue[], plan: SegmentPlan, settings: RepairSettings = {}): RepairedTrack {
  expect(assessTrack(track(cues), plan, settings).verdict.pass).toBe(false);
  const result = repairTrack(track(cues), plan, settings, new Diagnostics());
  expect(assessTrack(result.track, plan, settings).verdict.pass).toBe(true);
  for (const { movedSeconds } of result.changes)
    expect(Math.abs(movedSeconds)).toBeLessThanOrEqual(settings.maxShift ?? 5);
  expect(result.track.cues.every(({ start, end }) => start >= 0 && start < end && end <= plan.edges.at(-1)!)).toBe(
    true,
  );
  if (!kinds(result).includes('merge'))
    expect(words(result.track.cues).replaceAll(' ', '')).toBe(words(cues).replaceAll(' ', ''));
  return result;
}

it('leaves a passing track alone', () => {
  const passing = track(burst(1, 4, 0.5, 2000));
  const result = repairTrack(passing, regular(4, 8), {}, new Diagnostics());
  expect(result.track).toBe(passing);
  expect(result.changes).toEqual([]);
});

it('drops white space that does not show before anything else', () => {
  const result = repaired([cue(1, 2, `word${' '.repeat(9000)}\n\n`, { sourceLine: 7 })], edges(0, 4));
  expect(timed(result.track.cues)).toEqual([[1, 2, 'word']]);
  expect(result.changes).toMatchObject([{ kind: 'trim', cue: 1, line: 7, time: 1, movedSeconds: 0 }]);
});

it('merges equal samples', () => {
  const text = prose('a', 3000);
  const result = repaired(
    [1, 1.25, 1.5, 1.75].map((at) => cue(at, at + 0.25, text)),
    edges(0, 4),
  );
  expect([timed(result.track.cues), kinds(result)]).toEqual([[[1, 2, text]], ['merge']]);
});

it('drops styling before it moves anything, and only as much as it must', () => {
  const lines = (name: number) => [
    Array.from({ length: 200 }, (_, at) => ({ text: `${name}x`, italic: at % 2 === 0 })),
  ];
  const cues = burst(1, 6, 0.1, 1).map((each, at) => ({ ...each, lines: lines(at) }));
  expect(repaired(cues, edges(0, 4)).changes).toMatchObject([{ kind: 'drop-styling', cue: 6, movedSeconds: 0 }]);
});

// Four samples fit the buffer. The other two need 3.1 s from when the first leaves, and have 2.5 s.
it('shifts a burst into the silence after it, and nothing else', () => {
  const cues = [cue(1, 2, 'before'), ...burst(20, 6, 0.5, 2000), cue(40, 41, 'after')];
  const result = repaired(cues, regular(4, 44));
  expect(new Set(result.changes.map((change) => change.cue))).toEqual(new Set([7]));
  expect(result.changes.at(-1)).toMatchObject({ kind: 'shift', time: 22.5 });
  expect(result.changes.at(-1)!.movedSeconds).toBeLessThan(0.7);
});

it('uses the silence before a burst that ends the programme', () => {
  expect(repaired(burst(20, 6, 0.5, 2000), regular(4, 23)).changes[0]!.movedSeconds).toBeLessThan(0);
});

it('says how long the programme would have to be where there is no silence at all', () => {
  const cues = burst(0, 6, 0.5, 2000);
  const { verdict, neededEnd } = repairTrack(track(cues), regular(4, 3), { mayGrow: true }, new Diagnostics());
  expect(verdict.pass).toBe(false);
  expect(kinds(repaired(cues, regular(4, toSeconds(neededEnd!))))).toContain('shift');
});

it('starts a burst no sooner than it has to', () => {
  const { changes } = repaired(burst(17, 9, 0.5, 1487), edges(0, 4, 8, 12, 16, 20, 21.5));
  expect(changes[0]!.movedSeconds).toBeGreaterThan(-3.5);
});

it.each([
  ['too large for the buffer', cue(8, 12, prose('a', 9000))],
  ['too large for any sample', cue(8, 100, prose('a', 70_000))],
  ['too large to repeat in every segment', cue(8, 70, prose('a', 6000))],
  ['written without spaces', cue(8, 12, '今日は良い天気ですね。'.repeat(300))],
])('splits a cue that is %s', (_, large) => {
  const result = repaired([large], regular(4, 120));
  expect(kinds(result)).toContain('split');
  if (cueText(large).includes(' ')) expect(words(result.track.cues)).toBe(words([large]));
});

it('lets cues take turns that are too much together', () => {
  const result = repaired([cue(8, 16, prose('a', 4500)), cue(9, 16, prose('b', 4500))], regular(4, 24));
  expect(result.track.cues[0]!.end).toBeLessThanOrEqual(result.track.cues[1]!.start);
});

describe('a long cue that has to give way to others', () => {
  const sign = cue(4, 30, prose('a', 2000));

  it('stays until the trouble begins', () => {
    const cues = [sign, cue(8, 9, 'Hello'), cue(20, 24, prose('b', 6500))];
    const result = repaired(cues, edges(0, 60));
    expect(
      timed(result.track.cues)
        .flatMap(([start, end]) => [start, end])
        .slice(0, 4),
    ).toEqual([4, 20, 8, 9]);
  });

  it('is not reduced to a flash, however many they are', () => {
    const many = Array.from({ length: 100 }, (_, at) => cue(4.1 + at / 5, 4.2 + at / 5, prose(at, at ? 10 : 6500)));
    const [first] = repaired([sign, ...many], edges(0, 60)).track.cues;
    expect(toSeconds(first!.end) - toSeconds(first!.start)).toBeGreaterThanOrEqual(1);
  });
});

it.each([
  ['a stream that stays too fast', burst(0, 200, 0.5, 2000), {}],
  ['a burst that needs more than the limit', burst(20, 6, 0.5, 2000), { maxShift: 0.1 }],
  ['a single word that is too large', [cue(8, 12, 'x'.repeat(9000))], {}],
])('gives up on %s, and changes nothing', (_, cues, settings) => {
  const diagnostics = new Diagnostics();
  const result = repairTrack(track(cues), regular(4, 600), settings, diagnostics);
  expect([result.verdict.pass, result.track.cues, result.changes]).toEqual([false, cues, []]);
  expect(warningCodes(diagnostics)).toEqual(['htd-repair-failed']);
});

it('passes the HTD with all the words in order, given room enough', () => {
  const spec = fc.record({
    step: fc.oneof(fc.integer({ min: 1, max: 300 }), fc.integer({ min: 1, max: 6000 })),
    length: fc.integer({ min: 100, max: 6000 }),
    bytes: fc.oneof(
      fc.integer({ min: 1, max: 200 }),
      fc.integer({ min: 1, max: 4000 }),
      fc.integer({ min: 1, max: 11_000 }),
    ),
    overlaps: fc.nat(3).map((draw) => draw === 0),
  });
  let failing = 0;
  fc.assert(
    fc.property(fc.array(spec, { minLength: 2, maxLength: 10 }), fc.constantFrom(1, 2, 4, 6), (specs, segment) => {
      let now = 0;
      const cues = specs.map(({ step, length, bytes, overlaps }, at) => {
        const start = now;
        now += step;
        return {
          ...cue(0, 0, prose(at, bytes)),
          start: fromMillis(start),
          end: fromMillis(start + (overlaps ? length : Math.min(length, step))),
        };
      });
      const plan = regular(segment, 300);
      if (assessTrack(track(cues), plan).verdict.pass) return;
      failing++;
      expect(words(repaired(cues, plan, { maxShift: 200 }).track.cues)).toBe(words(cues));
    }),
    { seed: 17, numRuns: 120 },
  );
  expect(failing).toBeGreaterThan(50);
});
