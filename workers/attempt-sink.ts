import type { OutputSink, StagedFile } from '../src/bytes/sink.js';
import { LOOSE_FILES, openFile, packKey, packReader, type StoredFile, writeIndex } from '../src/queue/job-files.js';
import { checkKey } from '../src/storage/keys.js';
import { writeStaged } from '../src/storage/staged-file.js';
import type { Store } from '../src/storage/store.js';
import { SpillingFile } from './spilling-file.js';

const PACK_BYTES = 4 * 2 ** 20;

/** A job's `destination`, and the permissions that writing to it takes. */
export interface Destination {
  readonly sink: OutputSink;
  /** Resolves only while this attempt is the job's current one. From then on the job cannot be canceled. */
  win(): Promise<void>;
  /** Runs `work` while no other attempt, on any worker, holds `key`. */
  exclusively(key: string, work: () => Promise<void>): Promise<void>;
}

const bytesOf = (data: Uint8Array | string): Uint8Array => (typeof data === 'string' ? Buffer.from(data) : data);

/**
 * Collects one attempt's outputs in a folder of its own, which nobody reads until the job's record names it. Nothing
 * reaches the destination before `deliver`, so a failed, canceled or stale attempt leaves no trace there.
 */
export class AttemptSink implements OutputSink {
  readonly url: string | undefined;
  readonly isAt: OutputSink['isAt'];
  private readonly files = new Map<string, StoredFile>();
  /** Not yet at the destination: files that nothing points at, and the manifests and streams that must follow them. */
  private readonly owed = { first: new Map<string, StoredFile>(), last: new Map<string, StoredFile>() };
  private pack = { number: 0, parts: [] as Uint8Array[], size: 0 };
  private readonly underWay = new Set<Promise<unknown>>();
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly store: Store,
    private readonly folder: string,
    private readonly destination?: Destination,
  ) {
    this.url = destination?.sink.url;
    this.isAt = destination?.sink.isAt;
  }

  async write(path: string, data: Uint8Array | string): Promise<void> {
    this.list(this.addToPack(path, bytesOf(data)), 'first');
    if (this.pack.size >= PACK_BYTES) await this.rollPack();
  }

  stage(path: string): Promise<StagedFile> {
    const file = new SpillingFile(this.store, this.folder + LOOSE_FILES + checkKey(path));
    // Streams lie at the top of the folder; staged files further down are segments.
    const turn = path.includes('/') ? 'first' : 'last';
    let stored: StoredFile | undefined;
    const close = async (): Promise<StoredFile> => {
      if (stored) return stored;
      const small = await file.end(turn === 'first');
      stored = small ? this.addToPack(path, small) : { path, size: file.size, offset: 0 };
      if (this.pack.size >= PACK_BYTES) await this.rollPack();
      return stored;
    };
    return Promise.resolve({
      write: (data) => file.write(data),
      close: () => close().then(() => undefined),
      commit: async () => this.list(await close(), turn),
      discard: () => file.discard(),
    });
  }

  async publish(path: string, data: Uint8Array | string): Promise<void> {
    this.list(await this.keep(path, bytesOf(data)), 'last');
  }

  /** The engine updates a manifest only once every check has passed, so delivery may begin here. */
  async update(path: string, change: Parameters<OutputSink['update']>[1]): Promise<void> {
    const { destination } = this;
    if (!destination) return this.publish(path, change(undefined));
    await this.deliver();
    let result: Uint8Array | string = '';
    await destination.exclusively(`${this.url ?? ''}${path}`, () =>
      destination.sink.update(path, (current) => (result = change(current))),
    );
    this.files.set(path, await this.keep(path, bytesOf(result)));
  }

  /** Makes the folder whole and durable. */
  async finish(): Promise<void> {
    this.closePack();
    this.track(writeIndex(this.store, this.folder, this.files.values()));
    await this.flush();
  }

  /** Copies to the destination what it does not have yet, manifests last. */
  async deliver(): Promise<void> {
    const { destination } = this;
    if (!destination) return;
    this.closePack();
    await this.flush();
    const readPacked = packReader(this.store, this.folder);
    await destination.win();
    for (const file of this.owed.first.values()) {
      if (file.pack === undefined) await this.copy(file, destination.sink);
      else await destination.sink.write(file.path, await readPacked(file.pack, file));
    }
    for (const file of this.owed.last.values()) {
      await destination.win();
      await this.copy(file, destination.sink);
    }
    this.owed.first.clear();
    this.owed.last.clear();
  }

  /** Resolves once no write is under way, so that the folder can be removed. */
  async settle(): Promise<void> {
    await Promise.all(this.underWay);
  }

  private async copy(file: StoredFile, sink: OutputSink): Promise<void> {
    const chunks = await openFile(this.store, this.folder, file);
    // Only `publish` waits for the segments that are still on their way; no manifest is too large for it.
    if (/\.(?:mpd|m3u8|json)$/i.test(file.path) || file.size < PACK_BYTES) {
      const parts: Uint8Array[] = [];
      for await (const chunk of chunks) parts.push(chunk);
      return sink.publish(file.path, Buffer.concat(parts));
    }
    await writeStaged(await sink.stage(file.path), chunks);
  }

  private list(file: StoredFile, turn: 'first' | 'last'): void {
    this.files.set(file.path, file);
    if (this.destination) this.owed[turn].set(file.path, file);
  }

  private async keep(path: string, data: Uint8Array): Promise<StoredFile> {
    if (this.underWay.size >= 8 || this.files.has(path)) await this.flush();
    this.track(this.store.put(this.folder + LOOSE_FILES + checkKey(path), data));
    return { path, size: data.length, offset: 0 };
  }

  private addToPack(path: string, data: Uint8Array): StoredFile {
    const file = { path: checkKey(path), size: data.length, pack: this.pack.number, offset: this.pack.size };
    this.pack.parts.push(data);
    this.pack.size += data.length;
    return file;
  }

  /** One pack is written while the next fills, and no more. */
  private async rollPack(): Promise<void> {
    await this.flush();
    this.closePack();
  }

  private closePack(): void {
    const { number, parts, size } = this.pack;
    if (parts.length === 0) return;
    this.pack = { number: number + 1, parts: [], size: 0 };
    this.track(this.store.put(this.folder + packKey(number), Buffer.concat(parts, size)));
  }

  private track(writing: Promise<unknown>): void {
    const tracked: Promise<unknown> = writing
      .catch((error: unknown) => (this.failure ??= { error }))
      .finally(() => this.underWay.delete(tracked));
    this.underWay.add(tracked);
  }

  private async flush(): Promise<void> {
    await this.settle();
    if (this.failure) throw this.failure.error;
  }
}
