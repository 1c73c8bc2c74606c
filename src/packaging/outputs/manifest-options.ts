import * as z from 'zod';
import { CuepackError } from '../../model/diagnostics.js';

const folderUrl = z
  .string()
  .max(2048)
  .regex(/^[^\s\p{Cc}?#"]+$/u, "must be a folder's URL, without spaces, quotes, a query or a fragment");

const layout = z.enum(['timeline', 'number', 'single-file', 'sidecar']).default('timeline');
export type Layout = z.output<typeof layout>;

/** The fields that DASH and HLS outputs share. */
export const manifestOptions = {
  layout,
  attach: z.string().min(1).max(8192).optional().describe('An existing MPD or master playlist to add the text to'),
  skipPeriods: z
    .array(z.string().min(1).max(256))
    .max(10_000)
    .optional()
    .describe('With attach: periods that are not programme time, such as adverts, by id or as #1, #2 … by position'),
  textBaseUrl: folderUrl.optional().describe('With attach: where players will find the output folder'),
  titleBaseUrl: folderUrl.optional().describe("With attach to another folder: where players find the title's folder"),
};

export function refuseIdleOptions(options: z.output<z.ZodObject<typeof manifestOptions>>, manifest: string): void {
  const idle = (['skipPeriods', 'textBaseUrl', 'titleBaseUrl'] as const).find((field) => options[field]?.length);
  if (options.attach === undefined && idle !== undefined) {
    throw new CuepackError('job-invalid', `${idle} has a meaning only where there is ${manifest} to attach to`);
  }
}
