// A pcap file of Ethernet frames with microsecond times, in big-endian order.
import { asBuffer } from '../../../bytes/reader.js';
import { ByteWriter } from '../../../bytes/writer.js';
import type { Datagram } from '../send/sender.js';
import { isMulticast } from '../session.js';
import { EtherType, LinkType, UDP } from './frames.js';

const SNAPSHOT_BYTES = 262_144;
const [ETHERNET_BYTES, IP_BYTES, UDP_BYTES] = [14, 20, 8];
const DONT_FRAGMENT = 0x4000;
const LOOPBACK = Uint8Array.of(127, 0, 0, 1);
/** An address for examples (RFC 5737), since the packets never came from any machine. */
const NOWHERE = Uint8Array.of(192, 0, 2, 1);

export function writeCaptureHeader(out: ByteWriter): void {
  out.u32(0xa1b2c3d4).u16(2).u16(4).u32(0).u32(0).u32(SNAPSHOT_BYTES).u32(LinkType.Ethernet);
}

/** `host` is an IPv4 address, and `micros` counts from 1970. */
export function writeCaptureRecord(out: ByteWriter, { host, port, data }: Datagram, micros: number): void {
  const target = Uint8Array.from(host.split('.'), Number);
  const udpBytes = UDP_BYTES + data.length;
  const frameBytes = ETHERNET_BYTES + IP_BYTES + udpBytes;
  out
    .u32(Math.floor(micros / 1e6))
    .u32(micros % 1e6)
    .u32(frameBytes)
    .u32(frameBytes);
  // RFC 1112, 6.4.
  if (isMulticast(host)) out.u24(0x01005e).u24(asBuffer(target).readUInt32BE(0) & 0x7fffff);
  else out.fill(0, 6);
  out.fill(0, 6).u16(EtherType.Ipv4);

  const ip = out.length;
  out
    .u16(0x4500)
    .u16(IP_BYTES + udpBytes)
    .u16(0)
    .u16(DONT_FRAGMENT)
    .u8(64)
    .u8(UDP)
    .u16(0);
  out.bytes(target[0] === LOOPBACK[0] ? LOOPBACK : NOWHERE).bytes(target);
  out.patch(ip + 10, 2, checksum(out.finish().subarray(ip), 0));
  out.u16(port).u16(port).u16(udpBytes).u16(0).bytes(data);
  // The sum covers the two addresses, which lie just before the UDP header, and 0 would mean that there is none.
  out.patch(ip + IP_BYTES + 6, 2, checksum(out.finish().subarray(ip + 12), UDP + udpBytes) || 0xffff);
}

/** RFC 1071. */
function checksum(data: Uint8Array, start: number): number {
  let sum = start;
  for (let at = 0; at < data.length; at += 2) sum += ((data[at] ?? 0) << 8) | (data[at + 1] ?? 0);
  return 0xffff - (sum % 0xffff || 0xffff);
}
