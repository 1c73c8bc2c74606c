import { isUtf8 } from 'node:buffer';
import type { Readable } from 'node:stream';
import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';

export const uploadTooLarge = (limit: number): CuepackError =>
  new CuepackError('limit-upload-size', `the upload is larger than the limit of ${limit} bytes`);

const jobTooLarge = (): CuepackError =>
  new CuepackError('limit-job-size', `a job's JSON may have at most ${LIMITS.jobJsonBytes / 2 ** 20} MiB`);

export function brokenBody(cause: unknown): CuepackError {
  const reason = cause instanceof Error ? cause.message : 'it was cut short';
  return new CuepackError('request-invalid', `the request's body cannot be read: ${reason}`, { cause });
}

/** A body's chunks, up to `limit` bytes. Giving up leaves the connection open for the answer. */
export async function* limited(body: Readable, limit: number, tooLarge: () => CuepackError): AsyncGenerator<Buffer> {
  let size = 0;
  try {
    for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
      if ((size += chunk.length) > limit) break;
      yield chunk;
    }
  } catch (cause) {
    throw brokenBody(cause);
  }
  if (size > limit) throw tooLarge();
}

function parseJobText(text: string): unknown {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ''));
  } catch (error) {
    // V8's message quotes the text around the fault, which may be a secret in a URL.
    const place = /at position \d+/.exec(String(error))?.[0];
    const hint = text.trimStart().startsWith('{') ? '' : '; a subtitle file is sent as a part: curl -F file=@film.srt';
    throw new CuepackError('job-invalid', `the job is not valid JSON${place ? ` ${place}` : ''}${hint}`);
  }
}

export async function readJobJson(body: Readable): Promise<unknown> {
  const chunks: Buffer[] = [];
  for await (const chunk of limited(body, LIMITS.jobJsonBytes, jobTooLarge)) chunks.push(chunk);
  const bytes = Buffer.concat(chunks);
  const job = parseJobText(bytes.toString());
  // Otherwise a label in Latin-1 would reach the manifest with its letters replaced.
  if (!isUtf8(bytes)) throw new CuepackError('job-invalid', "the job's JSON must be encoded in UTF-8");
  return job;
}
