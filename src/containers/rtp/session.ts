import type { TrackGeometry } from '../../model/sample.js';
import type { Flicks } from '../../model/time.js';
import type { Role } from '../../model/track.js';
import type { TextConfig } from '../../text-stream/config.js';

/** The media subtypes of RFC 4396, RFC 3640, TS 26.430's simple mode and DIMS. */
export const PAYLOAD_FORMATS = ['3gpp-tt', 'mpeg4-generic', 'timedgraphics', 'richmedia+xml'] as const;
export type PayloadFormat = (typeof PAYLOAD_FORMATS)[number];

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** One track in a session. Only timed graphics has more than one, told apart by their content ids. */
export interface Flow {
  readonly contentId: number;
  /** The track's id at the sender, for its report. */
  readonly id?: string;
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  readonly geometry?: TrackGeometry;
}

export type Carriage =
  | { readonly format: '3gpp-tt' | 'timedgraphics'; readonly config: TextConfig }
  | { readonly format: 'mpeg4-generic'; readonly config: TextConfig; readonly auHeaders?: boolean }
  | { readonly format: 'richmedia+xml'; readonly parameters: ReadonlyMap<string, string> };

/** One RTP session, as a media section of an SDP describes it. */
export interface Session extends Endpoint {
  readonly rtcpPort: number;
  readonly payloadType: number;
  /** Ticks a second of the RTP timestamp. */
  readonly clock: number;
  readonly carriage: Carriage;
  /** As far as the SDP lists them. */
  readonly flows: readonly Flow[];
  /**
   * Present where cuepack is the sender. Then the timestamp of programme time 0 equals the SSRC, samples tile the
   * programme, and every text fragment but a sample's last fills its packet.
   */
  readonly own?: { readonly duration: Flicks; readonly mtu: number };
}

export const isMulticast = (host: string): boolean => /^(?:2(?:2[4-9]|3\d)\.\d+\.\d+\.\d+$|ff[\da-f]{2}:)/i.test(host);

export const endpointName = ({ host, port }: Endpoint): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** `HOST:PORT` or `[IPv6]:PORT`. The port after it is for RTCP, so 65535 will not do. */
export function parseEndpoint(text: string): Endpoint | undefined {
  const [, bracketed, plain, digits] = /^(?:\[([\da-f:.]+)\]|([a-z\d.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const [host, port] = [bracketed ?? plain, Number(digits)];
  return host !== undefined && port >= 1 && port < 0xffff ? { host, port } : undefined;
}
