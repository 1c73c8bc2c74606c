// URL references (RFC 3986) are joined as text, so that a relative one stays relative and no secret of a source's
// own URL can find its way into the result.

const SCHEME = /^[a-z][a-z\d+.-]*:/i;
const ORIGIN = /^(?:[a-z][a-z\d+.-]*:)?\/\/[^/?#]*/i;

/** Whether a reference counts from the folder of the document that holds it. */
export const isRelative = (reference: string): boolean => !SCHEME.test(reference) && !reference.startsWith('/');

function splitQuery(reference: string): [path: string, query: string] {
  const at = reference.search(/[?#]/);
  return at === -1 ? [reference, ''] : [reference.slice(0, at), reference.slice(at)];
}

/** `reference` as seen from where `base` counts from (RFC 3986, 5.2). `base` may itself be relative, or empty. */
export function joinReferences(base: string, reference: string): string {
  if (base === '' || SCHEME.test(reference)) return reference;
  if (reference === '') return base;
  if (reference.startsWith('//')) return (SCHEME.exec(base)?.[0] ?? '') + reference;
  const origin = ORIGIN.exec(base)?.[0] ?? SCHEME.exec(base)?.[0] ?? '';
  if (reference.startsWith('/')) return origin + reference;
  const basePath = withoutDotSegments(splitQuery(base.slice(origin.length))[0]);
  const [path, query] = splitQuery(reference);
  if (path === '') return origin + basePath + query;
  const folder = origin !== '' && basePath === '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  return origin + withoutDotSegments(folder + path) + query;
}

/** A relative path keeps the `..` that lead out of its folder. */
function withoutDotSegments(path: string): string {
  if (!/(?:^|\/)\.\.?(?:\/|$)/.test(path)) return path;
  const root = path.startsWith('/') ? '/' : '';
  const parts = path.slice(root.length).split('/');
  if (parts.at(-1) === '.' || parts.at(-1) === '..') parts.push('');
  const kept: string[] = [];
  for (const part of parts) {
    if (part === '..' && kept.length > 0 && kept.at(-1) !== '..') kept.pop();
    else if (part === '..' ? root === '' : part !== '.') kept.push(part);
  }
  return root + guardColon(kept.join('/'), root);
}

/** A colon in the first segment of a relative path would read as a scheme. */
const guardColon = (path: string, root = ''): string => (root === '' && SCHEME.test(path) ? `./${path}` : path);

/** A reference without its user, password, query and fragment: fit for a manifest, a report or a message. */
export const withoutSecrets = (reference: string): string =>
  splitQuery(reference)[0].replace(/^((?:[a-z][a-z\d+.-]*:)?\/\/)[^/]*@/i, '$1');

/** The folder that holds `url`, ending in `/`, without secrets. */
export const folderOf = (url: string): string => joinReferences(withoutSecrets(url), './');

/** The last segment of a URL's path, as a file name. */
export function fileNameOf(url: string): string {
  const path = withoutSecrets(url);
  return decodeSegment(path.slice(path.lastIndexOf('/') + 1));
}

function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

/** The way from one folder's URL to another's: empty for the same folder, and `to` itself for another origin. */
export function relativeFolder(from: string, to: string): string {
  const [fromOrigin, toOrigin] = [ORIGIN.exec(from)?.[0], ORIGIN.exec(to)?.[0]];
  if (fromOrigin === undefined || fromOrigin !== toOrigin) return to;
  const steps = (url: string): string[] => url.slice(fromOrigin.length).split('/').slice(1, -1);
  const [up, down] = [steps(from), steps(to)];
  const parted = up.findIndex((step, at) => decodeSegment(step) !== decodeSegment(down[at] ?? '/'));
  const shared = parted === -1 ? up.length : parted;
  const descent = down.slice(shared).map((step) => `${step}/`);
  return guardColon('../'.repeat(up.length - shared) + descent.join(''));
}
