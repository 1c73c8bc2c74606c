import { asBuffer } from '../../bytes/reader.js';
import { readTtus, TtuType, type Ttu } from '../../text-stream/ttu.js';
import { isSoundDimsPayload } from './dims-payload.js';
import type { Carriage } from './session.js';

export interface SoundPayload {
  /** The units that can be used, which may be none. */
  readonly data: Uint8Array;
  readonly units: number;
  readonly damaged: boolean;
}

const NOTHING: SoundPayload = { data: new Uint8Array(), units: 0, damaged: true };

/** A payload less its damage, and less the AU headers of RFC 3640 (3.2.1), which say nothing that units do not. */
export function soundPayload(payload: Uint8Array, carriage: Carriage): SoundPayload {
  if (carriage.format === 'richmedia+xml')
    return isSoundDimsPayload(payload) ? { data: payload, units: 1, damaged: false } : NOTHING;
  const generic = carriage.format === 'mpeg4-generic';
  if (!generic || !carriage.auHeaders) return soundUnits(payload, generic);
  return payload.length < 2
    ? NOTHING
    : soundUnits(payload.subarray(2 + Math.ceil(asBuffer(payload).readUInt16BE(0) / 8)), true);
}

function soundUnits(data: Uint8Array, generic: boolean): SoundPayload {
  const kept: Uint8Array[] = [];
  let damaged = data.length === 0;
  for (const { offset, size, type, unit, fault } of readTtus(data)) {
    if (unit && isUsable(unit, generic)) kept.push(data.subarray(offset, offset + size));
    else if (unit ?? fault) {
      damaged = true;
      // The samples after it count their times from its duration.
      if (type === TtuType.WholeSample) break;
    }
  }
  return { data: Buffer.concat(kept), units: kept.length, damaged };
}

/** RFC 4396, 4.1.3 to 4.1.6. ISO/IEC 14496-17 allows 16 fragments, for which the total can only be 0. */
function isUsable(unit: Ttu, generic: boolean): boolean {
  if (unit.type === TtuType.WholeSample) return true;
  if (unit.body.length === 0) return false;
  return unit.type === TtuType.Description || (unit.total === 0 ? generic : unit.number <= unit.total);
}
