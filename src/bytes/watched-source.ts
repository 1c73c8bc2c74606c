import type { ByteSource } from './source.js';

/** Tells `onRead` how far into the source, from 0 to 1, each pass over its chunks has come. */
export const watchedSource = (source: ByteSource, onRead: (fraction: number) => void): ByteSource => ({
  name: source.name,
  url: source.url,
  size: source.size,
  read: (offset, length) => source.read(offset, length),
  follow: (reference) => source.follow(reference),
  beside: (path) => source.beside(path),
  async *chunks(start = 0, end) {
    let offset = start;
    for await (const chunk of source.chunks(start, end)) {
      onRead((offset += chunk.length) / source.size);
      yield chunk;
    }
  },
});
