import type { Diagnostics } from '../../../model/diagnostics.js';
import { clockDifference, TS_CLOCK } from '../clock.js';
import {
  hasAdaptation,
  hasPcr,
  isDamaged,
  isScrambled,
  NULL_PID,
  PACKET_BYTES,
  payloadStart,
  pcrOf,
  PID_COUNT,
  pidOf,
  signalsDiscontinuity,
  signalsRandomAccess,
  startsUnit,
} from '../packet.js';
import { isVideoStreamId, readPesHeader } from '../pes.js';
import { leadingStreams, natureOf } from '../stream-types.js';
import type { ElementaryStream, ProgramMap } from '../tables.js';
import { TimeBases, type Frame, type Timeline } from '../timing/time-bases.js';
import type { Framing, Run } from './framing.js';
import { KeyFrameSniffer } from './key-frames.js';
import { SlotSet } from './slot-set.js';
import { TableFollower } from './table-follower.js';

/** Audio can be entered at any PES packet; this spacing bounds the list. */
const AUDIO_ENTRY_TICKS = TS_CLOCK / 4;

/**
 * How many packets from `at` on go on with the same PID, start nothing and, after the first, have no adaptation
 * field; at least 1. Most of a programme is such runs, and their first packet says all that there is to know.
 */
function plainPackets(data: Buffer, at: number, stride: number): number {
  const high = data[at + 1];
  const low = data[at + 2];
  if (startsUnit(data, at)) return 1;
  let count = 1;
  for (let next = at + stride; next < data.length; next += stride, count++) {
    if (data[next + 1] !== high || data[next + 2] !== low || hasAdaptation(data, next)) break;
  }
  return count;
}

/** A PMT, and where it ends. */
export interface MapVersion {
  readonly map: ProgramMap;
  readonly offset: number;
}

/** What an earlier pass has shown that the PMT does not say. */
export interface Hindsight {
  /** Streams that are listed and have no packets. */
  readonly absent?: ReadonlySet<number>;
  /** The PID of video whose stream_type is private or unknown. */
  readonly video?: number;
}

/** One pass over the packets of a programme, which looks only at tables, clocks and the first bytes of pictures. */
export class ProgrammeScan {
  readonly packetsByPid = new Float64Array(PID_COUNT);
  readonly streams = new Map<number, ElementaryStream>();
  /** Each PMT of any programme that differs from the one before it. */
  readonly maps = new Map<string, ProgramMap>();
  /** The PMTs of this programme, wherever one differs from the one before it. */
  readonly versions: MapVersion[] = [];
  readonly entryPoints: Frame[] = [];
  readonly nulls = new SlotSet();
  readonly bases: TimeBases;
  frames = 0;
  endSlot = 0;
  firstMap: { offset: number; pat: Uint8Array | undefined } | undefined;
  kind: 'video' | 'audio' | 'other' = 'other';
  /** Where the PMT names no video, the first stream whose PES packets say that it is. */
  unnamedVideo: number | undefined;

  private readonly tables: TableFollower;
  private readonly leads = new Uint8Array(PID_COUNT);
  private readonly sniffer = new KeyFrameSniffer();
  private pcrPid = -1;
  private streamType = 0;
  private undecided: Frame | undefined;

  constructor(
    first: ProgramMap,
    framing: Framing,
    diagnostics: Diagnostics,
    private readonly hindsight: Hindsight = {},
  ) {
    this.bases = new TimeBases(framing.stride, diagnostics);
    let latest = '';
    this.tables = new TableFollower((map, offset) => {
      const key = JSON.stringify(map);
      this.maps.set(key, map);
      if (key === latest || map.number !== this.tables.currentNumber(first.number)) return;
      if (map.number !== first.number) {
        const message = `programme ${map.number} takes the place of programme ${first.number}, and is taken as going on with it`;
        diagnostics.once('ts-programme-renumbered', message, { offset });
      }
      latest = key;
      this.versions.push({ map, offset });
      this.firstMap ??= { offset, pat: this.tables.pat };
      this.adopt(map);
    });
    this.adopt(first);
  }

