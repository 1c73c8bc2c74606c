import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdir, readdir, rename, rm, symlink } from 'node:fs/promises';
import { connect, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { CuepackError } from '../model/diagnostics.js';

/** A socket's path holds 104 bytes on macOS and 108 on Linux, with its own name. */
const LONGEST_FOLDER = 80;

const inUse = (folder: string): CuepackError =>
  new CuepackError(
    'data-folder-locked',
    `another cuepack process is using ${folder}; stop it, or set REDIS_URL to run several`,
  );

async function listen(address: string): Promise<Server> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(address), 'listening');
  return server;
}

function isListening(address: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(address, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => resolve(code !== 'ECONNREFUSED' && code !== 'ENOENT'));
  });
}

/**
 * Keeps every other process out of a folder until the returned function is called or this process ends.
 *
 * The lock is a listening socket, so the kernel says whether its owner lives. A file with a process id or a heartbeat
 * would have to guess: ids are reused in containers, and a busy process misses its beat. Each contender shows its own
 * socket before it looks for others, so of two at the same instant at least one sees the other.
 */
export async function lockFolder(folder: string): Promise<() => Promise<void>> {
  if (process.platform === 'win32') return lockWithPipe(folder);
  const locks = path.join(folder, 'lock');
  await mkdir(locks, { recursive: true });
  const mine = randomBytes(6).toString('hex');
  const shortcut = Buffer.byteLength(locks) > LONGEST_FOLDER ? path.join(tmpdir(), `cuepack-${mine}`) : undefined;
  if (shortcut) await symlink(locks, shortcut);
  const addressOf = (name: string): string => path.join(shortcut ?? locks, name);
  try {
    // A socket that is bound but not yet listening looks dead, so it takes its name only afterwards.
    const server = await listen(addressOf(`${mine}.new`));
    await rename(addressOf(`${mine}.new`), addressOf(mine));
    const unlock = async (): Promise<void> => {
      server.close();
      await rm(path.join(locks, mine), { force: true });
    };
    for (const other of await readdir(locks)) {
      if (other === mine || other.endsWith('.new')) continue;
      if (await isListening(addressOf(other))) {
        await unlock();
        throw inUse(folder);
      }
      await rm(addressOf(other), { force: true });
    }
    return unlock;
  } finally {
    if (shortcut) await rm(shortcut);
  }
}

/** Windows lets only one process create a named pipe, and removes it with that process. */
async function lockWithPipe(folder: string): Promise<() => Promise<void>> {
  await mkdir(folder, { recursive: true });
  const name = createHash('sha256').update(folder.toLowerCase()).digest('hex');
  const server = await listen(`\\\\.\\pipe\\cuepack-${name}`).catch(() => Promise.reject(inUse(folder)));
  return async () => {
    await once(server.close(), 'close');
  };
}
