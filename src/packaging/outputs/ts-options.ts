import * as z from 'zod';

const distinct = (values: readonly number[]): boolean => new Set(values).size === values.length;

/** PIDs below 32 belong to the tables of MPEG and DVB, and 8191 to null packets. */
const pid = z.int().min(0x20).max(0x1ffe);

export const tsOptions = z.strictObject({
  type: z.literal('ts'),
  carriage: z.enum(['sl', 'direct', 'teletext']).default('sl'),
  segmented: z.boolean().default(false),
  pids: z
    .array(pid)
    .refine(distinct, 'each PID may appear only once')
    .optional()
    .describe('The PID of each track in turn. Default: free ones'),
  pages: z
    .array(z.int().min(100).max(899))
    .refine(distinct, 'each page may appear only once')
    .optional()
    .describe('The teletext page of each track in turn. Default: 888, then the next free ones'),
  placement: z
    .enum(['auto', 'nulls', 'add'])
    .optional()
    .describe('In media: text replaces null packets, or is added. Default: auto, which replaces them if there are any'),
  originPts: z
    .int()
    .min(0)
    .max(2 ** 33 - 1)
    .optional()
    .describe('Without a transport stream as media: the PTS of programme time 0. Default: 900000'),
});

export type TsOptions = z.output<typeof tsOptions>;
