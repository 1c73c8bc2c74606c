import * as z from 'zod';
import { CuepackError } from '../model/diagnostics.js';
import { type Job, jobSchema } from '../packaging/job.js';

export const STATUSES = ['queued', 'running', 'succeeded', 'failed', 'canceled'] as const;
export type Status = (typeof STATUSES)[number];
export const UNFINISHED: readonly Status[] = ['queued', 'running'];
export const ENDED: readonly Status[] = ['succeeded', 'failed', 'canceled'];

export const DEFAULT_PRIORITY = 50;

export const jobErrorSchema = z.object({
  code: z.string(),
  message: z.string(),
  retryable: z.boolean().describe('Whether the same job could succeed if it were sent again'),
  input: z.string().optional(),
  line: z.number().optional(),
  offset: z.number().optional(),
});

export const summarySchema = z.object({
  outputs: z.array(z.object({ type: z.string(), path: z.string() })),
  htd: z.object({ pass: z.boolean(), violations: z.int() }).optional(),
  warnings: z.int(),
});

export const webhookStateSchema = z.object({
  status: z.enum(['pending', 'delivered', 'failed']),
  attempts: z.int(),
  lastStatus: z.int().optional().describe("The receiver's last HTTP status"),
  lastError: z.string().optional(),
});

/** Times are milliseconds since the epoch. */
const recordSchema = z.object({
  version: z.literal(1),
  id: z.string(),
  status: z.enum(STATUSES),
  request: jobSchema,
  requestId: z.string(),
  /** Signs this job's URLs, which therefore work on every replica and end with the job. */
  secret: z.string(),
  idempotency: z.object({ key: z.string(), claim: z.string() }).optional(),
  /** Uploads that came in the job's own request, and are deleted with it. */
  ownUploads: z.array(z.string()),
  createdAt: z.number(),
  startedAt: z.number().optional(),
  finishedAt: z.number().optional(),
  progress: z.number(),
  attempts: z.int(),
  /** Attempts that a stopping worker gave up; they do not count against the limit. */
  handedBack: z.int(),
  /** The one attempt that may still change this record; once the job has ended, the one that ended it. */
  attempt: z.string().optional(),
  /** That attempt has begun to write to the destination, so it is too late to cancel. */
  delivering: z.boolean().optional(),
  /** Present exactly when `attempt`'s folder is to be served. */
  summary: summarySchema.optional(),
  error: jobErrorSchema.optional(),
  lastError: jobErrorSchema.optional(),
  webhook: webhookStateSchema.optional(),
});

export type JobRecord = z.output<typeof recordSchema>;
export type JobError = z.output<typeof jobErrorSchema>;
export type Summary = z.output<typeof summarySchema>;
export type WebhookState = z.output<typeof webhookStateSchema>;

export const hasEnded = (record: JobRecord): boolean => ENDED.includes(record.status);

/** Reads anything that the service stored. What another version wrote is refused, never half understood. */
export function parseStored<Schema extends z.ZodType>(schema: Schema, text: string, what: string): z.output<Schema> {
  try {
    return schema.parse(JSON.parse(text));
  } catch (cause) {
    const message = `${what} is damaged, or was written by a newer version of cuepack`;
    throw new CuepackError('record-unreadable', message, { cause });
  }
}

export const parseRecord = (text: string): JobRecord => parseStored(recordSchema, text, "the job's record");

/** Every location that a job reads. */
export function sourcesOf(job: Job): string[] {
  const attached = job.outputs.map((output) => ('attach' in output ? output.attach : undefined));
  return [...job.inputs.flatMap(({ source, sdp }) => [source, sdp]), job.media, ...attached].filter(
    (place) => place !== undefined,
  );
}

/** The job with every location that it reads passed through `change`. */
export function withSources(job: Job, change: (location: string) => string): Job {
  return {
    ...job,
    inputs: job.inputs.map((input) => ({
      ...input,
      source: change(input.source),
      ...(input.sdp !== undefined && { sdp: change(input.sdp) }),
    })),
    ...(job.media !== undefined && { media: change(job.media) }),
    outputs: job.outputs.map((output) =>
      'attach' in output && output.attach !== undefined ? { ...output, attach: change(output.attach) } : output,
    ),
  };
}
