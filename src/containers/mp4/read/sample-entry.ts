import { readBoxHeader } from '../../../bytes/box.js';
import { ByteReader } from '../../../bytes/reader.js';
import { eachChild, type HeldBox } from './children.js';
import { isDamage } from './damage.js';

/** The fields of a VisualSampleEntry that come before its boxes (ISO/IEC 14496-12, 12.1.3). */
const VISUAL_FIELDS = 78;
/** Where `lengthSizeMinusOne` lies in each configuration record (ISO/IEC 14496-15, 5.3.3.1 and 8.3.3.1). */
const LENGTH_SIZE_AT: ReadonlyMap<string, number> = new Map([
  ['avcC', 4],
  ['hvcC', 21],
]);

function holdEntry(description: Uint8Array): HeldBox {
  const reader = new ByteReader(description, 'a sample entry');
  return { ...readBoxHeader(reader), data: reader.rest() };
}

/** The bytes of the length before each NAL unit; undefined for a sample entry that is not H.264 or HEVC. */
export function nalLengthSize(description: Uint8Array): number | undefined {
  try {
    for (const { type, data } of eachChild(holdEntry(description), VISUAL_FIELDS)) {
      const field = data[LENGTH_SIZE_AT.get(type) ?? -1];
      if (field !== undefined) return (field & 3) + 1;
    }
  } catch (error) {
    if (!isDamage(error)) throw error;
  }
  return undefined;
}
