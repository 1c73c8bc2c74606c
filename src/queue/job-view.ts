import * as z from 'zod';
import { jobSchema } from '../packaging/job.js';
import { redactUrl } from '../storage/redact.js';
import {
  DEFAULT_PRIORITY,
  jobErrorSchema,
  type JobRecord,
  STATUSES,
  summarySchema,
  webhookStateSchema,
  withSources,
} from './job-record.js';
import type { Settings } from './settings.js';
import { signFiles } from './signed-url.js';

const time = z.iso.datetime();

/** A job as the API and webhooks show it. */
export const jobViewSchema = z.object({
  id: z.uuid(),
  status: z.enum(STATUSES),
  progress: z.number().min(0).max(1),
  attempts: z.int().describe('How often a worker has started the job'),
  priority: z.int(),
  createdAt: time,
  startedAt: time.optional(),
  finishedAt: time.optional(),
  expiresAt: time.optional().describe('When the job and its files will be removed'),
  metadata: z.record(z.string(), z.unknown()).optional(),
  request: jobSchema
    .omit({ priority: true, metadata: true, webhook: true })
    .describe('The job with its defaults filled in, and its URLs without their secrets'),
  error: jobErrorSchema.optional().describe('Why the job failed'),
  lastError: jobErrorSchema.optional().describe('Why the last attempt failed, while the job is being retried'),
  htd: summarySchema.shape.htd.describe('Absent if every track is of pictures, which the HTD does not judge'),
  warnings: z.int().optional().describe('How many the report lists'),
  outputs: z
    .array(z.object({ type: z.string(), path: z.string(), url: z.string().describe('Signed: give it to a player') }))
    .optional(),
  filesUrl: z.string().optional().describe("Signed: append a file's path to fetch it with no key"),
  filesUrlExpiresAt: time.optional(),
  webhook: webhookStateSchema.extend({ url: z.string() }).optional(),
});

export type JobView = z.output<typeof jobViewSchema>;

const iso = (milliseconds: number | undefined): string | undefined =>
  milliseconds === undefined ? undefined : new Date(milliseconds).toISOString();

export const encodePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/');

/** `origin` is where the client reached the service. Without it or a public URL, links are bare paths. */
export function viewOf(record: JobRecord, settings: Settings, origin = ''): JobView {
  const { id, status, progress, attempts, finishedAt, error, lastError } = record;
  const { priority = DEFAULT_PRIORITY, metadata, webhook, destination, ...job } = record.request;
  return {
    id,
    status,
    progress,
    attempts,
    priority,
    createdAt: new Date(record.createdAt).toISOString(),
    startedAt: iso(record.startedAt),
    finishedAt: iso(finishedAt),
    expiresAt: iso(finishedAt && finishedAt + settings.retentionSeconds * 1000),
    metadata,
    request: { ...withSources(job, redactUrl), destination: destination && redactUrl(destination) },
    error,
    lastError,
    ...resultsOf(record, settings, origin),
    webhook: webhook && record.webhook && { url: redactUrl(webhook.url), ...record.webhook },
  };
}

function resultsOf(record: JobRecord, settings: Settings, origin: string): Partial<JobView> {
  if (!record.summary) return {};
  const { htd, warnings, outputs } = record.summary;
  const signed = signFiles(record, settings.signedUrlSeconds);
  const filesUrl = (settings.publicUrl ?? origin) + signed.path;
  return {
    htd,
    warnings,
    outputs: outputs.map((output) => ({ ...output, url: filesUrl + encodePath(output.path) })),
    filesUrl,
    filesUrlExpiresAt: signed.expires.toISOString(),
  };
}
