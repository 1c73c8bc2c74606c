import { existsSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { describe, it } from 'vitest';
import { CORPUS } from './corpus.js';

export { CORPUS };

export const corpusPath = (...parts: string[]): string => path.join(CORPUS, ...parts);

/** The files below a folder of the corpus, as sorted absolute paths; none where the corpus is absent. */
export function corpusFiles(folder: string, pattern = /./): string[] {
  if (!existsSync(corpusPath(folder))) return [];
  return readdirSync(corpusPath(folder), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && !/^(licen[cs]e|copying|notice|readme)/i.test(entry.name))
    .map((entry) => path.join(entry.parentPath, entry.name))
    .filter((file) => pattern.test(file))
    .sort();
}

export function findTool(name: string): string | undefined {
  const folders = [
    path.resolve(import.meta.dirname, '../../.tools'),
    ...(process.env.PATH ?? '').split(path.delimiter),
  ];
  return folders.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

/** A suite that needs `corpus` or system tools. Where one is absent it skips and says why; in CI it fails. */
export function describeNeeding(needs: readonly string[], title: string, suite: () => void): void {
  const absent = needs.filter((need) => (need === 'corpus' ? !existsSync(CORPUS) : !findTool(need))).join(', ');
  if (absent === '') {
    describe(title, suite);
    return;
  }
  describe(title, () => {
    it.skipIf(!process.env.CI)(`needs ${absent}`, () => {
      throw new Error(`CI must provide ${absent}`);
    });
  });
}
