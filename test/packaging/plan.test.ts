import { describe, expect, it } from 'vitest';
import { memorySource } from '../../src/bytes/source.js';
import { fromSeconds, fromTicks, toSeconds, toTicks } from '../../src/model/time.js';
import type { SegmentPlan } from '../../src/model/timeline.js';
import { fittedPlan, keyFramePlan, regularPlan } from '../../src/packaging/plan.js';
import { edges } from '../support/tracks.js';

const secondsOf = (plan: SegmentPlan) => plan.edges.map(toSeconds);
const [FOUR, TEN] = [fromSeconds(4), fromSeconds(10)];

describe('the segment plan', () => {
  it('runs from 0 to the end, with no empty last segment', () => {
    expect(secondsOf(regularPlan(TEN, FOUR))).toEqual([0, 4, 8, 10]);
    expect(secondsOf(regularPlan(fromSeconds(8.0002), FOUR))).toEqual([0, 4, 8]);
  });

  it('does not drift over a day of 100-frame segments at 24000/1001', () => {
    const plan = regularPlan(fromSeconds(86_400), fromTicks(100_100, 24_000));
    expect([plan.timescale, toTicks(plan.edges[20_000]!, 24_000)]).toEqual([90_000, 2_002_000_000]);
  });

  //  key frames  |0    |3    |6    |9 |10
  //  edges       |0          |6    |9     |11
  it('cuts media at the first key frame at or after each multiple', () => {
    const keyFrames = [0, 3, 6, 9, 10].map(fromSeconds);
    const media = { source: memorySource('m', new Uint8Array()), duration: fromSeconds(11), keyFrames, timescale: 600 };
    const plan = keyFramePlan(media, media.duration, FOUR);
    expect([secondsOf(plan), plan.timescale]).toEqual([[0, 6, 9, 11], 1200]);
  });

  it("keeps a title's edges under another duration", () => {
    expect(secondsOf(fittedPlan(edges(0, 3, 6), fromSeconds(5), FOUR))).toEqual([0, 3, 5]);
    expect(secondsOf(fittedPlan(edges(0, 3, 6), fromSeconds(12), FOUR))).toEqual([0, 3, 6, 10, 12]);
  });

  it('takes 500,000 segments and names the limit at one more', () => {
    expect(regularPlan(fromSeconds(500_000), fromSeconds(1)).edges).toHaveLength(500_001);
    expect(() => regularPlan(fromSeconds(500_001), fromSeconds(1))).toThrow(/limit is 500000/);
  });
});
