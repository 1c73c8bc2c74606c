import type { TrackGeometry } from '../../model/sample.js';
import type { Flicks } from '../../model/time.js';
import type { Role } from '../../model/track.js';
import type { TextConfig } from '../../text-stream/config.js';

/** The media subtypes of RFC 4396, RFC 3640, TS 26.430's simple mode and DIMS. */
export const PAYLOAD_FORMATS = ['3gpp-tt', 'mpeg4-generic', 'timedgraphics', 'richmedia+xml'] as const;
export type PayloadFormat = (typeof PAYLOAD_FORMATS)[number];

/** RFC 4396 numbers a sample's fragments from 1, and ISO/IEC 14496-17 from 0. */
export const firstFragmentOf = (format: PayloadFormat): 0 | 1 => (format === 'mpeg4-generic' ? 0 : 1);

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

/** A content id has four bits. */
export const CONTENT_IDS = 16;

/** One track in a session. Only timed graphics has more than one, told apart by their content ids. */
export interface Flow {
  readonly contentId: number;
  /** The track's id at the sender, for its report. */
  readonly id?: string;
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  readonly geometry?: TrackGeometry;
  /** Whether the descriptions that the SDP lists for it are copies of those sent in-band under 1, 2 and so on. */
  readonly copies?: boolean;
}

/** The parameters of RFC 3640 (4.1) that say what comes before the units. Each is 0 where it is absent. */
export interface AuLayout {
  readonly sizeLength: number;
  readonly indexLength: number;
  readonly indexDeltaLength: number;
  readonly ctsDeltaLength: number;
  readonly dtsDeltaLength: number;
  readonly randomAccessIndication: number;
  readonly streamStateIndication: number;
  readonly auxiliaryDataSizeLength: number;
  readonly constantSize: number;
  readonly constantDuration: number;
}

export type Carriage =
  | { readonly format: '3gpp-tt' | 'timedgraphics'; readonly config: TextConfig }
  | { readonly format: 'mpeg4-generic'; readonly config: TextConfig; readonly layout?: AuLayout }
  | { readonly format: 'richmedia+xml'; readonly parameters: ReadonlyMap<string, string> };

/** One RTP session, as a media section of an SDP describes it. */
export interface Session extends Endpoint {
  readonly rtcpPort: number;
  readonly payloadType: number;
  /** Ticks a second of the RTP timestamp. */
  readonly clock: number;
  readonly carriage: Carriage;
  /** Those that the SDP lists, or else one, with content id 0. */
  readonly flows: readonly Flow[];
  /**
   * Present where cuepack is the sender. Then the timestamp of programme time 0 equals the SSRC, and samples tile the
   * programme, so that every loss shows.
   */
  readonly own?: { readonly duration: Flicks };
}

export const isMulticast = (host: string): boolean => /^(?:2(?:2[4-9]|3\d)\.\d+\.\d+\.\d+$|ff[\da-f]{2}:)/i.test(host);

export const endpointName = ({ host, port }: Endpoint): string => `${host.includes(':') ? `[${host}]` : host}:${port}`;

/** `HOST:PORT` or `[IPv6]:PORT`. The port after it is for RTCP, so 65535 will not do. */
export function parseEndpoint(text: string, leastPort = 1): Endpoint | undefined {
  const [, bracketed, plain, digits] = /^(?:\[([\da-f:.]+)\]|([a-z\d.-]+)):(\d{1,5})$/i.exec(text) ?? [];
  const [host, port] = [bracketed ?? plain, Number(digits)];
  return host !== undefined && port >= leastPort && port < 0xffff ? { host, port } : undefined;
}
