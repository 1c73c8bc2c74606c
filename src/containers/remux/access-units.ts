import codecs from 'mux.js/lib/codecs/index.js';
import { asBuffer } from '../../bytes/reader.js';

/** ITU-T H.264, Table 7-1. */
export const Nal = { Slice: 1, Idr: 5, Sei: 6, SequenceSet: 7, PictureSet: 8, Delimiter: 9, Filler: 12 } as const;

export const typeOf = (unit: Uint8Array): number => (unit[0] ?? 0) & 0x1f;

const MOST_WAITING = 512;
const START_CODE = Buffer.of(0, 0, 1);
const DELIMITER = Buffer.of(0, 0, 1, Nal.Delimiter);

const isSlice = (unit: Uint8Array): boolean => typeOf(unit) >= Nal.Slice && typeOf(unit) <= Nal.Idr;

/** Whether a unit that follows a slice starts a new picture (7.4.1.2.3). A slice does if its first_mb_in_slice is 0. */
const opensPicture = (unit: Uint8Array): boolean =>
  isSlice(unit) ? (unit[1] ?? 0) >= 0x80 : typeOf(unit) >= Nal.Sei && typeOf(unit) <= Nal.Delimiter;

/**
 * Where the first access unit of a PES payload starts, if any does. The PTS is that unit's, and what comes before
 * it ends the picture before (ISO/IEC 13818-1, 2.4.3.7).
 */
export function firstAccessUnitAt(payload: Uint8Array): number | undefined {
  const data = asBuffer(payload);
  let at = data.indexOf(DELIMITER);
  if (at === -1) {
    at = data.indexOf(START_CODE);
    while (at !== -1 && !opensPicture(data.subarray(at + 3, at + 5))) at = data.indexOf(START_CODE, at + 3);
  }
  if (at === -1) return undefined;
  while (data[at - 1] === 0) at--;
  return at;
}

/**
 * The NAL units of each picture in a byte stream, less the delimiters and filler that MP4 has no use for.
 * `rest` is what waits for its first slice, such as parameter sets in a packet of their own; pass it to the next call.
 */
export function splitPictures(
  data: Uint8Array,
  rest: readonly Uint8Array[],
): { pictures: Uint8Array[][]; rest: Uint8Array[] } {
  const pictures: Uint8Array[][] = [];
  let units = [...rest];
  let hasSlice = false;
  const splitter = new codecs.h264.NalByteStream();
  splitter.on('data', (unit) => {
    if (hasSlice && opensPicture(unit)) {
      pictures.push(units);
      [units, hasSlice] = [[], false];
    }
    hasSlice ||= isSlice(unit);
    if (unit.length > 0 && typeOf(unit) !== Nal.Delimiter && typeOf(unit) !== Nal.Filler) units.push(unit);
  });
  splitter.push({ data });
  splitter.flush();
  return units.some(isSlice)
    ? { pictures: [...pictures, units], rest: [] }
    : { pictures, rest: units.slice(-MOST_WAITING) };
}
