import { readTtus, TtuType, type Ttu } from '../../../text-stream/ttu.js';
import { isSoundDimsPayload } from '../dims-payload.js';
import type { Carriage } from '../session.js';
import { readAccessUnits } from './access-units.js';

export interface SoundPayload {
  /** The units that can be used, which may be none. */
  readonly data: Uint8Array;
  readonly units: number;
  readonly damaged: boolean;
  /** Ticks after the packet's timestamp. */
  readonly delta?: number;
  /** All the bytes, where what looks like damage may be a cut that other packets make good. */
  readonly piece?: Uint8Array;
}

const NOTHING: SoundPayload = { data: new Uint8Array(), units: 0, damaged: true };

/** A payload less its damage, in one part for each time that it states. */
export function soundPayloads(payload: Uint8Array, carriage: Carriage): SoundPayload[] {
  if (carriage.format === 'richmedia+xml')
    return [isSoundDimsPayload(payload) ? { data: payload, units: 1, damaged: false } : NOTHING];
  if (carriage.format !== 'mpeg4-generic') return [soundUnits(payload, false)];
  const runs = carriage.layout ? readAccessUnits(payload, carriage.layout) : [{ delta: 0, data: payload }];
  return (
    runs?.map(({ delta, data }) => {
      const sound = soundUnits(data, true);
      return { ...sound, delta, ...(sound.damaged && runs.length === 1 && data.length > 0 && { piece: data }) };
    }) ?? [NOTHING]
  );
}

export function soundUnits(data: Uint8Array, generic: boolean): SoundPayload {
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
