// The system takes longer to make a segment's file than cuepack takes to make its bytes, so a second thread makes files
// while the first goes on with the job. It only helps: whatever it leaves, for any reason, the first thread writes, and
// so meets any fault itself.
import { existsSync, readFileSync } from 'node:fs';
import type { Worker } from 'node:worker_threads';
import { writeNew } from './write-new.js';

/** A job of fewer files would be over before a thread had started. */
const FILES_BEFORE_THREAD = 256;
const BATCH_FILES = 256;
/** Both threads hold what waits. */
const MOST_BYTES_WAITING = 8 * 2 ** 20;
/** What a waiting file takes besides its bytes. */
const ENTRY_BYTES = 200;
const PROCESS_LIMITS = '/proc/self/limits';

export interface SmallFile {
  readonly path: string;
  readonly data: Uint8Array;
}

interface Batch {
  readonly paths: readonly string[];
  readonly sizes: readonly number[];
  readonly bytes: Uint8Array;
}

/** One number each, in memory that both threads see. */
interface Counters {
  /** The first file that neither thread has taken. */
  readonly next: Int32Array;
  /** One more than the last file that the second thread has finished. */
  readonly finished: Int32Array;
}

const counter = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Runs in the thread from its own text, so it may use nothing from around it. After a fault it takes no more files. */
function serve(write: typeof writeNew): void {
  const threads = process.getBuiltinModule('node:worker_threads');
  const { next, finished } = threads.workerData as Counters;
  let number = 0;
  function onMessage(batch: Batch | 'end'): void {
    if (batch === 'end') process.exit();
    let offset = 0;
    try {
      for (const [index, path] of batch.paths.entries()) {
        const start = offset;
        offset += batch.sizes[index] ?? 0;
        const own = number++;
        if (Atomics.compareExchange(next, 0, own, number) !== own) continue;
        write(path, batch.bytes.subarray(start, offset));
        Atomics.store(finished, 0, number);
      }
    } catch {
      threads.parentPort?.off('message', onMessage);
      process.exit(1);
    }
  }
  threads.parentPort?.on('message', onMessage);
}

/** Numbered files that both threads know. The one that moves `next` past a number writes that file. */
class SharedQueue<File extends SmallFile> {
  private bytesWaiting = 0;
  private readonly counters: Counters = { next: counter(), finished: counter() };
  private readonly worker: Worker;
  private readonly ended: Promise<unknown>;
  private readonly files = new Map<number, File>();
  /** The number of the first of `files`. */
  private first = 0;
  /** The thread writes one file at a time, so only the last that it took can be unwritten. */
  private lastOfThread: { readonly file: File; readonly number: number } | undefined;

  constructor() {
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    const source = `(${serve.toString()})(${writeNew.toString()})`;
    // With no flags and no NODE_OPTIONS, the thread loads nobody else's code.
    this.worker = new Worker(source, { eval: true, execArgv: [], env: {}, workerData: this.counters });
    this.worker.on('error', () => undefined);
    this.ended = new Promise((resolve) => this.worker.once('exit', resolve));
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
      if (Atomics.compareExchange(this.counters.next, 0, number, number + 1) === number) return file;
      this.lastOfThread = { file, number };
    }
    return undefined;
  }

  /** Drops what still waits and ends the thread. It gives the file that the thread took and did not finish. */
  async end(): Promise<File | undefined> {
    while (this.take(0));
    this.worker.postMessage('end');
    await this.ended;
    const last = this.lastOfThread;
    return last && Atomics.load(this.counters.finished, 0) <= last.number ? last.file : undefined;
  }
}

/** V8 ends the whole process if it cannot reserve memory for a thread, as under `ulimit -v`. */
const addressSpaceIsLimited = (): boolean =>
  existsSync(PROCESS_LIMITS) && /^Max address space +\d/m.test(readFileSync(PROCESS_LIMITS, 'latin1'));

function startQueue<File extends SmallFile>(): SharedQueue<File> | undefined {
  try {
    const cores = process.getBuiltinModule('node:os').availableParallelism();
    return cores > 1 && !addressSpaceIsLimited() ? new SharedQueue() : undefined;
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
