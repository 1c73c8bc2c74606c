import { setTimeout as sleep } from 'node:timers/promises';
import type { OutputSink } from '../../bytes/sink.js';
import { checkKey } from '../keys.js';
import { s3Url, type S3Location } from '../location.js';
import { getS3 } from './bytes.js';
import { s3Status } from './client.js';
import { putS3, stageS3 } from './upload.js';

const WRITES_AT_ONCE = 32;
const BYTES_AT_ONCE = 32 * 2 ** 20;
const UPDATE_ATTEMPTS = 20;
const NOT_IMPLEMENTED = 501;

/** Writes below a prefix that is empty or ends in `/`. */
export function s3Sink(folder: S3Location): OutputSink {
  const at = (key: string): S3Location => ({ ...folder, key: folder.key + checkKey(key) });
  const underWay = new Set<Promise<void>>();
  let bytesUnderWay = 0;
  let failure: { error: unknown } | undefined;

  async function flush(): Promise<void> {
    await Promise.all(underWay);
    if (failure) throw failure.error;
  }

  return {
    url: s3Url(folder),
    async write(key, data) {
      while (underWay.size >= WRITES_AT_ONCE || bytesUnderWay > BYTES_AT_ONCE) await Promise.race(underWay);
      if (failure) return flush();
      const writing: Promise<void> = putS3(at(key), data)
        .catch((error: unknown) => void (failure ??= { error }))
        .finally(() => {
          underWay.delete(writing);
          bytesUnderWay -= data.length;
        });
      underWay.add(writing);
      bytesUnderWay += data.length;
    },
    stage: (key) => Promise.resolve(key).then((path) => stageS3(at(path))),
    async publish(key, data) {
      await flush();
      await putS3(at(key), data);
    },
    // A conditional write: it fails if the object is no longer the one that was read.
    async update(key, change) {
      await flush();
      for (let attempt = 1; ; attempt++) {
        const current = await getS3(at(key)).catch((error: unknown) => {
          if (s3Status(error) === 404) return undefined;
          throw error;
        });
        const data = change(current?.data);
        try {
          await putS3(at(key), data, current ? { IfMatch: current.etag } : { IfNoneMatch: '*' });
          return;
        } catch (error) {
          // This server has no conditional writes and says so, where others ignore the condition.
          if (s3Status(error) === NOT_IMPLEMENTED) return putS3(at(key), data);
          if (attempt === UPDATE_ATTEMPTS || ![409, 412].includes(s3Status(error) ?? 0)) throw error;
          await sleep(Math.random() * 50 * attempt);
        }
      }
    },
  };
}
