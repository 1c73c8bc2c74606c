import { z } from 'zod';

export const dashOptions = z.strictObject({
  type: z.literal('dash'),
  codecs: z
    .array(z.enum(['wvtt', 'stpp', 'tx3g', 'tigr', 'dims']))
    .min(1)
    .default(['wvtt']),
  layout: z.enum(['timeline', 'number', 'single-file', 'sidecar']).default('timeline'),
  attach: z.string().min(1).optional().describe('An existing MPD to add the text to'),
});

export type DashOptions = z.output<typeof dashOptions>;
