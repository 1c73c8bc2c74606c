import { describe, expect, it } from 'vitest';
import * as z from 'zod';
import { idBoundary, newId, timeOf } from '../../src/queue/ids.js';

describe('ids', () => {
  it('are version 7 UUIDs that sort in the order made, within one millisecond too', () => {
    const ids = Array.from({ length: 5000 }, newId);
    expect(ids.toSorted()).toEqual(ids);
    expect(z.array(z.uuidv7()).safeParse(ids).success).toBe(true);
  });

  it('tell their time, as in the example of RFC 9562, A.6', () => {
    const [id, time] = ['017f22e2-79b0-7cc3-98c4-dc0c0c07398f', Date.parse('2022-02-22T14:22:22-05:00')];
    expect(timeOf(id)).toBe(time);
    expect([idBoundary(time) < id, id < idBoundary(time + 1)]).toEqual([true, true]);
  });
});
