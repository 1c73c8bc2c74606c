import { ByteReader } from '../bytes/reader.js';
import { ByteWriter } from '../bytes/writer.js';
import { CuepackError } from '../model/diagnostics.js';

/** How MPEG-4 Systems signals a text stream (ISO/IEC 14496-17, 6.1). */
export const STREAM_TYPE = 0x0d;
export const OBJECT_TYPE = 0x08;

/** Tables 1, 5 and 6. */
const TEXT_FORMAT_3GPP = 0x01;
export const BASE_FORMAT = 0x10;
export const BASE_PROFILE_LEVEL = 0x10;

const EARLY_DRAFT = { streamType: 0x0b, objectType: 0x04, textFormat: 0x10 } as const;

/** `sampleDescriptionFlags`, from 01 on (Table 7). */
const DESCRIPTION_CARRIAGES = ['out-of-band', 'in-band', 'both'] as const;
export type DescriptionCarriage = (typeof DESCRIPTION_CARRIAGES)[number];

const Flag = { formats: 0x80, descriptions: 0x10, scene: 0x08, reserved: 0x07 } as const;
const CARRIAGE_SHIFT = 5;

export interface IndexedDescription {
  readonly index: number;
  /** The whole sample entry box. */
  readonly data: Uint8Array;
}

/** The scene's size, and the text track's offset in it. */
export interface Scene {
  readonly width: number;
  readonly height: number;
  readonly x: number;
  readonly y: number;
}

/** TextConfig with its formatSpecificTextConfig (5.3, 7.6). */
export interface TextConfig {
  readonly baseFormat: number;
  readonly profileLevel: number;
  /** Ticks a second, for durations and for times inside samples. */
  readonly durationClock: number;
  readonly carriage: DescriptionCarriage;
  /** A larger one is nearer the viewer; 0 is undefined. */
  readonly layer: number;
  readonly width: number;
  readonly height: number;
  readonly compatibleFormats: readonly number[];
  /** The out-of-band descriptions. */
  readonly descriptions: readonly IndexedDescription[];
  readonly scene?: Scene;
}

export function writeTextConfig(config: TextConfig): Uint8Array {
  const { compatibleFormats, descriptions, scene } = config;
  const flags =
    (compatibleFormats.length > 0 ? Flag.formats : 0) |
    ((DESCRIPTION_CARRIAGES.indexOf(config.carriage) + 1) << CARRIAGE_SHIFT) |
    (descriptions.length > 0 ? Flag.descriptions : 0) |
    (scene ? Flag.scene : 0) |
    Flag.reserved;
  const out = new ByteWriter().u8(TEXT_FORMAT_3GPP).u16(0);
  out.u8(config.baseFormat).u8(config.profileLevel).u24(config.durationClock).u8(flags);
  out.u8(config.layer).u16(config.width).u16(config.height);
  if (compatibleFormats.length > 0) out.u8(compatibleFormats.length).bytes(Uint8Array.from(compatibleFormats));
  if (descriptions.length > 0) out.u8(descriptions.length);
  for (const { index, data } of descriptions) out.u8(index).bytes(data);
  if (scene) out.u16(scene.width).u16(scene.height).s16(scene.x).s16(scene.y);
  if (out.length - 3 > 0xffff) throw invalid('cannot hold more than 65,535 bytes; send the descriptions in-band');
  return out.patch(1, 2, out.length - 3).finish();
}

export function readTextConfig(data: Uint8Array): TextConfig {
  const outer = new ByteReader(data, 'the TextConfig');
  refuseOtherFormats(outer.u8(), data);
  const reader = outer.part(outer.u16());
  const [baseFormat, profileLevel, durationClock, flags] = [reader.u8(), reader.u8(), reader.u24(), reader.u8()];
  const carriage = DESCRIPTION_CARRIAGES[((flags >> CARRIAGE_SHIFT) & 3) - 1];
  if (!carriage) throw invalid('has the forbidden sampleDescriptionFlags 00 (ISO/IEC 14496-17, Table 7)');
  if (durationClock === 0) throw invalid('has a durationClock of 0 Hz');
  const list = <T>(flag: number, read: () => T): T[] => Array.from({ length: flags & flag ? reader.u8() : 0 }, read);
  return {
    baseFormat,
    profileLevel,
    durationClock,
    carriage,
    layer: reader.u8(),
    width: reader.u16(),
    height: reader.u16(),
    compatibleFormats: list(Flag.formats, () => reader.u8()),
    descriptions: list(Flag.descriptions, () => readIndexedDescription(reader)),
    ...((flags & Flag.scene) !== 0 && {
      scene: { width: reader.u16(), height: reader.u16(), x: reader.s16(), y: reader.s16() },
    }),
  };
}

function readIndexedDescription(reader: ByteReader): IndexedDescription {
  const index = reader.u8();
  const size = reader.u32();
  const rest = reader.bytes(size - 4);
  return { index, data: new ByteWriter(size).u32(size).bytes(rest).finish() };
}

const invalid = (fault: string): CuepackError => new CuepackError('text-config-invalid', `the TextConfig ${fault}`);

const earlyDraft = (sign: string): CuepackError =>
  new CuepackError(
    'text-stream-early-draft',
    `this stream follows the early working draft of ISO/IEC 14496-17 (${sign}), which has another syntax; ` +
      'only the final standard (streamType 0x0D, objectTypeIndication 0x08) can be read',
  );

function refuseOtherFormats(textFormat: number, data: Uint8Array): void {
  if (textFormat === TEXT_FORMAT_3GPP) return;
  if (textFormat !== EARLY_DRAFT.textFormat) {
    throw invalid(`has textFormat ${textFormat}, and only 1 (3GPP timed text) is defined`);
  }
  if (data[1] === BASE_FORMAT && data[2] === BASE_PROFILE_LEVEL) {
    throw invalid("lacks its textFormat and length: this is GPAC's own form, not that of ISO/IEC 14496-17, 5.3");
  }
  throw earlyDraft('textFormat 0x10');
}

export const isEarlyDraft = (streamType: number, objectType: number): boolean =>
  streamType === EARLY_DRAFT.streamType && objectType === EARLY_DRAFT.objectType;

export function refuseEarlyDraft(streamType: number, objectType: number): void {
  if (isEarlyDraft(streamType, objectType)) throw earlyDraft('streamType 0x0B, objectTypeIndication 0x04');
}
