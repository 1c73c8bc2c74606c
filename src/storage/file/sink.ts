import { chmodSync, closeSync, constants, mkdirSync, openSync, realpathSync, renameSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { OutputSink } from '../../bytes/sink.js';
import { CuepackError } from '../../model/diagnostics.js';
import { errorCode, isMissing, readFault, writeFault } from './faults.js';
import { checkKey } from '../keys.js';
import { resolveLinks } from '../policy.js';
import { hiddenBeside, stageFile, writeStaged } from '../staged-file.js';
import { SecondWriter, type SmallFile } from './second-writer.js';
import { writeNew } from './write-new.js';

export interface FileSinkOptions {
  /** What messages call the folder. Default: its path. */
  readonly name?: string;
  /** Throws if a path may not be used. */
  readonly guard?: (file: string) => unknown;
  /** The process runs this job alone, so a second thread may help to write. */
  readonly alone?: boolean;
}

/** Writes into a folder, which is made with the first file. */
export function fileSink(folder: string, { name = folder, guard, alone }: FileSinkOptions = {}): OutputSink {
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

  function writeHere({ key, path: file, data }: SmallFile & { key: string }): void {
    try {
      writeNow(file, data);
    } catch (error) {
      throw writeFault(error, path.join(name, key));
    }
  }

  const writer = alone ? new SecondWriter(writeHere) : undefined;

  const stage: OutputSink['stage'] = async (key) => {
    const input = path.join(name, key);
    return stageFile(fileToReplace(prepare(key), input), input);
  };

  async function publish(key: string, data: Uint8Array | string): Promise<void> {
    await writer?.flush();
    await writeStaged(await stage(key), data);
  }

  return {
    url: pathToFileURL(root + path.sep).href,
    writesMeanwhile: alone,
    isAt(other) {
      try {
        return other.startsWith('file:') && resolveLinks(fileURLToPath(other)) === resolveLinks(root);
      } catch {
        // Writing there reports the cause.
        return false;
      }
    },
    // A track is thousands of tiny files: a round trip to the thread pool for each would cost more than the writing.
    write: (key, data) =>
      new Promise((resolve) => {
        const file = { key, path: prepare(key), data: typeof data === 'string' ? Buffer.from(data) : data };
        if (writer) writer.write(file);
        else writeHere(file);
        resolve();
      }),
    stage,
    publish,
    close: async () => writer?.close(),
    async update(key, change) {
      const input = path.join(name, key);
      const file = fileToReplace(prepare(key), input);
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

/**
 * A link to a file beside it is a second name for that file, and both must show the change. A link that leads
 * elsewhere is itself replaced, so that nothing outside the folder changes.
 */
function fileToReplace(file: string, input: string): string {
  let target: string;
  try {
    target = realpathSync.native(file);
  } catch {
    // There is none yet, or writing reports the cause.
    return file;
  }
  if (path.dirname(target) !== realpathSync.native(path.dirname(file))) return file;
  if (statSync(target, { throwIfNoEntry: false })?.isFile() ?? true) return target;
  throw new CuepackError('write-failed', 'cannot write it: it is there already, and is not a regular file', { input });
}

/** A manifest may point at a file that exists, so that one is replaced whole: a full disk must not leave half of it. */
function writeNow(file: string, data: Uint8Array): void {
  try {
    writeNew(file, data);
    return;
  } catch (error) {
    if (errorCode(error) !== 'EEXIST') throw error;
  }
  // As for a write in place, a link and a file that may not be written are refused.
  closeSync(openSync(file, constants.O_WRONLY | constants.O_NOFOLLOW));
  const hidden = hiddenBeside(file);
  writeNew(hidden, data);
  chmodSync(hidden, statSync(file).mode & 0o777);
  renameSync(hidden, file);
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
