import type { Role } from '../../model/track.js';

/** The body of a `kind` box (ISO/IEC 14496-12, 8.10.4). */
export interface Kind {
  readonly scheme: string;
  readonly value: string;
}

export const ROLE_SCHEME = 'urn:mpeg:dash:role:2011';

export const ROLE_VALUES: Readonly<Record<Role, string>> = {
  subtitle: 'subtitle',
  caption: 'caption',
  forced: 'forced-subtitle',
};

const HTML_SCHEME = 'about:html-kind';

/** The most specific role that the boxes name: FFmpeg, for one, writes several. */
export function roleOfKinds(kinds: readonly Kind[]): Role | undefined {
  const values = kinds
    .filter(({ scheme }) => scheme === ROLE_SCHEME || scheme === HTML_SCHEME)
    .map(({ value }) => value);
  const names = (pattern: RegExp): boolean => values.some((value) => pattern.test(value));
  if (names(/^forced[-_]subtitle$/)) return 'forced';
  if (names(/^captions?$/)) return 'caption';
  return names(/^subtitles?$/) ? 'subtitle' : undefined;
}
