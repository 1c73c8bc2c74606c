import { availableParallelism } from 'node:os';
import path from 'node:path';
import * as z from 'zod';
import { CuepackError } from '../model/diagnostics.js';
import type { AccessPolicy } from '../storage/policy.js';
import { parseRedisUrl } from './redis-url.js';

const DAY = 86_400;
const GIB = 2 ** 30;

const number = z.coerce.number('must be a number');
const count = (least: number) => number.int().min(least);
/** Timers hold at most 2^31 ms. */
const timer = (least: number) => number.min(least).max(24 * DAY);
const lifetime = number.min(1).max(36_500 * DAY);
const list = (separator: string | RegExp = ',') =>
  z
    .string()
    .default('')
    .transform((text) =>
      text
        .split(separator)
        .map((item) => item.trim())
        .filter((item) => item !== ''),
    );

/** An entry that could never match would refuse every job that it was meant to allow. */
const listOf = (entry: RegExp, message: string) =>
  list().refine((entries) => entries.every((each) => entry.test(each)), message);

const HOST_ENTRY = /^(?:\*|(?:(?:\*\.)?[\w-]+(?:\.[\w-]+)*|\[[\da-f:]+\])(?::\d+)?)$/i;
const BUCKET_ENTRY = /^(?:s3:\/\/)?[\w.-]+(?:\/[^*]*)?$/;
const WEBHOOK_SECRET = /^whsec_[A-Za-z0-9+/]{32,}={0,2}$/;

const variables = z.object({
  PORT: count(0).max(65_535).default(8080),
  HOST: z.string().default('127.0.0.1'),
  REDIS_URL: z
    .string()
    .transform((url, context) => {
      const address = parseRedisUrl(url);
      if (address) return address;
      context.addIssue('must be redis://HOST, redis+sentinel://HOSTS/MASTER or redis+cluster://HOSTS; rediss for TLS');
      return z.NEVER;
    })
    .optional(),
  CUEPACK_REDIS_PREFIX: z
    .string()
    .regex(/^[\w.-]+$/, 'may hold only letters, digits, _, . and -')
    .default('cuepack'),
  CUEPACK_REDIS_CA_FILE: z.string().optional(),
  CUEPACK_REDIS_SENTINEL_PASSWORD: z.string().optional(),
  CUEPACK_DATA_DIR: z.string().default('.cuepack'),
  CUEPACK_STORAGE: z
    .string()
    .refine((place) => /^s3:\/\/[^/]/.test(place) || !place.includes('://'), 'must be a folder or s3://bucket/prefix')
    .optional(),
  // The S3 client reads this itself, since the command line has it too.
  CUEPACK_S3_PATH_STYLE: z.enum(['true', 'false']).optional(),
  CUEPACK_PUBLIC_URL: z.url({ protocol: /^https?$/ }).optional(),
  CUEPACK_API_KEYS: list(),
  CUEPACK_ALLOW_ANONYMOUS: z.stringbool().default(false),
  CUEPACK_ALLOWED_HOSTS: listOf(
    HOST_ENTRY,
    'each must be NAME, NAME:PORT, *.DOMAIN, [IPV6] or *, with no scheme or path',
  ),
  CUEPACK_ALLOWED_BUCKETS: listOf(BUCKET_ENTRY, 'each must be BUCKET or BUCKET/PREFIX/, with no *'),
  CUEPACK_FILE_ROOTS: list(new RegExp(`[,${path.delimiter}]`)),
  CUEPACK_MAX_UPLOAD_BYTES: count(1).default(64 * GIB),
  CUEPACK_MAX_SOURCE_BYTES: count(1).default(64 * GIB),
  CUEPACK_SOURCE_TIMEOUT_SECONDS: timer(0.1).default(30),
  CUEPACK_MAX_QUEUED: count(1).default(100_000),
  CUEPACK_RATE_LIMIT: number.min(0).default(0),
  CUEPACK_SIGNED_URL_SECONDS: lifetime.default(6 * 3600),
  CUEPACK_CONCURRENCY: count(1).max(256).default(Math.min(availableParallelism(), 4)),
  CUEPACK_JOB_TIMEOUT_SECONDS: timer(0.1).default(3600),
  CUEPACK_JOB_MEMORY_MB: count(32).default(1024),
  CUEPACK_JOB_ATTEMPTS: count(1).default(6),
  CUEPACK_RETRY_SECONDS: timer(0.01).default(2),
  CUEPACK_LEASE_SECONDS: timer(1).default(8),
  CUEPACK_SHUTDOWN_SECONDS: timer(0).default(20),
  CUEPACK_WEBHOOK_SECRET: listOf(WEBHOOK_SECRET, 'must be whsec_ followed by at least 24 bytes in base64'),
  CUEPACK_WEBHOOK_ATTEMPTS: count(1).default(20),
  CUEPACK_RETENTION_SECONDS: lifetime.default(7 * DAY),
  CUEPACK_UPLOAD_RETENTION_SECONDS: lifetime.default(DAY),
  CUEPACK_SWEEP_SECONDS: timer(0.01).default(60),
  CUEPACK_LOG_LEVEL: z.enum(['debug', 'info', 'warn', 'error', 'silent']).default('info'),
});

