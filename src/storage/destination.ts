import type { OutputSink } from '../bytes/sink.js';
import { CuepackError } from '../model/diagnostics.js';
import { fileSink, type FileSinkOptions } from './file/sink.js';
import { asFolder } from './keys.js';
import { parseLocation } from './location.js';
import { checkFile, checkLocation, type AccessPolicy } from './policy.js';
import { redactUrl } from './redact.js';

/** The folder or bucket prefix that a job names for its outputs. */
export async function openDestination(
  location: string,
  policy: AccessPolicy,
  { alone }: Pick<FileSinkOptions, 'alone'> = {},
): Promise<OutputSink> {
  const parsed = parseLocation(location);
  if (parsed.kind === 'file') {
    checkFile(parsed.path, policy);
    return fileSink(parsed.path, { guard: (file) => checkFile(file, policy), alone });
  }
  if (parsed.kind === 's3') {
    const folder = { ...parsed, key: asFolder(parsed.key) };
    checkLocation(folder, policy);
    return (await import('./s3/sink.js')).s3Sink(folder);
  }
  const message = 'outputs can be written only to a folder or to s3://bucket/prefix/';
  throw new CuepackError('destination-invalid', message, { input: redactUrl(location) });
}
