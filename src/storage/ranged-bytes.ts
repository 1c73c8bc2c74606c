import type { ByteSource } from '../bytes/source.js';

/** The part of a source that gives bytes. */
export type Bytes = Pick<ByteSource, 'size' | 'read' | 'chunks'>;

/** What the first request asks for, and the least that any later one does: enough for a header or an index. */
export const BLOCK_BYTES = 16 * 1024;
const FIRST_CHUNK_BYTES = 64 * 1024;
const LARGEST_CHUNK_BYTES = 4 * 2 ** 20;

/** A remote object read by byte ranges. `head` is its first bytes, which came with its size. */
export function rangedBytes(
  size: number,
  head: Uint8Array,
  fetchRange: (start: number, end: number) => Promise<Uint8Array>,
): Bytes {
  let recent = { start: 0, data: head };
  return {
    size,
    async read(offset, length) {
      const end = Math.min(offset + length, size);
      if (end <= offset) return new Uint8Array();
      for (const { start, data } of [{ start: 0, data: head }, recent]) {
        if (offset >= start && end <= start + data.length) return data.subarray(offset - start, end - start);
      }
      if (end - offset >= BLOCK_BYTES) return fetchRange(offset, end);
      const data = await fetchRange(offset, Math.min(offset + BLOCK_BYTES, size));
      recent = { start: offset, data };
      return data.subarray(0, end - offset);
    },
    // Chunks start small, since many readers stop after the first.
    async *chunks(start = 0, end = size) {
      const last = Math.min(end, size);
      for (
        let offset = start, step = FIRST_CHUNK_BYTES;
        offset < last;
        step = Math.min(step * 4, LARGEST_CHUNK_BYTES)
      ) {
        const next = Math.min(offset + step, last);
        yield next <= head.length ? Buffer.from(head.subarray(offset, next)) : await fetchRange(offset, next);
        offset = next;
      }
    },
  };
}
