import { expect, it } from 'vitest';
import { memorySource } from '../../../src/bytes/source.js';
import { readSegmentIndex, writeSegmentIndex } from '../../../src/containers/mp4/segment-index.js';
import { box, initSegment, join } from '../../support/mp4-boxes.js';
import { hex } from '../../support/tracks.js';

const SAP = 0x9000_0000;
const indexOf = (...parts: Uint8Array[]) => readSegmentIndex(memorySource('film.mp4', join(...parts)));

it('writes the box of ISO/IEC 14496-12, 8.16.3', () => {
  const index = writeSegmentIndex(1000, 7n, [{ size: 200, duration: 4000 }]);
  expect(hex(index)).toBe(hex(box('sidx', 0x100_0000, 1, 1000, 7n, 0n, 1, 200, 4000, SAP)));
});

it('lets neighbours share an entry past 65,535 segments', async () => {
  const segments = Array.from({ length: 65_537 }, () => ({ size: 100, duration: 10 }));
  const index = await indexOf(writeSegmentIndex(1000, 0n, segments));
  expect(index?.subsegments).toHaveLength(32_769);
  expect(index?.subsegments.slice(-2)).toMatchObject([
    { size: 200, duration: 20 },
    { size: 100, duration: 10 },
  ]);
});

it('refuses a segment that an entry cannot describe', () => {
  expect(() => writeSegmentIndex(1000, 0n, [{ size: 1, duration: 2 ** 32 }])).toThrow(/segment 1 .* sidx/);
});

it('counts offsets from the end of the box, plus first_offset', async () => {
  const head = join(initSegment(), box('sidx', 0, 1, 90_000, 3003, 16, 2, 500, 180_180, SAP, 700, 90_090, SAP));
  expect(await indexOf(head)).toEqual({
    timescale: 90_000,
    earliest: 3003n,
    subsegments: [
      { offset: head.length + 16, size: 500, duration: 180_180 },
      { offset: head.length + 516, size: 700, duration: 90_090 },
    ],
  });
});

it('follows a chain of indexes', async () => {
  const first = box('sidx', 0, 1, 1000, 0, 0, 2, 8, 1000, SAP, 0x8000_0000 + 52, 2000, SAP);
  const second = box('sidx', 0, 1, 1000, 1000, 0, 1, 8, 2000, SAP);
  expect((await indexOf(first, box('moof'), second, box('moof')))?.subsegments).toEqual([
    { offset: 56, size: 8, duration: 1000 },
    { offset: 108, size: 8, duration: 2000 },
  ]);
});

it('finds none where media comes first, and refuses a count that the box cannot hold', async () => {
  expect(await indexOf(initSegment(), box('moof'))).toBeUndefined();
  await expect(indexOf(box('sidx', 0, 1, 1000, 0, 0, 0xffff))).rejects.toMatchObject({ code: 'truncated' });
});
