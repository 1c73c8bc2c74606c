/** The sync layer of MPEG-4 Systems (ISO/IEC 14496-1, 7.3.2): a header whose every field its configuration chooses. */
import type { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { TS_CLOCK, wrapClock } from './clock.js';

export interface SlConfig {
  readonly predefined: number;
  readonly useAccessUnitStartFlag: boolean;
  readonly useAccessUnitEndFlag: boolean;
  readonly useRandomAccessPointFlag: boolean;
  readonly hasRandomAccessUnitsOnlyFlag: boolean;
  readonly usePaddingFlag: boolean;
  readonly useTimeStampsFlag: boolean;
  readonly useIdleFlag: boolean;
  readonly timeStampResolution: number;
  readonly ocrResolution: number;
  readonly timeStampLength: number;
  readonly ocrLength: number;
  readonly auLength: number;
  readonly instantBitrateLength: number;
  readonly degradationPriorityLength: number;
  readonly auSeqNumLength: number;
  readonly packetSeqNumLength: number;
}

/** The predefined configurations give an empty header. */
export function readSlConfig(reader: ByteReader): SlConfig {
  const predefined = reader.u8();
  const field = (read: () => number): number => (predefined === 0 ? read() : 0);
  const u8 = (): number => field(() => reader.u8());
  const flags = u8();
  const head = {
    predefined,
    useAccessUnitStartFlag: (flags & 0x80) !== 0,
    useAccessUnitEndFlag: (flags & 0x40) !== 0,
    useRandomAccessPointFlag: (flags & 0x20) !== 0,
    hasRandomAccessUnitsOnlyFlag: (flags & 0x10) !== 0,
    usePaddingFlag: (flags & 0x08) !== 0,
    useTimeStampsFlag: (flags & 0x04) !== 0,
    useIdleFlag: (flags & 0x02) !== 0,
    timeStampResolution: field(() => reader.u32()),
    ocrResolution: field(() => reader.u32()),
    timeStampLength: u8(),
    ocrLength: u8(),
    auLength: u8(),
    instantBitrateLength: u8(),
  };
  const lengths = field(() => reader.u16());
  return {
    ...head,
    degradationPriorityLength: lengths >> 12,
    auSeqNumLength: (lengths >> 7) & 0x1f,
    packetSeqNumLength: (lengths >> 2) & 0x1f,
  };
}

export interface SlPacket {
  /** Undefined where the header does not say. */
  readonly starts?: boolean;
  readonly ends?: boolean;
  /** The composition time, in ticks of `timeStampResolution`. */
  readonly cts?: number;
  /** More than the packet has if the header is cut short; all that it has if it is idle or padding. */
  readonly headerBytes: number;
}

export function readSlHeader(data: Uint8Array, config: SlConfig): SlPacket {
  let position = 0;
  const bits = (count: number): number => {
    let value = 0;
    for (const end = position + count; position < end; position++) {
      value = value * 2 + (((data[position >> 3] ?? 0) >> (7 - (position & 7))) & 1);
    }
    return value;
  };
  const flag = (present: boolean): boolean | undefined => (present ? bits(1) === 1 : undefined);
  const starts = flag(config.useAccessUnitStartFlag);
  const ends = flag(config.useAccessUnitEndFlag);
  const hasOcr = flag(config.ocrLength > 0);
  const idle = flag(config.useIdleFlag);
  const onlyPadding = flag(config.usePaddingFlag) === true && bits(3) === 0;
  if (idle === true || onlyPadding) return { starts: false, headerBytes: data.length };
  bits(config.packetSeqNumLength);
  if (flag(config.degradationPriorityLength > 0)) bits(config.degradationPriorityLength);
  if (hasOcr) bits(config.ocrLength);
  let cts: number | undefined;
  if (starts !== false) {
    flag(config.useRandomAccessPointFlag);
    bits(config.auSeqNumLength);
    const [hasDts, hasCts] = [flag(config.useTimeStampsFlag), flag(config.useTimeStampsFlag)];
    const hasBitrate = flag(config.instantBitrateLength > 0);
    if (hasDts) bits(config.timeStampLength);
    if (hasCts) cts = bits(config.timeStampLength);
    bits(config.auLength + (hasBitrate ? config.instantBitrateLength : 0));
  }
  return { starts, ends, cts, headerBytes: Math.ceil(position / 8) };
}

/** Start and end flags and a 33-bit composition time at 90 kHz. With less, readers merge the samples. */
export const writeSlConfig = (): Uint8Array =>
  new ByteWriter().u8(0).u8(0xc4).u32(TS_CLOCK).u32(0).u8(33).u8(0).u8(0).u8(0).u16(0x0003).finish();

/** The header that `writeSlConfig` announces. Only the packet that starts an access unit has a `cts`. */
export function writeSlHeader(cts: number | undefined, ends: boolean): Uint8Array {
  const out = new ByteWriter(5);
  if (cts === undefined) return out.u8(ends ? 0x40 : 0).finish();
  const shifted = wrapClock(cts) * 8;
  return out
    .u8((ends ? 0xd0 : 0x90) | Math.floor(shifted / 2 ** 32))
    .u32(shifted % 2 ** 32)
    .finish();
}
