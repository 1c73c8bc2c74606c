import { S3Client, S3ServiceException } from '@aws-sdk/client-s3';
import { CuepackError } from '../../model/diagnostics.js';
import type { S3Location } from '../location.js';
import { redactText } from '../redact.js';

/** These have a 4xx status, yet the same job can succeed. NoSuchUpload answers a completion that was sent twice. */
const PASSING_FAULTS = ['RequestTimeout', 'ExpiredToken', 'TokenRefreshRequired', 'IncompleteBody', 'NoSuchUpload'];

let client: S3Client | undefined;

/** Credentials come from wherever the SDK finds them; region and endpoint from its variables, unless they are empty. */
function s3Client(): S3Client {
  const { env } = process;
  // The SDK's version is pinned, so its notice about later releases is only noise in a JSON log.
  env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const ownEndpoint = [env.AWS_ENDPOINT_URL_S3, env.AWS_ENDPOINT_URL].some(Boolean);
  client ??= new S3Client({
    region: [env.AWS_REGION, env.AWS_DEFAULT_REGION].find(Boolean) ?? 'us-east-1',
    followRegionRedirects: true,
    forcePathStyle: env.CUEPACK_S3_PATH_STYLE ? env.CUEPACK_S3_PATH_STYLE === 'true' : ownEndpoint,
    // Several compatible servers store the SDK's trailing checksums as part of the object.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: 5000, socketTimeout: 30_000 },
  });
  return client;
}

/** The HTTP status behind an error from `callS3`. */
export const s3Status = (error: unknown): number | undefined =>
  error instanceof Error && error.cause instanceof S3ServiceException
    ? error.cause.$metadata.httpStatusCode
    : undefined;

function reasonOf({ name, message }: Error, status: number | undefined): string {
  if (name === 'Error') return redactText(message);
  // The answer to HEAD has no body to name the fault.
  if (status === undefined || message !== 'UnknownError') return `${name}: ${redactText(message)}`;
  return `S3 answered ${status}${status === 400 || status === 403 ? '; check the credentials, their rights and the region' : ''}`;
}

/** Runs one exchange with S3, and turns its failure into an error that names the object. The SDK retries blips. */
export async function callS3<T>(
  verb: 'read' | 'write',
  { bucket, key }: S3Location,
  exchange: (s3: S3Client) => Promise<T>,
): Promise<T> {
  try {
    return await exchange(s3Client());
  } catch (cause) {
    if (cause instanceof CuepackError || !(cause instanceof Error)) throw cause;
    const input = `s3://${bucket}/${key}`;
    const status = cause instanceof S3ServiceException ? (cause.$metadata.httpStatusCode ?? 500) : undefined;
    const message = `cannot ${verb} it: ${reasonOf(cause, status)}`;
    if (status === 404 && verb === 'read') {
      const what = { NoSuchBucket: 'bucket', NoSuchKey: 'object' }[cause.name] ?? 'object or bucket';
      throw new CuepackError('source-not-found', `there is no such ${what}`, { input, cause });
    }
    if (
      status === undefined ||
      status >= 500 ||
      [408, 409, 412, 429].includes(status) ||
      PASSING_FAULTS.includes(cause.name)
    ) {
      throw new CuepackError('storage-unavailable', message, { input, cause, retryable: true });
    }
    throw new CuepackError(verb === 'read' ? 'source-unreadable' : 'write-failed', message, { input, cause });
  }
}

export const s3Object = ({ bucket, key }: S3Location): { Bucket: string; Key: string } => ({
  Bucket: bucket,
  Key: key,
});
