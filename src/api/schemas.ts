import { applyDecorators } from '@nestjs/common';
import { ApiBearerAuth, ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import * as z from 'zod';
import { jobSchema } from '../packaging/job.js';
import { reportSchema } from '../packaging/report/schema.js';
import { ID_PATTERN } from '../queue/ids.js';
import { STATUSES } from '../queue/job-record.js';
import { jobViewSchema } from '../queue/job-view.js';
import { PROBLEM_TYPE, problemSchema } from '../queue/problem.js';

/** A paging loop's first request often has `cursor=` with no value. */
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  z.preprocess((value) => (value === '' ? undefined : value), schema.optional());

export const listQuery = z.strictObject({
  status: optional(z.enum(STATUSES)),
  limit: optional(z.coerce.number().int().min(1).max(1000)).describe('50 unless given'),
  cursor: optional(z.string().regex(ID_PATTERN, 'must be the nextCursor of a page')).describe("A page's nextCursor"),
});

export const uploadQuery = z.strictObject({
  name: z.string().default('upload').describe('The file name, from which language and role are read: film.de.sdh.srt'),
});

/** The named schemas of the OpenAPI document. */
export const SCHEMAS = {
  JobRequest: jobSchema,
  Job: jobViewSchema,
  JobList: z.object({
    jobs: z.array(jobViewSchema).describe('Newest first'),
    nextCursor: z.string().optional().describe('Absent on the last page'),
  }),
  FileList: z.object({
    files: z.array(z.object({ path: z.string(), size: z.int(), type: z.string().describe('Its media type') })),
  }),
  Upload: z.object({ source: z.string(), name: z.string(), size: z.int(), expiresAt: z.iso.datetime() }),
  Report: reportSchema,
  WebhookSecret: z.object({ secret: z.string() }),
  Health: z.object({ status: z.literal('ok') }),
  Problem: problemSchema,
};

export type SchemaName = keyof typeof SCHEMAS;
export type Shape<Name extends SchemaName> = z.output<(typeof SCHEMAS)[Name]>;

export const ref = (name: SchemaName): { $ref: string } => ({ $ref: `#/components/schemas/${name}` });

export const BINARY = { type: 'string', format: 'binary' } as const;

export const JobId = () => ApiParam({ name: 'id', schema: { type: 'string', format: 'uuid' } });

export const Answers = (status: number, description: string, name: SchemaName) =>
  ApiResponse({ status, description, content: { 'application/json': { schema: ref(name) } } });

export const AnswersBytes = (status: number, description: string, mediaType: string) =>
  ApiResponse({ status, description, content: { [mediaType]: { schema: BINARY } } });

/** Documents problem answers: the codes that come with each status. */
export function Problems(codes: Readonly<Record<number, string>>) {
  const content = { [PROBLEM_TYPE]: { schema: ref('Problem') } };
  return applyDecorators(
    ...Object.entries(codes).map(([status, description]) =>
      ApiResponse({ status: Number(status), description, content }),
    ),
  );
}

/** Documents what all routes behind the API key have in common. */
export const Keyed = (tag: string) =>
  applyDecorators(
    ApiTags(tag),
    ApiBearerAuth(),
    Problems({
      401: 'unauthorized',
      429: 'rate-limited or queue-full, with Retry-After',
      503: 'queue-unavailable or storage-unavailable, with Retry-After',
    }),
  );
