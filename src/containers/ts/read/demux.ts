import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { unwrapClock } from '../clock.js';
import { eachPacket, readRuns, type SyncFault } from './framing.js';
import { hasPcr, NULL_PID, PACKET_BYTES, payloadStart, pidName, pidOf, startsUnit } from '../packet.js';
import { PesAssembler, type Pes } from './pes-assembler.js';
import { isVideoStreamId, readPesHeader, StreamId } from '../pes.js';
import { natureOf, StreamType } from '../stream-types.js';
import { TableFollower } from './table-follower.js';
import type { ElementaryStream, ProgramMap } from '../tables.js';

export type { Pes } from './pes-assembler.js';

/** Tables repeat twice a second or more, so this holds them at any broadcast rate. */
const TABLE_SEARCH_BYTES = 32 * 1024 * 1024;

export const warnOfSync =
  (diagnostics: Diagnostics) =>
  ({ code, message, offset }: SyncFault): void =>
    diagnostics.once(code, message, { offset });

/** Without tables, only the stream id and the first start code tell what a stream is. */
function guessStreamType(streamId: number, payload: Buffer): number {
  if (streamId >> 5 === 0b110) return StreamType.Mpeg1Audio;
  if (!isVideoStreamId(streamId))
    return streamId === StreamId.SlPacketized ? StreamType.SlInPes : StreamType.PrivatePes;
  const code = payload[payload.indexOf('000001', 0, 'hex') + 3] ?? 0;
  if (code === 0 || code > 0x7f) return StreamType.Mpeg2Video;
  return code === 0x46 || code === 0x40 ? StreamType.Hevc : StreamType.H264;
}

/**
 * The first PMT of every programme, from the head of the file. A capture with no tables gives one programme, number 0,
 * of the streams that were seen, without descriptors.
 */
export async function listProgrammes(source: ByteSource): Promise<ProgramMap[]> {
  const maps = new Map<number, ProgramMap>();
  const tables = new TableFollower((map) => maps.set(map.number, maps.get(map.number) ?? map));
  const seen = new Map<number, ElementaryStream>();
  let pcrPid = NULL_PID;
  const complete = (): boolean => maps.size > 0 && maps.size === tables.pmtPids.size;
  const visit = (data: Buffer, at: number, offset: number): void => {
    if (complete()) return;
    const pid = pidOf(data, at);
    tables.push(data, at, offset);
    if (pcrPid === NULL_PID && hasPcr(data, at)) pcrPid = pid;
    if (!startsUnit(data, at) || seen.has(pid)) return;
    const start = payloadStart(data, at);
    const header = readPesHeader(data, start, at + PACKET_BYTES);
    if (!header) return;
    const streamType = guessStreamType(header.streamId, data.subarray(start + header.headerBytes, at + PACKET_BYTES));
    seen.set(pid, { pid, streamType, descriptors: [] });
  };
  for await (const run of readRuns(source, undefined, TABLE_SEARCH_BYTES)) {
    eachPacket(run, visit);
    if (complete()) break;
  }
  if (maps.size > 0) return [...maps.values()].sort((a, b) => a.number - b.number);
  return [{ number: 0, pmtPid: NULL_PID, version: 0, pcrPid, descriptors: [], streams: [...seen.values()] }];
}

/** The programme that `number` names, or the only one. Where there is a choice, the error lists it. */
export function chooseProgramme(
  maps: readonly ProgramMap[],
  number: number | undefined,
  diagnostics: Diagnostics,
): ProgramMap {
  const chosen = maps.find((map) => (number === undefined ? maps.length === 1 : map.number === number));
  if (chosen) return chosen;
  const listed = maps
    .map((map) => `${map.number} (${map.streams.map((stream) => natureOf(stream).name).join(', ')})`)
    .join('; ');
  throw number === undefined
    ? diagnostics.error(
        'ts-programme-required',
        `the stream holds several programmes; set programme (--programme) to one of: ${listed}`,
      )
    : diagnostics.error('ts-programme-not-found', `the stream has no programme ${number}; it has: ${listed}`);
}

/**
 * The PES packets of `pids`, in the order that they end. PTS and DTS keep counting where the 33-bit clock wraps;
 * `programmeTime` also follows discontinuities. Whatever is missing is a warning.
 */
export async function* readPes(
  source: ByteSource,
  pids: Iterable<number>,
  diagnostics: Diagnostics,
): AsyncGenerator<Pes> {
  const ready: Pes[] = [];
  let latest: number | undefined;
  const onPes = (pes: Pes): void => {
    if (pes.pts === undefined) ready.push(pes);
    else {
      const pts = (latest = unwrapClock(pes.pts, latest ?? pes.pts));
      ready.push({ ...pes, pts, dts: pes.dts === undefined ? undefined : unwrapClock(pes.dts, pts) });
    }
  };
  const assemblers = new Map<number, PesAssembler>();
  for (const pid of pids) {
    const onLoss = (cause: string, offset: number): void =>
      diagnostics.warn('ts-data-lost', `${pidName(pid)}: ${cause}, so what it carried here is lost`, { offset });
    assemblers.set(pid, new PesAssembler(pid, onPes, onLoss));
  }
  const visit = (data: Buffer, at: number, offset: number): void =>
    assemblers.get(pidOf(data, at))?.push(data, at, offset);
  for await (const run of readRuns(source, warnOfSync(diagnostics))) {
    eachPacket(run, visit);
    yield* ready.splice(0);
  }
  for (const assembler of assemblers.values()) assembler.end();
  yield* ready;
}
