import { GetObjectCommand } from '@aws-sdk/client-s3';
import { CuepackError } from '../model/diagnostics.js';
import type { S3Location } from './location.js';
import { BLOCK_BYTES, rangedBytes, type Bytes } from './ranged-bytes.js';
import { callS3, s3Object, s3Status } from './s3-client.js';

export interface S3Part {
  readonly data: Uint8Array;
  /** Of the whole object. */
  readonly size: number;
  readonly etag?: string;
}

export function getS3(location: S3Location, range?: string): Promise<S3Part> {
  return callS3('read', location, async (s3) => {
    const answer = await s3.send(new GetObjectCommand({ ...s3Object(location), Range: range }));
    const data = (await answer.Body?.transformToByteArray()) ?? new Uint8Array();
    return { data, size: Number(answer.ContentRange?.split('/')[1] ?? data.length), etag: answer.ETag };
  });
}

export async function s3Bytes(location: S3Location): Promise<Bytes> {
  const input = `s3://${location.bucket}/${location.key}`;
  if (location.key === '') throw new CuepackError('source-invalid', 'it names a bucket, not an object', { input });
  const first = await getS3(location, `bytes=0-${BLOCK_BYTES - 1}`).catch((error: unknown) => {
    // An empty object has no range.
    if (s3Status(error) === 416) return getS3(location);
    throw error;
  });
  return rangedBytes(first.size, first.data, async (start, end) => {
    const { data, etag } = await getS3(location, `bytes=${start}-${end - 1}`);
    if (etag === first.etag && data.length === end - start) return data;
    throw new CuepackError('source-changed', 'it changed while it was read', { input, retryable: true });
  });
}
