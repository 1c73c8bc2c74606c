import { STATUS_CODES } from 'node:http';
import * as z from 'zod';

export const PROBLEM_TYPE = 'application/problem+json';

/** RFC 9457. With the type `about:blank` the title is the status's phrase (4.2.1), and `code` tells faults apart. */
export const problemSchema = z.object({
  type: z.literal('about:blank'),
  title: z.string(),
  status: z.int(),
  code: z.string().describe('Stable; programs should test this'),
  detail: z.string(),
  input: z.string().optional().describe('The source or file at fault'),
  requestId: z.string().optional().describe("As in the X-Request-Id header and the service's log"),
});

export type Problem = z.output<typeof problemSchema>;

export function problemOf(status: number, code: string, detail: string): Problem {
  return { type: 'about:blank', title: STATUS_CODES[status] ?? 'Error', status, code, detail };
}
