import { expect, it } from 'vitest';
import { SlotSet } from '../../../src/containers/ts/read/slot-set.js';

it.each([
  ['inside a byte', 2, 3],
  ['that fills a byte', 8, 8],
  ['across several bytes', 5, 30],
  ['across two pages', 65_530, 12],
  ['past 32 bits', 2 ** 32 - 3, 7],
])('holds a run of slots %s, and none beside it', (_, first, count) => {
  const slots = new SlotSet();
  slots.add(first, count);
  const around = Math.max(0, first - 16);
  expect(slots.from(around)).toBe(first);
  expect(slots.after(count, around, first + count + 16)).toBe(first + count);
  expect(slots.after(count + 1, around, first + count + 16)).toBeUndefined();
});
