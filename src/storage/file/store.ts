import { mkdir, open, readdir, rm } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { fileBytes } from './bytes.js';
import { errorCode, isMissing, readFault, writeFault } from './faults.js';
import { checkKey } from '../keys.js';
import { stageFile, writeStaged } from '../staged-file.js';
import type { Store } from '../store.js';
import { storedSource } from '../stored-source.js';

async function syncFolder(place: string): Promise<void> {
  const folder = await open(place);
  try {
    await folder.sync();
  } catch (error) {
    // Some network file systems cannot sync a folder.
    if (!['EINVAL', 'ENOTSUP'].includes(errorCode(error) ?? '')) throw error;
  } finally {
    await folder.close();
  }
}

/** Messages name keys, not paths: they reach the API's users. */
export function fileStore(folder: string): Store {
  const root = path.resolve(folder);
  const fileOf = (key: string): string => path.join(root, checkKey(key));

  /** The few folders directly in the root are made once, so the root need not be synced for every file. */
  const lasting = new Set<string>();

  /** A file survives power loss only once the names that lead to it are on disk too. */
  async function syncNames(key: string): Promise<void> {
    if (process.platform === 'win32') return;
    const names = key.split('/');
    const [top = ''] = names;
    const folders = names.map((_, depth) => path.join(root, ...names.slice(0, depth)));
    await Promise.all(folders.slice(lasting.has(top) ? 1 : 0).map(syncFolder));
    if (names.length > 1) lasting.add(top);
  }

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
      await syncNames(key).catch(fail);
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
