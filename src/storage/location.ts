import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { CuepackError } from '../model/diagnostics.js';
import { redactUrl } from './redact.js';

export interface S3Location {
  readonly kind: 's3';
  readonly bucket: string;
  readonly key: string;
}

export type Location =
  | { readonly kind: 'file'; readonly path: string }
  | { readonly kind: 'http'; readonly url: URL }
  | { readonly kind: 'upload'; readonly id: string }
  | S3Location;

const invalid = (text: string, why: string): CuepackError =>
  new CuepackError('source-invalid', why, { input: redactUrl(text) });

/** Reads a location as people write it: an S3 key stands as it is, with no percent-encoding, as in the AWS tools. */
export function parseLocation(text: string): Location {
  if (text.includes('\0')) throw invalid(text, 'a location cannot hold a NUL');
  if (text.startsWith('upload:')) return { kind: 'upload', id: text.slice('upload:'.length) };
  if (/^s3:/i.test(text)) {
    const [, bucket, key = ''] = /^s3:\/\/([\w.-]+)(?:\/(.*))?$/is.exec(text) ?? [];
    if (bucket === undefined) throw invalid(text, 'an S3 location looks like s3://bucket/key');
    return { kind: 's3', bucket, key };
  }
  if (/^(?:https?|file):/i.test(text)) {
    if (!URL.canParse(text)) throw invalid(text, 'this is not a valid URL');
    return locationOfUrl(new URL(text));
  }
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(text)) throw invalid(text, 'only file:, http:, https: and s3: URLs can be read');
  return { kind: 'file', path: path.normalize(text) };
}

/** The place that a resolved URL names. */
export function locationOfUrl(url: URL): Location {
  try {
    if (url.protocol === 'http:' || url.protocol === 'https:') return { kind: 'http', url };
    if (url.protocol === 'file:' && !url.pathname.includes('%00')) return { kind: 'file', path: fileURLToPath(url) };
    if (url.protocol === 's3:') return { kind: 's3', bucket: url.host, key: decodeURIComponent(url.pathname.slice(1)) };
  } catch {
    throw invalid(url.href, 'this is not a valid URL');
  }
  throw invalid(url.href.slice(0, 200), 'only file:, http:, https: and s3: URLs can be read');
}

export const s3Url = ({ bucket, key }: Omit<S3Location, 'kind'>): string =>
  `s3://${bucket}/${key.split('/').map(encodeURIComponent).join('/')}`;
