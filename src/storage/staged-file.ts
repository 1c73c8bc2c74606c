import { chmod, open, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import type { StagedFile } from '../bytes/sink.js';
import { writeFault } from './file/faults.js';

export const hiddenBeside = (file: string): string =>
  path.join(path.dirname(file), `.${process.pid}-${Math.random().toString(36).slice(2)}.part`);

/** Writes beside `file` under a hidden name, and renames on commit. With `durable`, the bytes are on disk by then. */
export async function stageFile(file: string, name: string, durable = false): Promise<StagedFile> {
  const hidden = hiddenBeside(file);
  const fail = (error: unknown): never => {
    throw writeFault(error, name);
  };
  let handle: FileHandle | undefined = await open(hidden, 'wx').catch(fail);

  async function close(): Promise<void> {
    const closing = handle;
    handle = undefined;
    try {
      if (durable) await closing?.datasync();
    } finally {
      await closing?.close();
    }
  }

  async function commit(): Promise<void> {
    await close();
    const replaced = await stat(file).catch(() => undefined);
    if (replaced?.isFile()) await chmod(hidden, replaced.mode & 0o777);
    await rename(hidden, file);
  }

  return {
    async write(data) {
      if (!handle) throw new Error(`${name} is closed`);
      for (let done = 0; done < data.length;) done += (await handle.write(data, done).catch(fail)).bytesWritten;
    },
    close: () => close().catch(fail),
    commit: () => commit().catch(fail),
    async discard() {
      await close().catch(() => undefined);
      await rm(hidden, { force: true });
    },
  };
}

/** Writes all of `data` and commits it, or leaves nothing. It gives the size. */
export async function writeStaged(
  staged: StagedFile,
  data: string | Uint8Array | AsyncIterable<Uint8Array>,
): Promise<number> {
  let size = 0;
  try {
    const chunks = typeof data === 'string' ? [Buffer.from(data)] : data instanceof Uint8Array ? [data] : data;
    for await (const chunk of chunks) {
      await staged.write(chunk);
      size += chunk.length;
    }
    await staged.commit();
    return size;
  } catch (error) {
    await staged.discard().catch(() => undefined);
    throw error;
  }
}
