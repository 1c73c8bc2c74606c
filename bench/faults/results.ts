import { createHash } from 'node:crypto';
import { GetObjectCommand, paginateListObjectsV2, type S3Client } from '@aws-sdk/client-s3';
import { type JobView, jobViewSchema } from '../../src/queue/job-view.js';
import type { ApiClient } from '../../test/support/api-client.js';
import { unzip } from '../../test/support/unzip.js';
import { BUCKET } from './fleet.js';

/** The SHA-256 of each file, by path. */
export type Digests = ReadonlyMap<string, string>;

/** All that a client can see of a job. */
export interface Result {
  readonly job: JobView;
  readonly served: Digests;
  readonly delivered: Digests;
}

const sha256 = (data: Uint8Array): string => createHash('sha256').update(data).digest('hex');

async function servedFiles(api: ApiClient, id: string): Promise<Digests> {
  const response = await api.fetch(`/v1/jobs/${id}/archive`);
  const archive = Buffer.from(await response.arrayBuffer());
  if (!response.ok) return new Map();
  return new Map(Array.from(await unzip(archive), ([name, data]) => [name, sha256(data)]));
}

async function deliveredFiles(client: S3Client, Prefix: string): Promise<Digests> {
  const digests = new Map<string, string>();
  for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: BUCKET, Prefix })) {
    for (const { Key = '' } of Contents) {
      const { Body } = await client.send(new GetObjectCommand({ Bucket: BUCKET, Key }));
      digests.set(Key.slice(Prefix.length), sha256((await Body?.transformToByteArray()) ?? new Uint8Array()));
    }
  }
  return digests;
}

/** Undefined if the service no longer knows the job. */
export async function fetchResult(
  api: ApiClient,
  s3: S3Client,
  id: string,
  destination?: string,
): Promise<Result | undefined> {
  const response = await api.fetch(`/v1/jobs/${id}`);
  const body: unknown = await response.json();
  if (response.status === 404) return undefined;
  return {
    job: jobViewSchema.parse(body),
    served: await servedFiles(api, id),
    delivered: destination === undefined ? new Map() : await deliveredFiles(s3, destination),
  };
}
