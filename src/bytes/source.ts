import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';

/** Bytes that can be read at any offset, wherever they are kept. It holds nothing open between reads. */
export interface ByteSource {
  /** For messages and for the language in a file name. It never holds a secret. */
  readonly name: string;
  /** The absolute URL (`file:`, `http:`, `https:`, `s3:`) that references inside the data count from. Not for messages. */
  readonly url: string;
  readonly size: number;
  /** Up to `length` bytes, fewer only at the end. The caller may keep them. */
  read(offset: number, length: number): Promise<Uint8Array>;
  /**
   * The bytes from `start` to `end` in flat memory. The caller may change a chunk. It is valid until the caller asks
   * for more while holding the next megabyte.
   */
  chunks(start?: number, end?: number): AsyncIterable<Uint8Array>;
  /** Follows a URL found in the data, such as a manifest's segment. It passes the same guards as any source. */
  follow(reference: string): Promise<ByteSource>;
  /** Opens a file that belongs to this one, such as a document's image. It must lie in or below the same folder. */
  beside(path: string): Promise<ByteSource>;
}

/** Opens the locations that a job names. */
export interface Sources {
  open(location: string): Promise<ByteSource>;
  /** Frees any local copies. A job calls it when it ends. */
  close?(): Promise<void>;
}

/** All of a subtitle file or manifest, refused before it is read if it is past the limit. */
export async function readWhole(source: ByteSource, limit: number = LIMITS.subtitleFileBytes): Promise<Uint8Array> {
  if (source.size > limit) {
    const message = `the file has ${source.size} bytes, and the limit is ${limit / 2 ** 20} MiB`;
    throw new CuepackError('limit-file-size', message, { input: source.name });
  }
  return source.read(0, source.size);
}

/** Bytes in memory, with no files around them. */
export function memorySource(name: string, data: Uint8Array): ByteSource {
  const refuse = (reference: string): Promise<never> => {
    const message = `it refers to ${JSON.stringify(reference)}, but came with no other files`;
    return Promise.reject(new CuepackError('source-not-found', message, { input: name }));
  };
  const read = (offset: number, length: number): Promise<Uint8Array> =>
    Promise.resolve(data.subarray(offset, offset + length));
  return {
    name,
    url: `memory:/${encodeURIComponent(name)}`,
    size: data.length,
    read,
    async *chunks(start = 0, end = data.length) {
      yield Buffer.from(await read(start, end - start));
    },
    follow: refuse,
    beside: refuse,
  };
}
