import type { ByteSource } from '../bytes/source.js';

/** A file that a manifest refers to, or the bytes of it from `start` up to `end`. */
export interface Part {
  readonly reference: string;
  readonly start?: number;
  readonly end?: number;
}

export interface OpenPart extends Omit<Part, 'reference'> {
  readonly source: ByteSource;
}

/** Parts as one file, which has the first one's name and neighbours. */
export function joinedSource(parts: readonly [OpenPart, ...OpenPart[]]): ByteSource {
  let size = 0;
  const placed = parts.map(({ source, start = 0, end = source.size }) => {
    const at = size;
    size += Math.max(Math.min(end, source.size) - start, 0);
    return { source, from: at, to: size, shift: start - at };
  });
  const within = (start: number, end: number): { source: ByteSource; start: number; end: number }[] =>
    placed
      .filter(({ from, to }) => from < end && to > start)
      .map(({ source, from, to, shift }) => ({
        source,
        start: Math.max(from, start) + shift,
        end: Math.min(to, end) + shift,
      }));
  return {
    ...parts[0].source,
    size,
    async read(offset, length) {
      const pieces: Uint8Array[] = [];
      for (const { source, start, end } of within(offset, offset + length))
        pieces.push(await source.read(start, end - start));
      return Buffer.concat(pieces);
    },
    async *chunks(from = 0, to = size) {
      for (const { source, start, end } of within(from, to)) yield* source.chunks(start, end);
    },
  };
}
