import { deflateSync } from 'node:zlib';
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import type { CueImage } from '../../model/cue.js';
import { SVG_NAMESPACE } from './scene.js';

/** A unit's header (3GPP TS 26.430, 5.4). */
export const UnitFlag = {
  scene: 0x01,
  randomAccess: 0x02,
  redundant: 0x04,
  redundantExit: 0x08,
  priority: 0x10,
  compressed: 0x20,
} as const;

/** Those that every unit of timed graphics has. It may be compressed as well. */
export const SCENE_FLAGS = UnitFlag.scene | UnitFlag.randomAccess | UnitFlag.priority;

/** A unit's length has 16 bits, and counts its header. */
export const LARGEST_BODY_BYTES = 0xfffe;

export const SCENE_ROOT = `<svg xmlns="${SVG_NAMESPACE}" version="1.2" baseProfile="tiny"`;

/** A scene lasts until the next, so silence needs one too. */
export const EMPTY_SCENE: Uint8Array = Buffer.from(`${SCENE_ROOT}/>`);

export interface DimsUnit {
  readonly flags: number;
  readonly body: Uint8Array;
}

export const isCompressed = ({ flags }: DimsUnit): boolean => (flags & UnitFlag.compressed) !== 0;

/** A scene is compressed if that is asked for, or if it would not fit otherwise. Even so it may not. */
export const sceneUnit = ({ data: scene, compressed }: Pick<CueImage, 'data' | 'compressed'>): DimsUnit =>
  compressed === true || scene.length > LARGEST_BODY_BYTES
    ? { flags: SCENE_FLAGS | UnitFlag.compressed, body: deflateSync(scene, { level: 9 }) }
    : { flags: SCENE_FLAGS, body: scene };

/** The length and the header. */
export const UNIT_OVERHEAD_BYTES = 3;

/** A sample of one unit. */
export const writeDimsSample = ({ flags, body }: DimsUnit): Uint8Array =>
  new ByteWriter(UNIT_OVERHEAD_BYTES + body.length)
    .u16(1 + body.length)
    .u8(flags)
    .bytes(body)
    .finish();

export function* readDimsSample(data: Uint8Array): Generator<DimsUnit> {
  const reader = new ByteReader(data, 'a unit');
  while (reader.remaining > 0) {
    // GPAC gives a larger unit a length of 0, and then one of 32 bits.
    const unit = reader.part(reader.u16() || reader.u32());
    yield { flags: unit.u8(), body: unit.rest() };
  }
}
