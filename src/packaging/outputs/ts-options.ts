import { z } from 'zod';

export const tsOptions = z.strictObject({
  type: z.literal('ts'),
  carriage: z.enum(['sl', 'direct', 'teletext']).default('sl'),
  segmented: z.boolean().default(false),
  programme: z.int().min(1).max(0xffff).optional().describe("The programme's number, where the media holds several"),
});

export type TsOptions = z.output<typeof tsOptions>;
