import { lstat, stat, writeFile } from 'node:fs/promises';
import type { OutputSink } from '../../bytes/sink.js';
import { openDestination } from '../../storage/destination.js';
import { writeFault } from '../../storage/file/faults.js';
import { TRUSTED } from '../../storage/policy.js';

/** A single file that the user names; `-` is standard output. */
export interface NamedFile {
  /** Without its folder. */
  readonly name: string;
  /** For files that go beside it. */
  folder(): Promise<OutputSink>;
  /** Throws now what writing would throw later, as far as that can be known. */
  probe(): Promise<void>;
  /** An ordinary file appears whole or not at all. */
  write(data: Uint8Array | string): Promise<void>;
}

/** A rename would put a file in the place of a pipe, a device or a link, and nothing would reach its other end. */
async function leadsElsewhere(location: string): Promise<boolean> {
  const entry = await lstat(location).catch(() => undefined);
  return entry !== undefined && !entry.isFile();
}

export function namedFile(location: string): NamedFile {
  const cut = location.search(process.platform === 'win32' ? /[^/\\]*$/ : /[^/]*$/);
  const name = location.slice(cut);
  const folder = (): Promise<OutputSink> => openDestination(location.slice(0, cut) || '.', TRUSTED);
  const writeThrough = (data: Uint8Array | string): Promise<void> =>
    writeFile(location, data).catch((error: unknown) => {
      throw writeFault(error, location);
    });
  return {
    name,
    folder,
    async probe() {
      if (location === '-') return;
      if (!(await leadsElsewhere(location))) await (await (await folder()).stage(name)).discard();
      else if ((await stat(location).catch(() => undefined))?.isDirectory()) await writeThrough('');
    },
    async write(data) {
      if (location === '-') process.stdout.write(data);
      else if (await leadsElsewhere(location)) await writeThrough(data);
      else await (await folder()).publish(name, data);
    },
  };
}
