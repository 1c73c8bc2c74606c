import { GetObjectCommand, HeadObjectCommand } from '@aws-sdk/client-s3';
import { CuepackError } from '../../model/diagnostics.js';
import type { S3Location } from '../location.js';
import { rangedBytes, type Bytes } from '../ranged-bytes.js';
import { callS3, s3Object } from './client.js';

export interface S3Part {
  readonly data: Uint8Array;
  readonly etag?: string;
}

export function getS3(location: S3Location, range?: string): Promise<S3Part> {
  return callS3('read', location, async (s3) => {
    const answer = await s3.send(new GetObjectCommand({ ...s3Object(location), Range: range }));
    const data = (await answer.Body?.transformToByteArray()) ?? new Uint8Array();
    return { data, etag: answer.ETag };
  });
}

export async function s3Bytes(location: S3Location): Promise<Bytes> {
  const input = `s3://${location.bucket}/${location.key}`;
  if (location.key === '') throw new CuepackError('source-invalid', 'it names a bucket, not an object', { input });
  const { ContentLength: size = 0, ETag } = await callS3('read', location, (s3) =>
    s3.send(new HeadObjectCommand(s3Object(location))),
  );
  return rangedBytes(size, new Uint8Array(), async (start, end) => {
    const { data, etag } = await getS3(location, `bytes=${start}-${end - 1}`);
    if (etag === ETag && data.length === end - start) return data;
    throw new CuepackError('source-changed', 'it changed while it was read', { input, retryable: true });
  });
}
