import { expect, it } from 'vitest';
import { RateLimit } from '../../src/api/rate-limit.js';

it("lets a client spend one second's requests, however long it was quiet, and counts clients apart", () => {
  const limit = new RateLimit(2);
  const waits = (client: string, ...times: number[]) => times.map((time) => limit.take(client, time));
  expect(waits('a', 0, 0, 0, 250, 500, 500)).toEqual([0, 0, 0.5, 0.25, 0, 0.5]);
  expect(waits('b', 500)).toEqual([0]);
  expect(waits('a', 60_000, 60_000, 60_000)).toEqual([0, 0, 0.5]);
});
