import * as z from 'zod';
import { SMALLEST_MTU } from '../../containers/rtp/rtcp.js';
import { parseEndpoint } from '../../containers/rtp/session.js';

/** All that an IPv4 datagram holds. */
const LARGEST_MTU = 65_507;

/** What a job's output and `rtp send` have in common. */
export const rtpSettings = z.strictObject({
  mtu: z.int().min(SMALLEST_MTU).max(LARGEST_MTU).default(1400).describe('The largest UDP payload, RTCP included'),
  payload: z.enum(['3gpp-tt', 'mpeg4-generic']).default('3gpp-tt').describe('For text: RFC 4396 or RFC 3640'),
  payloadType: z.int().min(96).max(127).default(96),
  descriptions: z
    .enum(['out-of-band', 'in-band', 'both'])
    .optional()
    .describe('Default: as textStream says, else out-of-band, which is in the SDP'),
  repeat: z.int().min(1).max(10).default(1).describe('How many times each packet is sent'),
  refresh: z
    .union([z.literal(0), z.number().min(1).max(3600)], 'must be 0, or from 1 to 3600')
    .default(10)
    .describe('Seconds after which a sample that still lasts is sent again, for late joiners; 0 for never'),
});

export const rtpOptions = rtpSettings.extend({
  type: z.literal('rtp'),
  to: z
    .string()
    .refine((text) => z.ipv4().safeParse(parseEndpoint(text)?.host).success, 'must be an IPv4 address and a port')
    .default('127.0.0.1:5004')
    .describe('The destination that the SDP and the capture name. Nothing is sent to it'),
});

export type RtpSettings = z.output<typeof rtpSettings>;
export type RtpOptions = z.output<typeof rtpOptions>;
