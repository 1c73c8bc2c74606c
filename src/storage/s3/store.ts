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
import { s3Sink } from './sink.js';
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
    async *list(folder) {
      for await (const page of pages(at(asFolder(folder)))) {
        for (const { Key = '', Size = 0, LastModified = new Date() } of page.Contents ?? []) {
          yield { key: Key.slice(prefix.length), size: Size, modified: LastModified };
        }
      }
    },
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
    sink: (folder) => s3Sink(at(asFolder(folder))),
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

async function removeFolder(folder: S3Location): Promise<void> {
  for await (const { Contents = [] } of pages(folder)) {
    if (Contents.length === 0) continue;
    const Delete = { Objects: Contents.map(({ Key }) => ({ Key })), Quiet: true };
    const { Errors = [] } = await callS3('write', folder, (s3) =>
      s3.send(new DeleteObjectsCommand({ Bucket: folder.bucket, Delete })),
    );
    const [failed] = Errors;
    if (!failed) continue;
    const input = `s3://${folder.bucket}/${failed.Key ?? ''}`;
    throw new CuepackError('storage-unavailable', `cannot remove it: ${failed.Code ?? 'refused'}`, {
      input,
      retryable: true,
    });
  }
}
