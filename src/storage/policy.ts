import { realpathSync } from 'node:fs';
import path from 'node:path';
import { CuepackError } from '../model/diagnostics.js';
import { asFolder } from './keys.js';
import { parseLocation, type Location, type S3Location } from './location.js';
import { redactUrl } from './redact.js';

/** What a job may read, write and call. Plain data, so that it can be sent to a thread. */
export interface AccessPolicy {
  /** Folders that `file:` locations must lie in, once links are resolved. */
  readonly fileRoots: readonly string[];
  /** `name`, `name:port`, `*.domain`, an address, or `*` for any public host. */
  readonly allowedHosts: readonly string[];
  /** `bucket` or `bucket/prefix/`. */
  readonly allowedBuckets: readonly string[];
  readonly maxSourceBytes: number;
  /** For one request; a large source is read by many. */
  readonly timeoutSeconds: number;
  /** The job's author is the process's own user, so the three lists do not apply. */
  readonly trusted?: boolean;
}

/** For the command line and the library. */
export const TRUSTED: AccessPolicy = {
  trusted: true,
  fileRoots: [],
  allowedHosts: [],
  allowedBuckets: [],
  maxSourceBytes: Number.MAX_SAFE_INTEGER,
  timeoutSeconds: 60,
};

const forbidden = (input: string, why: string): CuepackError => new CuepackError('source-forbidden', why, { input });

/** Refuses a location that the policy does not allow. It needs no network, so a job can be refused as it arrives. */
export function checkLocation(location: string | Location, policy: AccessPolicy): void {
  const parsed = typeof location === 'string' ? parseLocation(location) : location;
  if (parsed.kind === 'file') checkFile(parsed.path, policy);
  else if (parsed.kind === 'http') hostGrant(parsed.url, policy);
  else if (parsed.kind === 's3') checkBucket(parsed, policy);
}

/** `file` with its links resolved as far as it exists. */
export function resolveLinks(file: string): string {
  const missing: string[] = [];
  for (let existing = path.resolve(file); ; existing = path.dirname(existing)) {
    try {
      return path.join(realpathSync.native(existing), ...missing.reverse());
    } catch (error) {
      if (existing === path.dirname(existing)) throw error;
      missing.push(path.basename(existing));
    }
  }
}

export const isInside = (folder: string, file: string): boolean =>
  file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);

/** The path to use for a file that the policy allows. */
export function checkFile(file: string, policy: AccessPolicy): string {
  if (policy.trusted) return path.resolve(file);
  const real = resolveLinks(file);
  if (path.isAbsolute(file) && policy.fileRoots.some((root) => isInside(resolveLinks(root), real))) return real;
  throw forbidden(file, 'the service reads and writes files only under CUEPACK_FILE_ROOTS');
}

function checkBucket({ bucket, key }: S3Location, policy: AccessPolicy): void {
  if (policy.trusted) return;
  const object = `${bucket}/${key}`;
  // Some S3 servers resolve dot segments, which would lead out of an allowed prefix.
  const plain = !/(?:^|[/\\])\.\.?(?:[/\\]|$)/.test(object);
  if (plain && policy.allowedBuckets.some((entry) => object.startsWith(asFolder(entry.replace(/^s3:\/\//, '')))))
    return;
  throw forbidden(`s3://${object}`, 'the service reads and writes only buckets in CUEPACK_ALLOWED_BUCKETS');
}

/** How a host came to be allowed: the more exactly the operator named it, the more addresses it may have. */
export type HostGrant = 'trusted' | 'name' | 'domain' | 'public';

export function hostGrant(url: URL, policy: AccessPolicy): HostGrant {
  if (url.protocol !== 'http:' && url.protocol !== 'https:') {
    throw forbidden(redactUrl(url.href), 'only http: and https: URLs can be called');
  }
  if (policy.trusted) return 'trusted';
  const host = url.hostname.replace(/\.$/, '');
  const forms = [host, `${host}:${url.port === '' ? (url.protocol === 'https:' ? 443 : 80) : url.port}`];
  const entries = policy.allowedHosts.map((entry) => entry.toLowerCase());
  if (entries.some((entry) => forms.includes(entry))) return 'name';
  if (entries.some((entry) => entry.startsWith('*.') && forms.some((form) => form.endsWith(entry.slice(1))))) {
    return 'domain';
  }
  if (entries.includes('*')) return 'public';
  throw forbidden(redactUrl(url.href), `the host ${url.host} is not in CUEPACK_ALLOWED_HOSTS`);
}
