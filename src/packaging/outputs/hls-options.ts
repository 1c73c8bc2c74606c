import * as z from 'zod';
import { manifestOptions } from './manifest-options.js';

export const hlsOptions = z.strictObject({
  type: z.literal('hls'),
  codecs: z
    .array(z.enum(['webvtt', 'stpp']))
    .min(1)
    .default(['webvtt']),
  ...manifestOptions,
  firstPts: z
    .array(z.int().min(0))
    .min(1)
    .max(10_000)
    .optional()
    .describe(
      "The 90 kHz timestamp of the video's first frame in each period that is not skipped, where cuepack cannot read it",
    ),
});

export type HlsOptions = z.output<typeof hlsOptions>;
export type HlsCodec = HlsOptions['codecs'][number];
