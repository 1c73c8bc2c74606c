import { z } from 'zod';

const folderUrl = z
  .string()
  .max(2048)
  .regex(/^[^\s\p{Cc}?#]+$/u, "must be a folder's URL, without spaces, a query or a fragment");

export const dashOptions = z.strictObject({
  type: z.literal('dash'),
  codecs: z
    .array(z.enum(['wvtt', 'stpp', 'tx3g', 'tigr', 'dims']))
    .min(1)
    .default(['wvtt']),
  layout: z.enum(['timeline', 'number', 'single-file', 'sidecar']).default('timeline'),
  attach: z.string().min(1).max(8192).optional().describe('An existing MPD to add the text to'),
  skipPeriods: z
    .array(z.string().min(1).max(256))
    .max(10_000)
    .optional()
    .describe('With attach: periods that are not programme time, such as adverts, by id or as #1, #2 … by position'),
  textBaseUrl: folderUrl.optional().describe('With attach: where players will find the output folder'),
  titleBaseUrl: folderUrl.optional().describe("With attach to another folder: where players find the title's folder"),
});

export type DashOptions = z.output<typeof dashOptions>;
export type Layout = DashOptions['layout'];
