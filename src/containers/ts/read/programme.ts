import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { flicks, ZERO, type Flicks } from '../../../model/time.js';
import type { ElementaryStream, ProgramMap } from '../tables.js';
import type { ArrivalCurve } from '../timing/arrival-curve.js';
import { ptsAt } from '../timing/programme-time.js';
import type { Anchor } from '../timing/time-bases.js';
import { readFraming, readRuns, warnOfSync, type Framing } from './framing.js';
import { chooseProgramme, listProgrammes } from './list-programmes.js';
import { ProgrammeScan, type MapVersion } from './programme-scan.js';
import type { SlotSet } from './slot-set.js';

/** One programme of a transport stream. Time 0 is its first video frame shown; without video, its first audio or text. */
export interface TsProgramme {
  /** Its first PMT. */
  readonly map: ProgramMap;
  /** Its PMT wherever that changes, the first included; empty in a capture without tables. */
  readonly versions: readonly MapVersion[];
  /** Every stream that any version of its PMT lists. */
  readonly streams: readonly ElementaryStream[];
  /** Every different PMT in the file, of this programme and of others. */
  readonly allMaps: readonly ProgramMap[];
  readonly framing: Framing;
  readonly packetsByPid: ReadonlyMap<number, number>;
  /** Where the first PMT ends, and the PAT that led to it; absent from a capture without tables. */
  readonly firstMap?: { readonly offset: number; readonly pat: Uint8Array | undefined };
  readonly arrivals: ArrivalCurve;
  /** The slots that hold null packets. */
  readonly nulls: SlotSet;
  /** The slot after the last packet. */
  readonly endSlot: number;
  readonly discontinuities: number;
  /** False if it has no timestamps that can be read, so that its times mean nothing. */
  readonly timed: boolean;
  /** The 33-bit PTS of programme time 0. */
  readonly originPts: number;
  readonly duration: Flicks;
  /** By when the first packet of text can have arrived; as a rule before time 0. */
  readonly textFrom: Flicks;
  /** Rising; empty where there is no video. */
  readonly keyFrames: readonly Flicks[];
  /** Where decoding can start, by rising time: the key frames, or without video some of the audio packets. */
  readonly entryPoints: readonly { readonly time: Flicks; readonly offset: number }[];
  /** By offset; for `programmeTime` and `ptsAt`. */
  readonly anchors: readonly Anchor[];
}

export interface ProgrammeChoice {
  /** Needed where the stream holds several programmes. */
  readonly programme?: number;
}

async function scanFile(source: ByteSource, scan: ProgrammeScan, diagnostics: Diagnostics): Promise<ProgrammeScan> {
  for await (const run of readRuns(source, warnOfSync(diagnostics))) scan.push(run);
  return scan;
}

/** Reads the whole file. It keeps a bit for each packet, and the PCRs of a variable-rate stream. */
export async function probeProgramme(
  source: ByteSource,
  choice: ProgrammeChoice,
  diagnostics: Diagnostics,
): Promise<TsProgramme> {
  const map = chooseProgramme(await listProgrammes(source), choice.programme, diagnostics);
  const framing = await readFraming(source);
  let scan = await scanFile(source, new ProgrammeScan(map, framing, diagnostics), diagnostics);
  // A capture of chosen PIDs keeps the whole PMT, which then lists streams that are not there.
  const absent = new Set(scan.frames > 0 ? [] : [...scan.streams.keys()].filter((pid) => scan.packetsByPid[pid] === 0));
  const video = scan.unnamedVideo;
  if (absent.size > 0 || video !== undefined) {
    scan = await scanFile(source, new ProgrammeScan(map, framing, diagnostics, { absent, video }), diagnostics);
  }
  const { anchors, arrivals, duration, timeOf } = scan.finish();
  const entryPoints: { time: Flicks; offset: number }[] = [];
  for (const frame of scan.entryPoints) {
    const time = timeOf(frame);
    if (time !== undefined && time > (entryPoints.at(-1)?.time ?? -1)) entryPoints.push({ time, offset: frame.offset });
  }
  const { nulls, firstMap } = scan;
  const announced = Math.max(Math.floor((firstMap?.offset ?? 0) / framing.stride), arrivals.slots[0] ?? 0);
  const textFrom = firstChance({ nulls, arrivals }, isPadded({ nulls, arrivals }), announced);
  const packetsByPid = new Map<number, number>();
  scan.packetsByPid.forEach((count, pid) => count > 0 && packetsByPid.set(pid, count));
  return {
    map,
    versions: scan.versions,
    streams: [...scan.streams.values()],
    allMaps: [...scan.maps.values()],
    framing,
    packetsByPid,
    firstMap,
    arrivals,
    nulls,
    endSlot: scan.endSlot,
    discontinuities: scan.bases.discontinuities,
    timed: scan.frames > 0,
    originPts: ptsAt({ anchors }, ZERO, 0),
    duration,
    textFrom,
    keyFrames: scan.kind === 'video' ? entryPoints.map(({ time }) => time) : [],
    entryPoints,
    anchors,
  };
}

export async function probeProgrammes(source: ByteSource, diagnostics: Diagnostics): Promise<TsProgramme[]> {
  const programmes: TsProgramme[] = [];
  for (const { number } of await listProgrammes(source)) {
    programmes.push(await probeProgramme(source, { programme: number }, diagnostics));
  }
  return programmes;
}

/** A PMT that has grown, or the tables of a piece. */
const PACKETS_BEFORE_TEXT = 2;

/** By when each of `tracks` can have had a packet, if the tables go in `slot`. */
export function firstChance(
  { nulls, arrivals }: Pick<TsProgramme, 'nulls' | 'arrivals'>,
  inNulls: boolean,
  slot: number,
  tracks = 1,
): Flicks {
  const count = PACKETS_BEFORE_TEXT + tracks;
  const end = inNulls ? nulls.after(count, slot + 1, Infinity) : undefined;
  return flicks(arrivals.timeAt(end ?? slot + 1 + count));
}

/** Whether null packets keep up the stream's rate. Those after the last PCR only fill the file, as in M2TS. */
export const isPadded = ({ nulls, arrivals }: Pick<TsProgramme, 'nulls' | 'arrivals'>): boolean =>
  nulls.from(arrivals.slots[0] ?? 0) < (arrivals.slots.at(-1) ?? 0);
