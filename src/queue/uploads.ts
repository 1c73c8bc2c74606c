import type { ByteSource, Sources } from '../bytes/source.js';
import { CuepackError } from '../model/diagnostics.js';
import type { Store } from '../storage/store.js';
import { ID_PATTERN } from './ids.js';

// An upload is a folder, so that files sent together lie side by side, and its source is `upload:<id>/<name>`.

export const UPLOADS = 'uploads/';
const SCHEME = 'upload:';
const LONGEST_NAME = 200;

export const uploadFolder = (id: string): string => `${UPLOADS}${id}/`;

/** The id in an `upload:` location; undefined for any other. */
export function uploadIdOf(location: string): string | undefined {
  return location.startsWith(SCHEME) ? location.slice(SCHEME.length).split('/', 1)[0] : undefined;
}

/** The name under which a file is kept: the client's, less any folders. */
export function uploadName(given: string): string {
  const name = given.split(/[/\\]/).at(-1) ?? '';
  if (['', '.', '..'].includes(name) || /[\p{Cc}\p{Cs}]/u.test(name) || Buffer.byteLength(name) > LONGEST_NAME) {
    const message = `a file name must have 1 to ${LONGEST_NAME} bytes and no control characters`;
    throw new CuepackError('upload-name-invalid', message);
  }
  return name;
}

export async function saveUpload(
  store: Store,
  id: string,
  name: string,
  data: AsyncIterable<Uint8Array>,
): Promise<{ source: string; name: string; size: number }> {
  const size = await store.put(uploadFolder(id) + name, data);
  return { source: `${SCHEME}${id}/${encodeURIComponent(name)}`, name, size };
}

export function uploadNotFound(location: string): CuepackError {
  return new CuepackError('source-not-found', 'there is no such upload; it may have expired', { input: location });
}

/** `remote` opens the absolute URLs that an uploaded manifest holds. */
export async function openUpload(store: Store, location: string, remote?: Sources): Promise<ByteSource> {
  const url = URL.parse(`upload:/${location.slice(SCHEME.length)}`);
  const [, id = '', encoded = '', ...deeper] = url?.pathname.split('/') ?? [];
  let name: string;
  try {
    name = uploadName(decodeURIComponent(encoded));
  } catch {
    throw uploadNotFound(location);
  }
  if (!ID_PATTERN.test(id) || deeper.length > 0) throw uploadNotFound(location);
  const stored = await store.open(uploadFolder(id) + name).catch((error: unknown) => {
    throw error instanceof CuepackError && error.code === 'source-not-found' ? uploadNotFound(location) : error;
  });

  // A reference reaches only the files that came in the same request, never other uploads or jobs in the store.
  async function sibling(reference: string): Promise<ByteSource> {
    const target = URL.parse(reference, `upload:/${id}/`);
    if (target?.protocol === SCHEME && target.host === '' && target.pathname.startsWith(`/${id}/`)) {
      return openUpload(store, SCHEME + target.pathname.slice(1), remote);
    }
    throw new CuepackError('source-not-found', 'it refers to a file that was not uploaded with it', { input: name });
  }

  return {
    name,
    url: `upload:/${id}/${encoded}`,
    size: stored.size,
    read: (offset, length) => stored.read(offset, length),
    chunks: (start, end) => stored.chunks(start, end),
    follow: (reference) => (remote && /^https?:/i.test(reference) ? remote.open(reference) : sibling(reference)),
    beside: sibling,
  };
}
