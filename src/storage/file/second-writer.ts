// The system takes longer to make a segment's file than cuepack takes to make its bytes, so a second thread makes files
// while the first goes on with the job. It only helps: whatever it leaves, for any reason, the first thread writes, and
// so meets any fault itself.
import type { Worker } from 'node:worker_threads';
import { writeNew } from './write-new.js';

/** A job of fewer files would be over before a thread had started. */
const FILES_BEFORE_THREAD = 256;
const BATCH_FILES = 256;
/** Both threads hold what waits. */
const MOST_BYTES_WAITING = 8 * 2 ** 20;
/** What a waiting file takes besides its bytes. */
const ENTRY_BYTES = 200;

export interface SmallFile {
  readonly path: string;
  readonly data: Uint8Array;
}

interface Batch {
  readonly paths: readonly string[];
  readonly sizes: readonly number[];
  readonly bytes: Uint8Array;
}

/** Runs in the thread from its own text, so it may use nothing from around it. A fault ends the thread. */
function serve(write: typeof writeNew): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  const next = threads.workerData as Int32Array;
  let number = 0;
  threads.parentPort?.on('message', (batch: Batch | 'end') => {
    if (batch === 'end') process.exit();
    let offset = 0;
    for (const [index, path] of batch.paths.entries()) {
      const start = offset;
      offset += batch.sizes[index] ?? 0;
      if (Atomics.compareExchange(next, 0, number, number + 1) === number)
        write(path, batch.bytes.subarray(start, offset));
      number++;
    }
  });
}

/** Numbered files that both threads know. The one that moves `next` past a number writes that file. */
class SharedQueue<File extends SmallFile> {
  bytesWaiting = 0;
  private readonly next = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private readonly exitCode: Promise<number>;
  private readonly files = new Map<number, File>();
  /** The number of the first of `files`. */
  private first = 0;
  /** The thread writes one file at a time, so only the last that it took can be unwritten. */
  private lastOfThread: File | undefined;

  constructor() {
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const source = `(${serve.toString()})(${writeNew.toString()})`;
    this.worker = new Worker(source, { eval: true, execArgv: [], workerData: this.next });
    this.worker.on('error', () => undefined);
    this.exitCode = new Promise((resolve) => this.worker.once('exit', resolve));
  }

  add(files: readonly File[]): void {
    const batch: Batch = {
      paths: files.map(({ path }) => path),
      sizes: files.map(({ data }) => data.length),
      bytes: Buffer.concat(files.map(({ data }) => data)),
    };
    this.worker.postMessage(batch);
    for (const file of files) this.files.set(this.first + this.files.size, file);
    this.bytesWaiting += batch.bytes.length + files.length * ENTRY_BYTES;
  }

  /** The next file that the thread has not taken, while more than `spared` bytes wait. */
  take(spared: number): File | undefined {
    for (let file; this.bytesWaiting > spared && (file = this.files.get(this.first));) {
      const number = this.first++;
      this.files.delete(number);
      this.bytesWaiting -= file.data.length + ENTRY_BYTES;
      if (Atomics.compareExchange(this.next, 0, number, number + 1) === number) return file;
      this.lastOfThread = file;
    }
    return undefined;
  }

  /** Drops what still waits and ends the thread. It gives the file that the thread may have failed to write. */
  async end(): Promise<File | undefined> {
    while (this.take(0));
    this.worker.postMessage('end');
    return (await this.exitCode) === 0 ? undefined : this.lastOfThread;
  }
}

function startQueue<File extends SmallFile>(): SharedQueue<File> | undefined {
  try {
    return process.getBuiltinModule('node:os').availableParallelism() > 1 ? new SharedQueue() : undefined;
  } catch {
    // A limit on threads, or Node's permission model.
    return undefined;
  }
}

/** Shares a long run of files between this thread, which uses `writeHere`, and a second. */
export class SecondWriter<File extends SmallFile> {
  private count = 0;
  private batch: File[] = [];
  private queue: SharedQueue<File> | undefined;

  constructor(private readonly writeHere: (file: File) => void) {}

  write(file: File): void {
    if (++this.count === FILES_BEFORE_THREAD) this.queue = startQueue();
    const { queue } = this;
    if (!queue || file.data.length > MOST_BYTES_WAITING / BATCH_FILES) this.writeHere(file);
    else if (this.batch.push(file) === BATCH_FILES) {
      queue.add(this.batch.splice(0));
      this.help(queue, MOST_BYTES_WAITING);
    }
  }

  /** Once this has resolved, every file is written. */
  async flush(): Promise<void> {
    if (!this.queue) return;
    this.batch.splice(0).forEach(this.writeHere);
    this.help(this.queue, 0);
    const left = await this.stop();
    if (left) this.writeHere(left);
  }

  /** Once this has resolved, nothing more is written. */
  async close(): Promise<void> {
    await this.stop();
  }

  private help(queue: SharedQueue<File>, spared: number): void {
    for (let file; (file = queue.take(spared));) this.writeHere(file);
  }

  private async stop(): Promise<File | undefined> {
    const { queue } = this;
    [this.queue, this.batch, this.count] = [undefined, [], 0];
    return queue?.end();
  }
}
