import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { lockFolder } from '../../src/queue/folder-lock.js';
import { scratchFolder } from '../support/scratch.js';

describe('the lock on a data folder', () => {
  it.each([
    ['a short path', 'data'],
    ['a path too long for a socket', 'd'.repeat(150)],
  ])('keeps others out of %s until it is released', async (_, name) => {
    const folder = path.join(scratchFolder(), name);
    const unlock = await lockFolder(folder);
    await expect(lockFolder(folder)).rejects.toMatchObject({ code: 'data-folder-locked' });
    await expect(lockFolder(folder)).rejects.toMatchObject({ code: 'data-folder-locked' });
    await unlock();
    await (
      await lockFolder(folder)
    )();
  });

  it('goes to at most one of many contenders', async () => {
    const folder = scratchFolder();
    const results = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(folder)));
    expect(results.filter(({ status }) => status === 'fulfilled').length).toBeLessThanOrEqual(1);
  });
});
