import { closeSync, constants, mkdirSync, openSync, writeSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import type { OutputSink } from '../bytes/sink.js';
import { CuepackError } from '../model/diagnostics.js';
import { errorCode, isMissing, readFault, writeFault } from './file-faults.js';
import { checkKey } from './keys.js';
import { stageFile, writeStaged } from './staged-file.js';

const WRITE_FLAGS = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NOFOLLOW;

export interface FileSinkOptions {
  /** What messages call the folder. Default: its path. */
  readonly name?: string;
  /** Throws if a path may not be used. */
  readonly guard?: (file: string) => unknown;
}

/** Writes into a folder, which is made with the first file. */
export function fileSink(folder: string, { name = folder, guard }: FileSinkOptions = {}): OutputSink {
  const root = path.resolve(folder);
  const made = new Set<string>();

  function prepare(key: string): string {
    const file = `${root}/${checkKey(key)}`;
    const parent = file.slice(0, file.lastIndexOf('/'));
    if (made.has(parent)) return file;
    guard?.(parent);
    try {
      mkdirSync(parent, { recursive: true });
    } catch (error) {
      throw writeFault(error, path.join(name, path.dirname(key)));
    }
    made.add(parent);
    return file;
  }

  const stage: OutputSink['stage'] = async (key) => stageFile(prepare(key), path.join(name, key));

  async function publish(key: string, data: Uint8Array | string): Promise<void> {
    await writeStaged(await stage(key), data);
  }

  return {
    url: pathToFileURL(root + path.sep).href,
    // A track is thousands of tiny files: a round trip to the thread pool for each would cost more than the writing.
    write: (key, data) =>
      new Promise((resolve) => {
        const file = prepare(key);
        try {
          writeNow(file, typeof data === 'string' ? Buffer.from(data) : data);
        } catch (error) {
          throw writeFault(error, path.join(name, key));
        }
        resolve();
      }),
    stage,
    publish,
    async update(key, change) {
      const file = prepare(key);
      const input = path.join(name, key);
      guard?.(file);
      const release = await lock(file, input);
      try {
        const current = await readFile(file).catch((error: unknown) => {
          if (isMissing(error)) return undefined;
          throw readFault(error, input);
        });
        await publish(key, change(current));
      } finally {
        await release();
      }
    },
  };
}

function writeNow(file: string, data: Uint8Array): void {
  const descriptor = openSync(file, WRITE_FLAGS);
  try {
    for (let done = 0; done < data.length;) done += writeSync(descriptor, data, done);
  } finally {
    closeSync(descriptor);
  }
}

/** A lock that other processes and machines see. One whose holder died is taken over after 10 s. */
async function lock(file: string, input: string): Promise<() => Promise<void>> {
  const { default: lockfile } = await import('proper-lockfile');
  let lost = false;
  const contended = (): CuepackError =>
    new CuepackError('output-locked', 'another job is changing it', { input, retryable: true });
  const release = await lockfile
    .lock(file, {
      realpath: false,
      retries: { retries: 150, minTimeout: 10, maxTimeout: 250, randomize: true },
      onCompromised: () => (lost = true),
    })
    .catch((error: unknown) => {
      throw errorCode(error) === 'ELOCKED' ? contended() : writeFault(error, input);
    });
  return () => (lost ? Promise.reject(contended()) : release());
}
