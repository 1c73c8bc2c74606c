import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { cueText, type Cue } from '../../src/model/cue.js';
import { toSeconds, toTicks } from '../../src/model/time.js';
import { cuesBySegment, screensBySegment, type SegmentPlan } from '../../src/model/timeline.js';
import { cue, edges } from '../support/tracks.js';

const screens = (cues: Cue[], plan: SegmentPlan) =>
  [...screensBySegment(cues, plan)].map((segment) =>
    segment.map((screen) => [toSeconds(screen.start), toSeconds(screen.end), screen.cues.map(cueText).join('+')]),
  );

describe('screens', () => {
  //  segments  |0-------|4-------|8
  //  A           [1..........6)
  //  B             [2.3)
  it('tile every segment, with a cue in each one that it touches', () => {
    expect(screens([cue(1, 6, 'A'), cue(2, 3, 'B')], edges(0, 4, 8))).toEqual([
      [
        [0, 1, ''],
        [1, 2, 'A'],
        [2, 3, 'A+B'],
        [3, 4, 'A'],
      ],
      [
        [4, 6, 'A'],
        [6, 8, ''],
      ],
    ]);
  });

  it('leave a cue out of the segment at whose edge it ends', () => {
    const segments = [...cuesBySegment([cue(0, 4, 'A'), cue(4, 5, 'B')], edges(0, 4, 8, 12))];
    expect(segments.map(({ cues }) => cues.map(cueText))).toEqual([['A'], ['B'], []]);
  });

  it('show each cue for exactly its own ticks, and never round to nothing', () => {
    const tenths = fc.record({ start: fc.nat(280), length: fc.integer({ min: 10, max: 120 }) });
    fc.assert(
      fc.property(fc.array(tenths, { maxLength: 8 }), (spans) => {
        const cues = spans
          .map(({ start, length }) => cue(start / 1e4, (start + length) / 1e4, 'x'))
          .sort((a, b) => a.start - b.start);
        const all = [...screensBySegment(cues, edges(0, 0.01, 0.02, 0.04))].flat();
        const ticks = (span: Pick<Cue, 'start' | 'end'>) => toTicks(span.end, 1000) - toTicks(span.start, 1000);
        const total = (some: typeof all) => some.reduce((sum, screen) => sum + ticks(screen), 0);
        expect(all.filter((screen) => ticks(screen) <= 0)).toEqual([]);
        expect(total(all)).toBe(40);
        for (const each of cues) expect(total(all.filter((screen) => screen.cues.includes(each)))).toBe(ticks(each));
      }),
      { seed: 2, numRuns: 300 },
    );
  });
});
