import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { UNSHARE } from './namespaces.js';
import { Process } from './service.js';

export interface SmallDisk {
  readonly folder: string;
  /** Takes all the room that is left, but for `spareBytes`. */
  fill(spareBytes?: number): void;
  free(): void;
}

/** A real file system that can run full: a tmpfs that only its holder has mounted, and that goes when that is killed. */
export async function smallDisk(mountPoint: string, megabytes: number): Promise<SmallDisk> {
  const script = `mount -t tmpfs -o size=${megabytes}m tmpfs "$0" && echo mounted && exec sleep 900`;
  const holder = new Process('unshare', [...UNSHARE, 'sh', '-c', script, mountPoint]);
  await holder.printed(/^mounted$/);
  const folder = `/proc/${String(holder.child.pid)}/root${mountPoint}`;
  const [ballast, spare] = [path.join(folder, 'ballast'), path.join(folder, 'spare')];
  return {
    folder,
    fill(spareBytes = 0) {
      writeFileSync(spare, Buffer.alloc(spareBytes));
      try {
        writeFileSync(ballast, Buffer.alloc(megabytes * 2 ** 20 + 1));
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOSPC') throw error;
      }
      rmSync(spare);
    },
    free: () => rmSync(ballast),
  };
}