export const SETTING_NAMES: readonly string[] = Object.keys(variables.shape);

export type Settings = ReturnType<typeof readSettings>;

/** The settings of `serve` and `worker`. An empty variable counts as unset. No message repeats a value. */
export function readSettings(environment: NodeJS.ProcessEnv) {
  const result = variables.safeParse(Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  if (!result.success) {
    const faults = result.error.issues.map((issue) => `${String(issue.path[0])}: ${issue.message}`);
    throw new CuepackError('settings-invalid', faults.join('; '));
  }
  const env = result.data;
  const dataFolder = path.resolve(env.CUEPACK_DATA_DIR);
  const policy: AccessPolicy = {
    fileRoots: env.CUEPACK_FILE_ROOTS.map((root) => path.resolve(root)),
    allowedHosts: env.CUEPACK_ALLOWED_HOSTS,
    allowedBuckets: env.CUEPACK_ALLOWED_BUCKETS,
    maxSourceBytes: env.CUEPACK_MAX_SOURCE_BYTES,
    timeoutSeconds: env.CUEPACK_SOURCE_TIMEOUT_SECONDS,
  };
  return {
    port: env.PORT,
    host: env.HOST,
    redis: env.REDIS_URL && {
      address: env.REDIS_URL,
      prefix: env.CUEPACK_REDIS_PREFIX,
      caFile: env.CUEPACK_REDIS_CA_FILE,
      sentinelPassword: env.CUEPACK_REDIS_SENTINEL_PASSWORD,
    },
    dataFolder,
    storage: env.CUEPACK_STORAGE ?? path.join(dataFolder, 'storage'),
    publicUrl: env.CUEPACK_PUBLIC_URL?.replace(/\/$/, ''),
    apiKeys: env.CUEPACK_API_KEYS,
    allowAnonymous: env.CUEPACK_ALLOW_ANONYMOUS,
    policy,
    maxUploadBytes: env.CUEPACK_MAX_UPLOAD_BYTES,
    maxQueued: env.CUEPACK_MAX_QUEUED,
    requestsPerSecond: env.CUEPACK_RATE_LIMIT,
    signedUrlSeconds: env.CUEPACK_SIGNED_URL_SECONDS,
    concurrency: env.CUEPACK_CONCURRENCY,
    jobTimeoutSeconds: env.CUEPACK_JOB_TIMEOUT_SECONDS,
    jobMemoryMb: env.CUEPACK_JOB_MEMORY_MB,
    jobAttempts: env.CUEPACK_JOB_ATTEMPTS,
    retrySeconds: env.CUEPACK_RETRY_SECONDS,
    leaseSeconds: env.CUEPACK_LEASE_SECONDS,
    shutdownSeconds: env.CUEPACK_SHUTDOWN_SECONDS,
    webhookSecrets: env.CUEPACK_WEBHOOK_SECRET,
    webhookAttempts: env.CUEPACK_WEBHOOK_ATTEMPTS,
    retentionSeconds: env.CUEPACK_RETENTION_SECONDS,
    uploadRetentionSeconds: env.CUEPACK_UPLOAD_RETENTION_SECONDS,
    sweepSeconds: env.CUEPACK_SWEEP_SECONDS,
    logLevel: env.CUEPACK_LOG_LEVEL,
  };
}
