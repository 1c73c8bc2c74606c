import * as z from 'zod';
import { readWhole } from '../bytes/source.js';
import type { Store } from '../storage/store.js';
import { parseStored } from './job-record.js';

// jobs/<job>/<attempt>/index.json   what the attempt wrote, and where each file lies
//                      files/…      manifests, reports and streams, each under its own path
//                      packs/<n>    segments, end to end
//
// A two-hour title has 1,800 segments a codec. As objects of their own they would cost far more to write, to bill and
// to remove than to make.

export const JOBS = 'jobs/';
export const jobFolder = (id: string): string => `${JOBS}${id}/`;
export const attemptFolder = (id: string, attempt: string): string => `${jobFolder(id)}${attempt}/`;
export const LOOSE_FILES = 'files/';
export const packKey = (pack: number): string => `packs/${pack}`;

const INDEX = 'index.json';
const LARGEST_INDEX = 500 * 2 ** 20;

export interface StoredFile {
  readonly path: string;
  readonly size: number;
  /** The pack that holds the file, or undefined if it is an object of its own. */
  readonly pack?: number;
  readonly offset: number;
}

const indexSchema = z.object({
  version: z.literal(1),
  /** Path, size, pack or null, offset. */
  files: z.array(z.tuple([z.string(), z.int(), z.int().nullable(), z.int()])),
});

export async function writeIndex(store: Store, folder: string, files: Iterable<StoredFile>): Promise<void> {
  const index: z.input<typeof indexSchema> = {
    version: 1,
    files: Array.from(files, ({ path, size, pack, offset }) => [path, size, pack ?? null, offset]),
  };
  await store.put(folder + INDEX, Buffer.from(JSON.stringify(index)));
}

/** An attempt's files by path, in the order that they were written. */
export async function readIndex(store: Store, folder: string): Promise<ReadonlyMap<string, StoredFile>> {
  const text = new TextDecoder().decode(await readWhole(await store.open(folder + INDEX), LARGEST_INDEX));
  const { files } = parseStored(indexSchema, text, "the list of the job's files");
  return new Map(files.map(([path, size, pack, offset]) => [path, { path, size, pack: pack ?? undefined, offset }]));
}

/** Opens a file, or a range of it. What is missing fails here, before any byte has been sent on. */
export async function openFile(
  store: Store,
  folder: string,
  file: StoredFile,
  start = 0,
  end = file.size,
): Promise<AsyncIterable<Uint8Array>> {
  const source = await store.open(folder + (file.pack === undefined ? LOOSE_FILES + file.path : packKey(file.pack)));
  return (async function* copied() {
    if (start === end) return;
    // A source reuses its buffer, and a socket may still hold the last chunk.
    for await (const chunk of source.chunks(file.offset + start, file.offset + end)) yield Buffer.from(chunk);
  })();
}

/** Reads packed files in bulk: taken in order, they cost one read a pack. */
export function packReader(store: Store, folder: string): (pack: number, file: StoredFile) => Promise<Uint8Array> {
  let held: { pack: number; data: Promise<Uint8Array> } | undefined;
  return async (pack, { offset, size }) => {
    if (held?.pack !== pack) {
      held = { pack, data: store.open(folder + packKey(pack)).then((source) => source.read(0, source.size)) };
    }
    return (await held.data).subarray(offset, offset + size);
  };
}
