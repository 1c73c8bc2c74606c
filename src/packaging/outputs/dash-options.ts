import * as z from 'zod';
import { manifestOptions } from './manifest-options.js';

export const dashOptions = z.strictObject({
  type: z.literal('dash'),
  codecs: z
    .array(z.enum(['wvtt', 'stpp', 'tx3g', 'tigr', 'dims']))
    .min(1)
    .default(['wvtt']),
  ...manifestOptions,
});

export type DashOptions = z.output<typeof dashOptions>;
