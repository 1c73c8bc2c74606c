// What a sender says in RTCP: its report, its name and its goodbye (RFC 3550, 6.4.1, 6.5 and 6.6).
import { asBuffer } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { TIMESTAMP_WRAP, VERSION_2, wrapped } from './packet.js';

const RtcpType = { SenderReport: 200, SourceDescription: 202, Bye: 203 } as const;
const CNAME = 1;
/** From 1900 to 1970. */
const NTP_EPOCH_SECONDS = 2_208_988_800;

/** A report (28 bytes), a name of one character (12) and a goodbye (8), which have to share a datagram. */
export const SMALLEST_MTU = 48;

export interface SenderReport {
  readonly ssrc: number;
  /** The RTP timestamp of `wallClock`. */
  readonly timestamp: number;
  readonly packets: number;
  readonly octets: number;
  /** Milliseconds since 1970. */
  readonly wallClock: number;
}

function writePacket(out: ByteWriter, type: number, count: number, writeBody: () => unknown): void {
  const start = out.length;
  out
    .u8(VERSION_2 | count)
    .u8(type)
    .u16(0);
  writeBody();
  out.fill(0, wrapped(-out.length, 4));
  out.patch(start + 2, 2, (out.length - start) / 4 - 1);
}

/** A compound packet of at most `mtu` bytes; the name is cut to fit. */
export function writeRtcp(report: SenderReport, name: string, bye: boolean, mtu: number): Uint8Array {
  const { ssrc, wallClock } = report;
  const cname = name.slice(0, 1 + ((mtu - SMALLEST_MTU) & ~3));
  const out = new ByteWriter(80);
  writePacket(out, RtcpType.SenderReport, 0, () => {
    out.u32(ssrc).u32(wrapped(Math.floor(wallClock / 1000) + NTP_EPOCH_SECONDS, TIMESTAMP_WRAP));
    out.u32(Math.floor(((wallClock % 1000) / 1000) * TIMESTAMP_WRAP)).u32(report.timestamp);
    out.u32(report.packets % TIMESTAMP_WRAP).u32(report.octets % TIMESTAMP_WRAP);
  });
  writePacket(out, RtcpType.SourceDescription, 1, () => out.u32(ssrc).u8(CNAME).u8(cname.length).ascii(cname).u8(0));
  if (bye) writePacket(out, RtcpType.Bye, 1, () => out.u32(ssrc));
  return out.finish();
}

/** RTCP's packet types are those that no RTP packet may have, so the two can share a port (RFC 5761, 4). */
export const looksLikeRtcp = ([, type = 0]: Uint8Array): boolean => type >= 192 && type <= 223;

export interface RtcpNews {
  readonly reports: readonly Pick<SenderReport, 'ssrc' | 'packets'>[];
  /** The sources that said goodbye. */
  readonly leaving: readonly number[];
}

/** Undefined if the datagram is malformed. Other packet types are skipped. */
export function readRtcp(datagram: Uint8Array): RtcpNews | undefined {
  const reports = [];
  const leaving = [];
  let rest = asBuffer(datagram);
  do {
    const [first = 0, type] = rest;
    if (rest.length < 4 || (first & 0xc0) !== VERSION_2 || !looksLikeRtcp(rest)) return undefined;
    const size = 4 + 4 * rest.readUInt16BE(2);
    const count = first & 31;
    const least = type === RtcpType.SenderReport ? 28 : type === RtcpType.Bye ? 4 + 4 * count : 4;
    if (size < least || size > rest.length) return undefined;
    if (type === RtcpType.SenderReport) reports.push({ ssrc: rest.readUInt32BE(4), packets: rest.readUInt32BE(20) });
    if (type === RtcpType.Bye) for (let at = 4; at < least; at += 4) leaving.push(rest.readUInt32BE(at));
    rest = rest.subarray(size);
  } while (rest.length > 0);
  return { reports, leaving };
}
