import { CuepackError } from '../model/diagnostics.js';
import { fileStore } from './file/store.js';
import { parseLocation } from './location.js';
import { redactUrl } from './redact.js';
import type { Store } from './store.js';

/** A folder, or `s3://bucket/prefix`. */
export async function openStore(location: string): Promise<Store> {
  const parsed = parseLocation(location);
  if (parsed.kind === 'file') return fileStore(parsed.path);
  if (parsed.kind === 's3') return (await import('./s3/store.js')).s3Store(parsed);
  throw new CuepackError('source-invalid', 'storage must be a folder or s3://bucket/prefix', {
    input: redactUrl(location),
  });
}
