import { defaultMenuName, trackIdentity, withMenuNames } from '../../../manifests/menu-names.js';
import type { PreparedTrack } from '../../prepared-track.js';

export interface NamedTrack {
  readonly prepared: PreparedTrack;
  /** In a player's menu. */
  readonly name: string;
  /** Its folder's name, below `text/`. */
  readonly key: string;
}

/** A folder name that a title uses, and the identity of its track if cuepack wrote that. */
export type Mention = readonly [key: string, track: string | undefined];

/** Few jobs need this, and Node takes 5 ms to load the module. */
export const shortHash = (text: string): string =>
  process.getBuiltinModule('node:crypto').createHash('sha256').update(text).digest('hex').slice(0, 8);

/** The names of the folders below `text/` that some references lead into. */
export const keysIn = (references: string): string[] =>
  Array.from(references.matchAll(/\btext\/([\w-]+)\//g), ([, key = '']) => key);

export const nameNewTracks = (tracks: readonly PreparedTrack[]): NamedTrack[] =>
  withMenuNames(tracks).map(([prepared, name]) => ({ prepared, name, key: prepared.track.id }));

/**
 * Names the folders of attached tracks. A name follows from the track's identity and not from the rest of its job, so
 * two jobs that run at once never write different tracks to one folder. One that the title uses otherwise is avoided.
 */
export function nameAttachedTracks(tracks: readonly PreparedTrack[], mentions: Iterable<Mention>): NamedTrack[] {
  const mentioned = new Map<string, Set<string | undefined>>();
  for (const [key, track] of mentions)
    mentioned.set(key.toLowerCase(), (mentioned.get(key.toLowerCase()) ?? new Set()).add(track));
  const chosen = new Set<string>();
  const named = withMenuNames(tracks);
  const staying = new Set([...mentioned.values()].flatMap((owners) => [...owners]));
  for (const [{ track }, name] of named) staying.delete(trackIdentity({ ...track, name }));
  return named.map(([prepared, name]) => {
    const { language, role } = prepared.track;
    const identity = trackIdentity({ language, role, name });
    if (staying.has(`${identity} 2`)) {
      const message = `the title has both "${name}" and "${name} 2", and this track replaces the first; to replace the second, give its name as the label`;
      prepared.diagnostics.once('track-ambiguous', message);
    }
    const isTaken = (key: string): boolean =>
      chosen.has(key) || [...(mentioned.get(key.toLowerCase()) ?? [])].some((owner) => owner !== identity);
    const plain = role === 'subtitle' ? language : `${language}-${role}`;
    const marked = `${plain}-${shortHash(identity)}`;
    let key = name === defaultMenuName(prepared.track) && !isTaken(plain) ? plain : marked;
    for (let count = 2; isTaken(key); count++) key = `${marked}-${count}`;
    chosen.add(key);
    return { prepared, name, key };
  });
}
