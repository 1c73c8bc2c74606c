import { createHash } from 'node:crypto';
import type { Mpd } from '../../../manifests/dash/read.js';
import { trackIdentity } from '../../../manifests/dash/text-set.js';
import { defaultMenuName, withMenuNames } from '../../../manifests/menu-names.js';
import type { PreparedTrack } from '../../prepared-track.js';
import type { NamedTrack } from './text-sets.js';

/**
 * Names the folders of attached tracks. A name follows from the track's identity and not from the rest of its job, so
 * two jobs that run at once never write different tracks to one folder. One that the title uses otherwise is avoided.
 */
export function nameTracks(tracks: readonly PreparedTrack[], mpd: Mpd): NamedTrack[] {
  const mentioned = mentionedKeys(mpd);
  const chosen = new Set<string>();
  return withMenuNames(tracks).map(([prepared, name]) => {
    const { language, role } = prepared.track;
    const identity = trackIdentity({ language, role, name });
    const isTaken = (key: string): boolean =>
      chosen.has(key) || [...(mentioned.get(key.toLowerCase()) ?? [])].some((owner) => owner !== identity);
    const plain = role === 'subtitle' ? language : `${language}-${role}`;
    const marked = `${plain}-${createHash('sha256').update(identity).digest('hex').slice(0, 8)}`;
    let key = name === defaultMenuName(prepared.track) && !isTaken(plain) ? plain : marked;
    for (let count = 2; isTaken(key); count++) key = `${marked}-${count}`;
    chosen.add(key);
    return { prepared, name, key };
  });
}

/** Each name that a set has in a path below `text/` or in an id like ours, with the identities of those sets. */
function mentionedKeys(mpd: Mpd): Map<string, Set<string | undefined>> {
  const owners = new Map<string, Set<string | undefined>>();
  for (const { element, track, representations } of mpd.periods.flatMap(({ sets }) => sets)) {
    const ids = representations.map(({ id }) => id);
    const places = [mpd.text.slice(element.start, element.end), ...representations.map(({ base }) => base)].join(' ');
    const keys = [
      ...Array.from(places.matchAll(/\btext\/([\w-]+)\//g), ([, key = '']) => key),
      ...ids.flatMap((id) => /^text-(.+)-\w{4}$/.exec(id)?.[1] ?? []),
      // A template can make a folder of an id.
      ...(places.includes('$RepresentationID$') ? ids.map((id) => id.replace(/^text\/|\/.*/g, '')) : []),
    ];
    for (const key of keys) owners.set(key.toLowerCase(), (owners.get(key.toLowerCase()) ?? new Set()).add(track));
  }
  return owners;
}
