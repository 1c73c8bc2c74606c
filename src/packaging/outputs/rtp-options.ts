import { z } from 'zod';

export const rtpOptions = z.strictObject({ type: z.literal('rtp') });

export type RtpOptions = z.output<typeof rtpOptions>;
