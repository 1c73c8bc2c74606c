import { ByteReader } from '../../bytes/reader.js';

const LARGEST_CODE_BITS = 12;

/**
 * How many pixels an image's LZW data gives (GIF89a, appendix F); undefined if it uses a code before defining it.
 * `data` starts at the minimum code size.
 */
export function gifPixelCount(data: Uint8Array): number | undefined {
  const reader = new ByteReader(data, 'the GIF');
  const smallest = reader.u8();
  if (smallest < 1 || smallest > 8) return undefined;
  const clear = 1 << smallest;
  /** Of the string that each code stands for. */
  const lengths = new Uint16Array(1 << LARGEST_CODE_BITS).fill(1);
  let [next, width, previous] = [clear + 2, smallest + 1, 0];
  let [held, heldBits, pixels] = [0, 0, 0];
  for (let size = reader.u8(); size > 0; size = reader.u8()) {
    for (const byte of reader.bytes(size)) {
      held |= byte << heldBits;
      for (heldBits += 8; heldBits >= width;) {
        const code = held & ((1 << width) - 1);
        held >>= width;
        heldBits -= width;
        if (code === clear + 1) return pixels;
        if (code === clear) {
          [next, width, previous] = [clear + 2, smallest + 1, 0];
          continue;
        }
        if (previous > 0 && next < lengths.length) {
          lengths[next++] = previous + 1;
          if (next >= 1 << width && width < LARGEST_CODE_BITS) width++;
        }
        if (code >= next) return undefined;
        pixels += previous = lengths[code] ?? 0;
      }
    }
  }
  return pixels;
}
