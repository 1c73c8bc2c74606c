import { mkdir, open, readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileBytes } from './bytes.js';
import { errorCode, isMissing, readFault, writeFault } from './faults.js';
import { checkKey } from '../keys.js';
import { stageFile, writeStaged } from '../staged-file.js';
import type { Store } from '../store.js';
import { storedSource } from '../stored-source.js';

/** A file survives power loss only once the names that lead to it are on disk too. */
async function syncFolders(root: string, key: string): Promise<void> {
  if (process.platform === 'win32') return;
  const names = key.split('/');
  const syncs = names.map(async (_, depth) => {
    const folder = await open(path.join(root, ...names.slice(0, depth)));
    try {
      await folder.sync();
    } catch (error) {
      // Some network file systems cannot sync a folder.
      if (!['EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
    } finally {
      await folder.close();
    }
  });
  await Promise.all(syncs);
}

/** Messages name keys, not paths: they reach the API's users. */
export function fileStore(folder: string): Store {
  const root = path.resolve(folder);
  const fileOf = (key: string): string => path.join(root, checkKey(key));

  const store: Store = {
    url: pathToFileURL(root + path.sep).href,
    open: async (key) => storedSource(store, key, await fileBytes(fileOf(key), key)),
    async put(key, data) {
      const file = fileOf(key);
      const fail = (error: unknown): never => {
        throw writeFault(error, key);
      };
      await mkdir(path.dirname(file), { recursive: true }).catch(fail);
      const size = await writeStaged(await stageFile(file, key, true), data);
      await syncFolders(root, key).catch(fail);
      return size;
    },
    async *folders(key) {
      const entries = await readdir(fileOf(key), { withFileTypes: true }).catch((error: unknown) => {
        if (isMissing(error)) return [];
        throw readFault(error, key);
      });
      for (const entry of entries) if (entry.isDirectory()) yield entry.name;
    },
    async remove(key) {
      await rm(fileOf(key), { recursive: key.endsWith('/'), force: true, maxRetries: 3 }).catch((error: unknown) => {
        if (!isMissing(error)) throw writeFault(error, key);
      });
    },
  };
  return store;
}
