import { createHash } from 'node:crypto';
import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  ListObjectsV2Command,
  type ListObjectsV2Output,
} from '@aws-sdk/client-s3';
import { CuepackError } from '../../model/diagnostics.js';
import { asFolder, checkKey } from '../keys.js';
import { s3Url, type S3Location } from '../location.js';
import { s3Bytes } from './bytes.js';
import { callS3, s3Object } from './client.js';
import { stageS3 } from './upload.js';
import { writeStaged } from '../staged-file.js';
import type { Store } from '../store.js';
import { storedSource } from '../stored-source.js';

export function s3Store(root: S3Location): Store {
  const prefix = asFolder(root.key);
  const at = (key: string): S3Location => ({ ...root, key: prefix + checkKey(key) });

  const store: Store = {
    url: s3Url(at('')),
    open: async (key) => storedSource(store, key, await s3Bytes(at(key))),
    put: async (key, data) => writeStaged(stageS3(at(key)), data),
    async *folders(folder) {
      const parent = at(asFolder(folder));
      for await (const page of pages(parent, '/')) {
        for (const { Prefix = '' } of page.CommonPrefixes ?? []) yield Prefix.slice(parent.key.length, -1);
      }
    },
    async remove(key) {
      const location = at(key);
      if (key.endsWith('/')) await removeFolder(location);
      else await callS3('write', location, (s3) => s3.send(new DeleteObjectCommand(s3Object(location))));
    },
  };
  return store;
}

async function* pages(folder: S3Location, Delimiter?: string): AsyncGenerator<ListObjectsV2Output> {
  let ContinuationToken: string | undefined;
  do {
    const list = new ListObjectsV2Command({ Bucket: folder.bucket, Prefix: folder.key, Delimiter, ContinuationToken });
    const page = await callS3('read', folder, (s3) => s3.send(list));
    yield page;
    ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
  } while (ContinuationToken !== undefined);
}

/** The SDK sends a CRC-32 of this request's body. Servers such as MinIO before 2025 insist on its MD5. */
function deletion(Bucket: string, objects: readonly { Key?: string }[]): DeleteObjectsCommand {
  const Delete = { Objects: objects.map(({ Key }) => ({ Key })), Quiet: true };
  const command = new DeleteObjectsCommand({ Bucket, Delete });
  command.middlewareStack.add(
    (next) => (call) => {
      const { headers, body } = call.request as { headers: Record<string, string>; body: string };
      headers['content-md5'] = createHash('md5').update(body).digest('base64');
      return next(call);
    },
    { step: 'build' },
  );
  return command;
}

async function removeFolder(folder: S3Location): Promise<void> {
  for await (const { Contents = [] } of pages(folder)) {
    if (Contents.length === 0) continue;
    const { Errors = [] } = await callS3('write', folder, (s3) => s3.send(deletion(folder.bucket, Contents)));
    const [failed] = Errors;
    if (!failed) continue;
    const input = `s3://${folder.bucket}/${failed.Key ?? ''}`;
    throw new CuepackError('storage-unavailable', `cannot remove it: ${failed.Code ?? 'refused'}`, {
      input,
      retryable: true,
    });
  }
}
