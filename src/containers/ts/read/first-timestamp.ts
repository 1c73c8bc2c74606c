import type { ByteSource } from '../../../bytes/source.js';
import { unwrapClock, wrapClock } from '../clock.js';
import { isDamaged, isScrambled, PACKET_BYTES, payloadStart, pidOf, startsUnit } from '../packet.js';
import { readPesHeader } from '../pes.js';
import { leadingStreams } from '../stream-types.js';
import { eachPacket, readRuns } from './framing.js';
import { listProgrammes } from './list-programmes.js';

/**
 * The PTS of the first frame that the first programme shows; undefined if it has no timestamps. It reads only until
 * decoding has reached the earliest PTS so far, since no frame is shown before it is decoded.
 */
export async function firstTimestamp(source: ByteSource): Promise<number | undefined> {
  const [map] = await listProgrammes(source);
  const pids = new Set(leadingStreams(map?.streams ?? []).map(({ pid }) => pid));
  const found: { earliest?: number; isSure: boolean } = { isSure: false };
  const visit = (data: Buffer, at: number): void => {
    if (found.isSure || !pids.has(pidOf(data, at)) || !startsUnit(data, at)) return;
    if (isDamaged(data, at) || isScrambled(data, at)) return;
    const { pts, dts = pts } = readPesHeader(data, payloadStart(data, at), at + PACKET_BYTES) ?? {};
    if (pts === undefined || dts === undefined) return;
    const near = found.earliest ?? pts;
    found.earliest = Math.min(near, unwrapClock(pts, near));
    found.isSure = unwrapClock(dts, near) >= found.earliest;
  };
  for await (const run of readRuns(source)) {
    eachPacket(run, visit);
    if (found.isSure) break;
  }
  return found.earliest === undefined ? undefined : wrapClock(found.earliest);
}
