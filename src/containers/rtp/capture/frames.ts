// UDP datagrams in captured frames.

export const LinkType = {
  Null: 0,
  Ethernet: 1,
  Raw: 101,
  Loop: 108,
  Linux: 113,
  Ipv4: 228,
  Ipv6: 229,
  Linux2: 276,
} as const;
export const EtherType = { Ipv4: 0x0800, Ipv6: 0x86dd } as const;
export const UDP = 17;

const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
/** Hop-by-hop, routing and destination options. */
const IPV6_OPTIONS = [0, 43, 60];
const IPV6_FRAGMENT = 44;

/** The size of a link's header, and where in it the EtherType is. */
const LINKS = new Map<number, { readonly size: number; readonly typeAt?: number }>([
  [LinkType.Null, { size: 4 }],
  [LinkType.Loop, { size: 4 }],
  [LinkType.Ethernet, { size: 14, typeAt: 12 }],
  [LinkType.Linux, { size: 16, typeAt: 14 }],
  [LinkType.Linux2, { size: 20, typeAt: 0 }],
  [LinkType.Raw, { size: 0 }],
  [LinkType.Ipv4, { size: 0 }],
  [LinkType.Ipv6, { size: 0 }],
]);

export const isKnownLink = (linkType: number): boolean => LINKS.has(linkType);

export interface CapturedDatagram {
  /** The destination, where it is an IPv4 address. */
  readonly host?: string;
  readonly port: number;
  /** Absent where the frame holds only a part: the capture cut it short, or IP cut it into fragments. */
  readonly data?: Uint8Array;
}

/** Undefined for a frame that does not begin a UDP datagram. */
export function datagramIn(frame: Buffer, linkType: number): CapturedDatagram | undefined {
  const ip = ipPacketIn(frame, linkType);
  const version = (ip?.[0] ?? 0) >> 4;
  if (ip && version === 4 && ip.length >= 20 && ip[9] === UDP && (ip.readUInt16BE(6) & 0x1fff) === 0) {
    return udpDatagram(ip.subarray(4 * (ip.readUInt8(0) & 15)), ip.subarray(16, 20).join('.'));
  }
  if (!ip || version !== 6) return undefined;
  let [next = UDP, at] = [ip[6], 40];
  while (next !== UDP && at + 8 <= ip.length) {
    const skippable = next === IPV6_FRAGMENT ? ip.readUInt16BE(at + 2) < 8 : IPV6_OPTIONS.includes(next);
    if (!skippable) return undefined;
    [next, at] = [ip.readUInt8(at), at + 8 + 8 * ip.readUInt8(at + 1)];
  }
  return udpDatagram(ip.subarray(at));
}

function ipPacketIn(frame: Buffer, linkType: number): Buffer | undefined {
  const link = LINKS.get(linkType);
  if (!link || frame.length < link.size) return undefined;
  if (link.typeAt === undefined) return frame.subarray(link.size);
  let [type, at] = [frame.readUInt16BE(link.typeAt), link.size];
  for (; VLAN_TAGS.includes(type) && at + 4 <= frame.length; at += 4) type = frame.readUInt16BE(at + 2);
  return type === EtherType.Ipv4 || type === EtherType.Ipv6 ? frame.subarray(at) : undefined;
}

function udpDatagram(udp: Buffer, host?: string): CapturedDatagram | undefined {
  if (udp.length < 8) return undefined;
  const size = udp.readUInt16BE(4);
  return { host, port: udp.readUInt16BE(2), data: size <= udp.length ? udp.subarray(8, size) : undefined };
}
