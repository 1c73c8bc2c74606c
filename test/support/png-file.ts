import { crc32, deflateSync } from 'node:zlib';
import { join } from './mp4-boxes.js';
import { fromHex } from './tracks.js';

const COLOUR_TYPES = { grey: 0, rgba: 6 };

/** A PNG whose rows all hold `pixels`, put together from RFC 2083. */
export function pngFile(width: number, height: number, type: keyof typeof COLOUR_TYPES, pixels: Uint8Array): Buffer {
  const chunk = (name: string, body: Buffer): Buffer => join(body.length, name, body, crc32(join(name, body)));
  const row = join(Uint8Array.of(0), pixels);
  return join(
    fromHex('89504e470d0a1a0a'),
    chunk('IHDR', join(width, height, Uint8Array.of(8, COLOUR_TYPES[type], 0, 0, 0))),
    chunk('IDAT', deflateSync(Buffer.concat(Array<Buffer>(height).fill(row)))),
    chunk('IEND', join()),
  );
}
