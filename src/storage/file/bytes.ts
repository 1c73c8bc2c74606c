import { readSync } from 'node:fs';
import { open, stat, type FileHandle } from 'node:fs/promises';
import { CuepackError } from '../../model/diagnostics.js';
import { readFault } from './faults.js';
import type { Bytes } from '../ranged-bytes.js';

/** About 3 MB, in whole pages and whole transport packets, so that a programme is copied with no piece left over. */
const CHUNK_BYTES = 4 * 188 * 4096;

/**
 * A large allocation starts 16 bytes into a page, and AMD processors copy from the page cache to such an address at a
 * quarter of their speed.
 */
const chunkBuffer = (size: number): Buffer => Buffer.allocUnsafeSlow(size + 2032).subarray(2032);

/** A regular file. `name` is for messages. With `blocking`, reading may hold up the thread. */
export async function fileBytes(file: string, name: string, blocking = false): Promise<Bytes> {
  const fail = (error: unknown): never => {
    throw readFault(error, name);
  };
  const info = await stat(file).catch(fail);
  if (!info.isFile()) {
    const message = info.isDirectory() ? 'it is a folder, not a file' : 'it is not a regular file';
    throw new CuepackError('source-not-found', message, { input: name });
  }
  return seekableBytes(info.size, name, async () => {
    const handle = await open(file).catch(fail);
    return { handle, blocking, release: () => handle.close() };
  });
}

interface Lease {
  readonly handle: FileHandle;
  readonly blocking?: boolean;
  release(): Promise<void>;
}

async function readInto({ handle, blocking }: Lease, buffer: Buffer, at: number, position: number): Promise<number> {
  if (blocking) return readSync(handle.fd, buffer, at, buffer.length - at, position);
  return (await handle.read(buffer, at, buffer.length - at, position)).bytesRead;
}

export function seekableBytes(size: number, name: string, lease: () => Promise<Lease>): Bytes {
  async function fill(file: Lease, buffer: Buffer, position: number): Promise<Buffer> {
    for (let filled = 0; filled < buffer.length;) {
      const bytesRead = await readInto(file, buffer, filled, position + filled).catch((error: unknown) => {
        throw readFault(error, name);
      });
      if (bytesRead === 0) {
        throw new CuepackError('source-changed', 'the file shrank while it was read', { input: name, retryable: true });
      }
      filled += bytesRead;
    }
    return buffer;
  }

  return {
    size,
    async read(offset, length) {
      const file = await lease();
      try {
        return await fill(file, Buffer.allocUnsafe(Math.max(0, Math.min(length, size - offset))), offset);
      } finally {
        await file.release();
      }
    },
    // Buffers take turns: while the caller works on a chunk, the last may still be written and the next be read.
    async *chunks(start = 0, end = size) {
      const last = Math.min(end, size);
      if (start >= last) return;
      const file = await lease();
      const step = Math.min(CHUNK_BYTES, last - start);
      const buffers: Buffer[] = [];
      const readFrom = (offset: number): Promise<Buffer> => {
        const buffer = (buffers[((offset - start) / step) % (file.blocking ? 2 : 3)] ??= chunkBuffer(step));
        return fill(file, buffer.subarray(0, Math.min(step, last - offset)), offset);
      };
      let ahead: Promise<Buffer> | undefined;
      try {
        for (let offset = start; offset < last; offset += step) {
          // Signals and timers get their turn.
          if (file.blocking) await new Promise(setImmediate);
          const chunk = await (ahead ?? readFrom(offset));
          ahead = file.blocking || offset + step >= last ? undefined : readFrom(offset + step);
          ahead?.catch(() => undefined);
          yield chunk;
        }
      } finally {
        await ahead?.catch(() => undefined);
        await file.release();
      }
    },
  };
}
