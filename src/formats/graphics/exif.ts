import { asBuffer } from '../../bytes/reader.js';

const EXIF_MARK = 'Exif\0\0';
const ORIENTATION_TAG = 0x0112;
const ENTRY_BYTES = 12;

/** Whether a JPEG's Exif data asks a viewer to turn or mirror its pixels, which orientations 2 to 8 do. */
export function asksToBeTurned(jpeg: Uint8Array): boolean {
  const mark = asBuffer(jpeg).indexOf(EXIF_MARK);
  const tiff = asBuffer(jpeg).subarray(mark + EXIF_MARK.length);
  if (mark === -1 || tiff.length < 8) return false;
  const little = tiff.toString('latin1', 0, 2) === 'II';
  const read = (at: number, size: number): number =>
    at + size > tiff.length ? 0 : little ? tiff.readUIntLE(at, size) : tiff.readUIntBE(at, size);
  const directory = read(4, 4);
  return Array.from({ length: read(directory, 2) }, (_, at) => directory + 2 + at * ENTRY_BYTES).some(
    (entry) => read(entry, 2) === ORIENTATION_TAG && read(entry + 8, 2) >= 2 && read(entry + 8, 2) <= 8,
  );
}
