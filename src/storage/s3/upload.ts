import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  PutObjectCommand,
  UploadPartCommand,
  type CompletedPart,
} from '@aws-sdk/client-s3';
import type { StagedFile } from '../../bytes/sink.js';
import type { S3Location } from '../location.js';
import { mediaTypeOf } from '../media-types.js';
import { callS3, s3Object } from './client.js';

const PART_BYTES = 8 * 2 ** 20;
/** An upload has at most 10,000 parts, so parts double in size after each this many. */
const PARTS_PER_SIZE = 2000;

export async function putS3(
  location: S3Location,
  data: Uint8Array | string,
  condition?: { IfMatch?: string; IfNoneMatch?: string },
): Promise<void> {
  const put = { ...s3Object(location), Body: data, ContentType: mediaTypeOf(location.key), ...condition };
  await callS3('write', location, (s3) => s3.send(new PutObjectCommand(put)));
}

/** A multipart upload that is completed only on commit, which the SDK's own uploader cannot wait for. */
export function stageS3(location: S3Location): StagedFile {
  const object = s3Object(location);
  const parts: CompletedPart[] = [];
  const held: Buffer[] = [];
  let heldBytes = 0;
  let UploadId: string | undefined;

  const sendPart = (): Promise<void> =>
    callS3('write', location, async (s3) => {
      const create = new CreateMultipartUploadCommand({ ...object, ContentType: mediaTypeOf(location.key) });
      UploadId ??= (await s3.send(create)).UploadId;
      const part = { PartNumber: parts.length + 1 };
      const Body = Buffer.concat(held.splice(0));
      heldBytes = 0;
      const { ETag } = await s3.send(new UploadPartCommand({ ...object, ...part, UploadId, Body }));
      parts.push({ ...part, ETag });
    });

  async function close(): Promise<void> {
    if (heldBytes > 0) await sendPart();
  }

  return {
    async write(data) {
      held.push(Buffer.from(data));
      heldBytes += data.length;
      if (heldBytes >= PART_BYTES * 2 ** Math.floor(parts.length / PARTS_PER_SIZE)) await sendPart();
    },
    close,
    async commit() {
      if (UploadId === undefined) return putS3(location, Buffer.concat(held.splice(0)));
      await close();
      const complete = new CompleteMultipartUploadCommand({ ...object, UploadId, MultipartUpload: { Parts: parts } });
      await callS3('write', location, (s3) => s3.send(complete));
      UploadId = undefined;
    },
    async discard() {
      if (UploadId === undefined) return;
      // Parts that stay behind are never visible, and a bucket's lifecycle rule removes them.
      const abort = new AbortMultipartUploadCommand({ ...object, UploadId });
      await callS3('write', location, (s3) => s3.send(abort)).catch(() => undefined);
    },
  };
}