  push({ data, offset, stride, lead, synced }: Run): void {
    if (!synced) return;
    const { packetsByPid, nulls } = this;
    const first = Math.floor((offset + lead) / stride);
    this.endSlot = first + data.length / stride;
    for (let at = lead; at < data.length; at += stride) {
      const pid = pidOf(data, at);
      const count = this.undecided || this.tables.follows(pid) ? 1 : plainPackets(data, at, stride);
      packetsByPid[pid] = (packetsByPid[pid] ?? 0) + count;
      if (pid !== NULL_PID) this.take(data, at, pid, offset + at);
      else if (!isDamaged(data, at)) nulls.add(first + (at - lead) / stride, count);
      at += (count - 1) * stride;
    }
  }

  finish(): Timeline {
    return this.bases.finish(this.kind !== 'other', this.entryPoints);
  }

  private take(data: Buffer, at: number, pid: number, offset: number): void {
    if (pid === this.pcrPid) {
      if (signalsDiscontinuity(data, at) && !isDamaged(data, at)) this.bases.signalDiscontinuity();
      if (hasPcr(data, at)) this.bases.pcr(pcrOf(data, at), offset, this.packetsByPid[NULL_PID] !== 0);
    }
    if (this.leads[pid] === 1) {
      if (startsUnit(data, at)) this.startFrame(data, at, offset);
      else if (this.undecided) this.sniff(this.undecided, data, payloadStart(data, at), at + PACKET_BYTES);
    } else if (this.tables.follows(pid)) this.tables.push(data, at, offset);
    if (this.kind !== 'video' && startsUnit(data, at)) this.lookForVideo(data, at, pid);
  }

  private lookForVideo(data: Buffer, at: number, pid: number): void {
    const stream = this.streams.get(pid);
    if (!stream || isDamaged(data, at) || isScrambled(data, at)) return;
    const header = readPesHeader(data, payloadStart(data, at), at + PACKET_BYTES);
    if (header && isVideoStreamId(header.streamId) && natureOf(stream).kind === 'other') this.unnamedVideo ??= pid;
  }

  private adopt(map: ProgramMap): void {
    this.pcrPid = map.pcrPid;
    for (const stream of map.streams) this.streams.set(stream.pid, stream);
    const { absent, video } = this.hindsight;
    const unnamed = map.streams.find(({ pid }) => pid === video);
    const leaders = unnamed ? [unnamed] : leadingStreams(map.streams.filter(({ pid }) => !absent?.has(pid)));
    this.leads.fill(0);
    for (const { pid } of leaders) this.leads[pid] = 1;
    const [leader] = leaders;
    if (!leader) return;
    this.kind = unnamed ? 'video' : natureOf(leader).kind;
    this.streamType = leader.streamType;
  }

  private startFrame(data: Buffer, at: number, offset: number): void {
    this.undecided = undefined;
    if (isDamaged(data, at) || isScrambled(data, at)) return;
    const start = payloadStart(data, at);
    const header = readPesHeader(data, start, at + PACKET_BYTES);
    if (header?.pts === undefined) return;
    const bytes = this.kind === 'audio' ? header.packetBytes - header.headerBytes : 0;
    const frame = this.bases.frame(header.pts, header.dts ?? header.pts, offset, bytes, this.kind !== 'other');
    this.frames++;
    if (this.kind === 'audio') {
      const last = this.entryPoints.at(-1);
      const near = last?.base === frame.base && Math.abs(clockDifference(frame.pts, last.pts)) < AUDIO_ENTRY_TICKS;
      if (!near) this.entryPoints.push(frame);
    }
    if (this.kind !== 'video') return;
    if (this.sniffer.begin(this.streamType)) this.sniff(frame, data, start + header.headerBytes, at + PACKET_BYTES);
    else if (signalsRandomAccess(data, at)) this.entryPoints.push(frame);
  }

  private sniff(frame: Frame, data: Buffer, start: number, end: number): void {
    const key = this.sniffer.push(data, start, end);
    this.undecided = key === undefined ? frame : undefined;
    if (key) this.entryPoints.push(frame);
  }
}
