import type { Role } from '../../model/track.js';
import { claimName, trackIdentity, type Identified } from '../menu-names.js';
import { splitList, TRACK_ATTRIBUTE, type Rendition } from './master.js';

/** One track in one codec. */
export interface TextRendition extends Identified {
  readonly default: boolean;
  readonly uri: string;
  /** For CODECS. Plain WebVTT has none, since some Apple devices refuse a variant that lists it. */
  readonly codecs?: string;
}

export type Warn = (code: string, message: string) => void;

const SPOKEN = 'public.accessibility.transcribes-spoken-dialog';
const SOUNDS = 'public.accessibility.describes-music-and-sound';

export function roleOf({ attributes }: Pick<Rendition, 'attributes'>): Role {
  if (attributes.get('FORCED') === 'YES') return 'forced';
  return splitList(attributes.get('CHARACTERISTICS') ?? '').includes(SOUNDS) ? 'caption' : 'subtitle';
}

/** A quoted string has no escapes and no line ends, `{$` would begin a variable, and text is in NFC (RFC 8216, 4.1). */
export const fitForQuotes = (text: string): string =>
  text
    .normalize('NFC')
    .replace(/"([^"]*)"/g, '“$1”')
    .replaceAll('"', '”')
    .replaceAll('{$', '{ $')
    .replace(/[\p{Cc}\u2028\u2029]+/gu, ' ');

export const quoted = (text: string): string => `"${text}"`;

/** An attribute list; what is undefined is left out. */
export const attributeList = (attributes: Readonly<Record<string, string | number | undefined>>): string =>
  Object.entries(attributes)
    .flatMap(([name, value]) => (value === undefined ? [] : `${name}=${value}`))
    .join(',');

/** The EXT-X-MEDIA tags of tracks that join `others` in a group, by the rules of RFC 8216, 4.3.4.1.1. */
export function renditionTags(
  tracks: readonly TextRendition[],
  group: string,
  others: readonly Rendition[],
  warn: Warn,
): string[] {
  const names = new Set(others.map(({ name }) => name));
  const choice = (language: string | undefined, role: Role): string => `${language?.toLowerCase() ?? ''} ${role}`;
  const chosen = tracks.find((track) => track.default);
  const automatic = new Set([
    ...others
      .filter(({ attributes }) => attributes.get('AUTOSELECT') === 'YES')
      .map((other) => choice(other.attributes.get('LANGUAGE'), roleOf(other))),
    ...(chosen ? [choice(chosen.language, chosen.role)] : []),
  ]);
  return tracks.map((track) => {
    const { language, role } = track;
    const name = claimName(fitForQuotes(track.name), names);
    if (name !== track.name.normalize('NFC')) {
      const why = name === fitForQuotes(track.name) ? 'a playlist cannot hold that name' : 'the name is taken';
      warn(
        'hls-name-changed',
        `the track ${JSON.stringify(track.name)} is listed as ${JSON.stringify(name)}, since ${why}`,
      );
    }
    if (track.default && track !== chosen)
      warn('hls-default-changed', `a group has one default, so ${JSON.stringify(name)} is not it`);
    // A player could not choose between two alike.
    const autoselect = track === chosen || !automatic.has(choice(language, role));
    automatic.add(choice(language, role));
    return `#EXT-X-MEDIA:${attributeList({
      TYPE: 'SUBTITLES',
      'GROUP-ID': quoted(group),
      NAME: quoted(name),
      LANGUAGE: quoted(language),
      DEFAULT: track === chosen ? 'YES' : 'NO',
      AUTOSELECT: autoselect ? 'YES' : 'NO',
      FORCED: role === 'forced' ? 'YES' : 'NO',
      CHARACTERISTICS: role === 'caption' ? quoted(`${SPOKEN},${SOUNDS}`) : undefined,
      URI: quoted(track.uri),
      [TRACK_ATTRIBUTE]: quoted(trackIdentity(track).replace(/["$%\p{Cc}\u2028\u2029]/gu, encodeURIComponent)),
    })}`;
  });
}

export const codecsOf = (tracks: readonly TextRendition[]): string[] => [
  ...new Set(tracks.flatMap(({ codecs }) => codecs ?? [])),
];
