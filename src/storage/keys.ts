import { CuepackError } from '../model/diagnostics.js';

const UNSAFE = /^\/|\/\/|[\\\0]|(?:^|\/)\.\.?(?:\/|$)/;

/** Refuses a relative path that could name anything outside its folder. */
export function checkKey(key: string): string {
  if (UNSAFE.test(key))
    throw new CuepackError('path-invalid', `${JSON.stringify(key)} is not a path inside the folder`);
  return key;
}

export const asFolder = (key: string): string => (key === '' || key.endsWith('/') ? key : `${key}/`);

/** The URL of a file that belongs to the document at `base`, which must lie in or below the document's folder. */
export function urlBeside(base: string, reference: string, input: string): URL {
  const folder = new URL('.', base);
  const url = URL.canParse(reference, base) ? new URL(reference, base) : undefined;
  if (url?.href.startsWith(folder.href) && !/%2f|%5c/i.test(url.href.slice(folder.href.length))) return url;
  throw outsideFolder(reference, input);
}

export function outsideFolder(reference: string, input: string): CuepackError {
  const shown = JSON.stringify(reference.replace(/\/\/.*@/s, '//').replace(/\?.*/s, ''));
  return new CuepackError('reference-outside', `${shown} lies outside the document's own folder`, { input });
}
