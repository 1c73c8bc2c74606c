import { createReadStream, statSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { ByteSource, Sources } from '../bytes/source.js';
import { CuepackError } from '../model/diagnostics.js';
import { fileBytes } from './file/bytes.js';
import type { Resolver } from './http/request.js';
import { outsideFolder, urlBeside } from './keys.js';
import { locationOfUrl, parseLocation, s3Url, type Location } from './location.js';
import { checkFile, checkLocation, isInside, resolveLinks, type AccessPolicy } from './policy.js';
import type { Bytes } from './ranged-bytes.js';
import { redactUrl } from './redact.js';
import { Spool, tooLarge } from './spool.js';

export interface SourceHooks {
  /** Opens `upload:<id>`. Only the service has uploads. */
  readonly upload?: (id: string) => Promise<ByteSource>;
  /** What the location `-` reads. */
  readonly standardInput?: () => AsyncIterable<Uint8Array>;
  readonly resolver?: Resolver;
  /** The process runs one job alone, so files are read on its own thread, which is quicker than through the pool. */
  readonly alone?: boolean;
}

interface Opened {
  readonly bytes: Bytes;
  readonly url: string;
  readonly name: string;
}

/** Opens locations, and the references found inside them, under one policy. HTTP and S3 load on first use. */
export function createSources(policy: AccessPolicy, hooks: SourceHooks = {}): Sources {
  const spool = new Spool();

  async function openFile(given: string): Promise<Opened> {
    const file = checkFile(given, policy);
    const bytes =
      policy.trusted && isPipe(file)
        ? await spool.keep(createReadStream(file), given, policy.maxSourceBytes)
        : await fileBytes(file, given, hooks.alone);
    return { bytes, url: pathToFileURL(given).href, name: path.basename(given) };
  }

  async function openBytes(location: Exclude<Location, { kind: 'upload' }>): Promise<Opened> {
    if (location.kind === 'file') return openFile(location.path);
    checkLocation(location, policy);
    if (location.kind === 's3') {
      const { s3Bytes } = await import('./s3/bytes.js');
      return { bytes: await s3Bytes(location), url: s3Url(location), name: `s3://${location.bucket}/${location.key}` };
    }
    const { httpBytes } = await import('./http/bytes.js');
    const { bytes, url } = await httpBytes(location.url, policy, spool, hooks.resolver);
    return { bytes, url: url.href, name: redactUrl(location.url.href) };
  }

  function toSource({ bytes, url, name }: Opened): ByteSource {
    if (bytes.size > policy.maxSourceBytes) throw tooLarge(name, policy.maxSourceBytes);
    const openReference = async (target: URL): Promise<ByteSource> => {
      const location = locationOfUrl(target);
      if (location.kind !== 'file') return open(location);
      if (!url.startsWith('file:')) {
        throw new CuepackError('source-forbidden', 'a remote document may not refer to a local file', { input: name });
      }
      const relative = path.relative(path.dirname(fileURLToPath(url)), location.path);
      return toSource({ ...(await openFile(location.path)), name: path.join(path.dirname(name), relative) });
    };
    return {
      ...bytes,
      name,
      url,
      async follow(reference) {
        if (URL.canParse(reference, url)) return openReference(new URL(reference, url));
        throw new CuepackError('source-invalid', `it refers to ${redactUrl(reference)}, which is no URL`, {
          input: name,
        });
      },
      async beside(reference) {
        const target = urlBeside(url, reference, name);
        const location = locationOfUrl(target);
        if (location.kind === 'file') {
          const folder = resolveLinks(path.dirname(fileURLToPath(url)));
          if (!isInside(folder, resolveLinks(location.path))) throw outsideFolder(reference, name);
        }
        return openReference(target);
      },
    };
  }

  async function open(location: Location): Promise<ByteSource> {
    if (location.kind !== 'upload') return toSource(await openBytes(location));
    if (hooks.upload) return hooks.upload(location.id);
    throw new CuepackError('source-invalid', 'uploads exist only in the service', { input: `upload:${location.id}` });
  }

  return {
    async open(location) {
      if (location !== '-' || !hooks.standardInput) return open(parseLocation(location));
      const bytes = await spool.keep(hooks.standardInput(), 'stdin', policy.maxSourceBytes);
      return toSource({ bytes, url: pathToFileURL('stdin').href, name: 'stdin' });
    },
    close: () => spool.close(),
  };
}

function isPipe(file: string): boolean {
  try {
    return statSync(file).isFIFO();
  } catch {
    // Opening the file reports the cause.
    return false;
  }
}
