import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import type { Store } from '../src/storage/store.js';

const HELD_BYTES = 2 ** 20;

/** A file written in pieces: held in memory while it is small, and streamed into the store once it is not. */
export class SpillingFile {
  size = 0;
  private held: Uint8Array[] = [];
  private spill: { stream: PassThrough; stored: Promise<unknown> } | undefined;

  constructor(
    private readonly store: Store,
    private readonly key: string,
  ) {}

  async write(data: Uint8Array): Promise<void> {
    this.held.push(Buffer.from(data));
    this.size += data.length;
    if (this.size <= HELD_BYTES) return;
    const { stream, stored } = (this.spill ??= this.beginSpill());
    for (const part of this.held.splice(0)) stream.write(part);
    // A store that fails destroys the stream; its own error is the one that says why.
    if (stream.destroyed) await stored;
    else if (stream.writableNeedDrain) await once(stream, 'drain').catch(() => stored);
  }

  /** Gives the bytes if they are few and `mayReturn` is set. Otherwise they are in the store when it resolves. */
  async end(mayReturn: boolean): Promise<Uint8Array | undefined> {
    if (this.spill) {
      this.spill.stream.end();
      await this.spill.stored;
      return undefined;
    }
    const data = Buffer.concat(this.held.splice(0));
    if (mayReturn) return data;
    await this.store.put(this.key, data);
    return undefined;
  }

  async discard(): Promise<void> {
    this.held = [];
    this.spill?.stream.destroy();
    await this.spill?.stored.catch(() => undefined);
    await this.store.remove(this.key);
  }

  private beginSpill(): NonNullable<SpillingFile['spill']> {
    const stream = new PassThrough({ highWaterMark: HELD_BYTES }).on('error', () => undefined);
    const stored = this.store.put(this.key, stream);
    stored.catch(() => stream.destroy(new Error('the store stopped reading')));
    return { stream, stored };
  }
}
