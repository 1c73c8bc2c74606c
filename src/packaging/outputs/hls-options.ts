import { z } from 'zod';

export const hlsOptions = z.strictObject({
  type: z.literal('hls'),
  codecs: z
    .array(z.enum(['webvtt', 'stpp']))
    .min(1)
    .default(['webvtt']),
  attach: z.string().min(1).optional().describe('An existing master playlist to add the text to'),
});

export type HlsOptions = z.output<typeof hlsOptions>;
