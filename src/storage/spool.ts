import { open, unlink, type FileHandle } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { memorySource } from '../bytes/source.js';
import { CuepackError } from '../model/diagnostics.js';
import { seekableBytes } from './file/bytes.js';
import { writeFault } from './file/faults.js';
import type { Bytes } from './ranged-bytes.js';

const IN_MEMORY_BYTES = 16 * 2 ** 20;

export const tooLarge = (input: string, limit: number): CuepackError =>
  new CuepackError('limit-source-size', `the source is larger than the limit of ${limit} bytes`, { input });

/** Keeps what can be read only once (a pipe, a server without ranges) so that it can be read at any offset. */
export class Spool {
  private readonly handles: FileHandle[] = [];

  async keep(stream: AsyncIterable<Uint8Array>, name: string, limit: number): Promise<Bytes> {
    const fail = (error: unknown): never => {
      throw writeFault(error, tmpdir());
    };
    const held: Uint8Array[] = [];
    let handle: FileHandle | undefined;
    let size = 0;
    for await (const chunk of stream) {
      if ((size += chunk.length) > limit) throw tooLarge(name, limit);
      held.push(chunk);
      if (size <= IN_MEMORY_BYTES) continue;
      handle ??= await this.namelessFile().catch(fail);
      for (const part of held.splice(0)) await handle.appendFile(part).catch(fail);
    }
    if (!handle) return memorySource(name, Buffer.concat(held));
    const lease = { handle, release: () => Promise.resolve() };
    return seekableBytes(size, name, () => Promise.resolve(lease));
  }

  async close(): Promise<void> {
    await Promise.all(this.handles.splice(0).map((handle) => handle.close()));
  }

  /** Unlinked at once, so that no crash leaves it behind. */
  private async namelessFile(): Promise<FileHandle> {
    const file = path.join(tmpdir(), `cuepack-${crypto.randomUUID()}`);
    const handle = await open(file, 'wx+', 0o600);
    this.handles.push(handle);
    await unlink(file);
    return handle;
  }
}
