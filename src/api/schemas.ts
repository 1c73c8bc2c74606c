import { applyDecorators } from '@nestjs/common';
import { ApiBearerAuth, ApiParam, ApiResponse, ApiTags } from '@nestjs/swagger';
import { z } from 'zod';
import { jobSchema } from '../packaging/job.js';
import { ID_PATTERN } from '../queue/ids.js';
import { STATUSES } from '../queue/job-record.js';
import { jobViewSchema } from '../queue/job-view.js';
import { PROBLEM_TYPE, problemSchema } from '../queue/problem.js';

export const listQuery = z.strictObject({
  status: z.enum(STATUSES).optional(),
  limit: z.coerce.number().int().min(1).max(1000).default(50),
  cursor: z.string().regex(ID_PATTERN, 'must be the nextCursor of a page').optional().describe("A page's nextCursor"),
});

export const uploadQuery = z.strictObject({
  name: z.string().default('upload').describe('The file name, from which language and role are read: film.de.sdh.srt'),
});

const place = { input: z.string().optional(), line: z.int().optional(), offset: z.int().optional() };

const htdSegment = z.looseObject({
  number: z.int(),
  start: z.number(),
  end: z.number(),
  pass: z.boolean(),
  peakBufferBytes: z.number(),
  marginSeconds: z.number(),
  prerollSeconds: z.number(),
  violations: z.array(z.looseObject({ code: z.string(), message: z.string(), time: z.number() })),
});

/** The fields that every report has. Tracks and outputs add facts of their own. */
const report = z.looseObject({
  schemaVersion: z.literal(1),
  tracks: z.array(
    z.looseObject({
      id: z.string(),
      language: z.string(),
      cues: z.int(),
      htd: z.looseObject({ pass: z.boolean(), segments: z.array(htdSegment) }).optional(),
    }),
  ),
  outputs: z.array(z.looseObject({ type: z.string(), path: z.string() })),
  warnings: z.array(z.looseObject({ code: z.string(), message: z.string(), ...place })),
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
  Report: report,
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
