// Timed Text Units (ISO/IEC 14496-17, 7.4). RFC 4396 and 3GPP TS 26.430 use the same layout.
import { ByteReader } from '../bytes/reader.js';
import { ByteWriter } from '../bytes/writer.js';

export const TtuType = {
  WholeSample: 1,
  TextFragment: 2,
  FirstModifiers: 3,
  MoreModifiers: 4,
  Description: 5,
} as const;

/** The bytes before the body, by type. */
export const HEADER_BYTES = { 1: 9, 2: 10, 3: 7, 4: 7, 5: 4 } as const;
/** The length field has 16 bits, and does not count the first byte. */
export const LARGEST_UNIT_BYTES = 0x10000;
export const LONGEST_DURATION = 0xffffff;

interface Unit {
  /** The four reserved bits, which timed graphics uses (TS 26.430). */
  readonly contentId?: number;
  readonly body: Uint8Array;
}

interface Fragment extends Unit {
  readonly total: number;
  readonly number: number;
  readonly duration: number;
}

export interface WholeSampleUnit extends Unit {
  readonly type: typeof TtuType.WholeSample;
  readonly utf16: boolean;
  readonly index: number;
  /** In ticks of the duration clock; 0 means until the next sample. */
  readonly duration: number;
  readonly textBytes: number;
}

export interface TextFragmentUnit extends Fragment {
  readonly type: typeof TtuType.TextFragment;
  readonly utf16: boolean;
  readonly index: number;
  /** The text and modifiers of the whole sample. */
  readonly sampleBytes: number;
}

export interface ModifierFragmentUnit extends Fragment {
  readonly type: typeof TtuType.FirstModifiers | typeof TtuType.MoreModifiers;
}

export interface DescriptionUnit extends Unit {
  readonly type: typeof TtuType.Description;
  readonly index: number;
}

export type FragmentUnit = TextFragmentUnit | ModifierFragmentUnit;
export type SampleUnit = WholeSampleUnit | FragmentUnit;
export type Ttu = SampleUnit | DescriptionUnit;

export const ttuSize = (unit: Ttu): number => HEADER_BYTES[unit.type] + unit.body.length;

function writeTtu(out: ByteWriter, unit: Ttu): void {
  const utf16 = 'utf16' in unit && unit.utf16;
  out.u8((utf16 ? 0x80 : 0) | ((unit.contentId ?? 0) << 3) | unit.type).u16(ttuSize(unit) - 1);
  if (unit.type === TtuType.Description) out.u8(unit.index);
  else if (unit.type === TtuType.WholeSample) out.u8(unit.index).u24(unit.duration).u16(unit.textBytes);
  else {
    out.u8((unit.total << 4) | unit.number).u24(unit.duration);
    if (unit.type === TtuType.TextFragment) out.u8(unit.index).u16(unit.sampleBytes);
  }
  out.bytes(unit.body);
}

export function writeTtus(units: readonly Ttu[]): Uint8Array {
  const out = new ByteWriter(units.reduce((size, unit) => size + ttuSize(unit), 0));
  for (const unit of units) writeTtu(out, unit);
  return out.finish();
}

/** A stretch of a stream: a unit, a unit of a reserved type (neither `unit` nor `fault`), or damage. */
export interface FoundTtu {
  readonly offset: number;
  readonly size: number;
  readonly type: number;
  readonly unit?: Ttu;
  readonly fault?: string;
}

/** Every unit in `data`. It never throws: a bad unit is skipped by its length, and a bad length takes the rest. */
export function* readTtus(data: Uint8Array): Generator<FoundTtu> {
  const reader = new ByteReader(data, 'a TTU');
  while (reader.remaining > 0) {
    const { offset, remaining } = reader;
    const first = reader.u8();
    const type = first & 7;
    const size = remaining < 3 ? Infinity : reader.u16() + 1;
    if (size < 3 || size > remaining) {
      const fault = size < 3 ? 'has a length that does not cover its own length field' : 'is cut short';
      yield { offset, size: remaining, type, fault: `a unit of type ${type} ${fault}` };
      return;
    }
    const fields = reader.part(size - 3);
    if (!isDefinedType(type)) {
      yield { offset, size, type };
      continue;
    }
    const unit = size < HEADER_BYTES[type] ? undefined : readFields(type, first, fields);
    if (!unit) yield { offset, size, type, fault: `a unit of type ${type} is shorter than its header` };
    else if (unit.type === TtuType.WholeSample && unit.textBytes > unit.body.length) {
      yield {
        offset,
        size,
        type,
        fault: `a sample of ${unit.body.length} bytes claims ${unit.textBytes} bytes of text`,
      };
    } else yield { offset, size, type, unit };
  }
}

const isDefinedType = (type: number): type is Ttu['type'] => type in HEADER_BYTES;

function readFields(type: Ttu['type'], first: number, reader: ByteReader): Ttu {
  const utf16 = (first & 0x80) !== 0;
  const contentId = (first >> 3) & 15;
  if (type === TtuType.Description) return { type, contentId, index: reader.u8(), body: reader.rest() };
  if (type === TtuType.WholeSample) {
    const [index, duration, textBytes] = [reader.u8(), reader.u24(), reader.u16()];
    return { type, contentId, utf16, index, duration, textBytes, body: reader.rest() };
  }
  const counts = reader.u8();
  const fragment = { contentId, total: counts >> 4, number: counts & 15, duration: reader.u24() };
  if (type !== TtuType.TextFragment) return { type, ...fragment, body: reader.rest() };
  return { type, ...fragment, utf16, index: reader.u8(), sampleBytes: reader.u16(), body: reader.rest() };
}
