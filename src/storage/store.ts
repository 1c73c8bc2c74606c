import type { ByteSource } from '../bytes/source.js';

/** A folder or a bucket prefix. Keys are relative, with `/`; one that would leave the store is a `path-invalid` error. */
export interface Store {
  /** Ends in `/`. */
  readonly url: string;
  /** A `source-not-found` error if there is no such object. `follow` and `beside` on the result stay in the store. */
  open(key: string): Promise<ByteSource>;
  /** Streams `data` in and gives its size. The object appears whole and durable, or not at all. */
  put(key: string, data: Uint8Array | AsyncIterable<Uint8Array>): Promise<number>;
  /** The names of the folders directly in a folder. */
  folders(folder: string): AsyncIterable<string>;
  /** Removes an object, or everything below a key that ends in `/`. What is not there is no fault. */
  remove(key: string): Promise<void>;
}
