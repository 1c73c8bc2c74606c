import type { ByteSource } from '../../../bytes/source.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { hasPcr, NULL_PID, PACKET_BYTES, payloadStart, pidOf, startsUnit } from '../packet.js';
import { isVideoStreamId, readPesHeader, StreamId } from '../pes.js';
import { natureOf, StreamType } from '../stream-types.js';
import type { ElementaryStream, ProgramMap } from '../tables.js';
import { eachPacket, readRuns } from './framing.js';
import { TableFollower } from './table-follower.js';

/** Tables repeat twice a second or more, so this holds them at any broadcast rate. */
const TABLE_SEARCH_BYTES = 32 * 1024 * 1024;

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
