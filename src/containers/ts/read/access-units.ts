import { flicks, type Flicks } from '../../../model/time.js';
import { TS_CLOCK } from '../clock.js';
import { readSlHeader, type SlConfig, type SlPacket } from '../sync-layer.js';
import { programmeTime } from '../timing/programme-time.js';
import type { Pes } from './pes-assembler.js';
import type { TsProgramme } from './programme.js';

/** An access unit as it came out of a transport stream. */
export interface CarriedUnit {
  readonly time: Flicks;
  readonly data: Uint8Array;
  /** Where its first transport packet lies in the file. */
  readonly offset: number;
  /** For each transport packet, when it has arrived and how much of `data` it brings. */
  readonly arrivals: readonly { readonly time: Flicks; readonly bytes: number }[];
}

interface OpenUnit extends Omit<CarriedUnit, 'data'> {
  readonly pieces: Uint8Array[];
  readonly arrivals: { time: Flicks; bytes: number }[];
}

/**
 * Joins the PES packets of one PID, without the SL headers that `sl` describes. A packet with no timestamp goes on from
 * the one before; if that was lost, nothing says when to show it, and `onUntimed` hears of it.
 */
export function accessUnitsOf(
  packets: readonly Pes[],
  programme: TsProgramme,
  sl: SlConfig | undefined,
  onUntimed: (offset: number) => void,
): CarriedUnit[] {
  const units: OpenUnit[] = [];
  let open: OpenUnit | undefined;
  for (const pes of packets) {
    const header: SlPacket = sl ? readSlHeader(pes.payload, sl) : { headerBytes: 0 };
    if (header.headerBytes >= pes.payload.length) continue;
    const pts = header.starts === false ? undefined : (pes.pts ?? ticksOf(header, sl));
    if (pts !== undefined) {
      open = { time: programmeTime(programme, pts, pes.offset), offset: pes.offset, pieces: [], arrivals: [] };
      units.push(open);
    }
    if (!open) {
      onUntimed(pes.offset);
      continue;
    }
    let taken = header.headerBytes;
    for (const { offset, end } of pes.parts) {
      open.arrivals.push({ time: arrivalOf(programme, offset), bytes: Math.max(0, end - taken) });
      taken = Math.max(taken, end);
    }
    open.pieces.push(pes.payload.subarray(header.headerBytes));
    if (!pes.whole) open = undefined;
  }
  return units.map(({ pieces, ...unit }) => ({ ...unit, data: Buffer.concat(pieces) }));
}

/** The composition time of the SL header, which counts where the PES packet has no PTS. */
function ticksOf({ cts }: SlPacket, sl: SlConfig | undefined): number | undefined {
  if (cts === undefined || !sl?.timeStampResolution || !Number.isSafeInteger(cts)) return undefined;
  return Math.round(cts * (TS_CLOCK / sl.timeStampResolution));
}

/** When the packet at `offset` has fully arrived. */
export const arrivalOf = ({ arrivals, framing }: TsProgramme, offset: number): Flicks =>
  flicks(arrivals.timeAt(Math.floor(offset / framing.stride) + 1));
