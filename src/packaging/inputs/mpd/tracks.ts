import { canonicalLanguage } from '../../../formats/language-codes.js';
import type { Choice } from '../../../formats/selection.js';
import type { AdaptationSet, Mpd, Period, Representation } from '../../../manifests/dash/read.js';
import { signalledRole } from '../../../manifests/dash/roles.js';
import { defaultMenuName } from '../../../manifests/menu-names.js';
import type { Role } from '../../../model/track.js';

/** A track's part in one period. */
export interface Appearance {
  readonly period: Period;
  readonly set: AdaptationSet;
  readonly representation: Representation;
}

/** A text track, followed through the periods. */
export interface ManifestTrack extends Choice {
  readonly language?: string;
  readonly role?: Role;
  readonly label?: string;
  /** Given if cuepack wrote it; the codecs of one track share it. */
  readonly identity?: string;
  readonly appearances: readonly Appearance[];
}

export const isInMp4 = ({ mimeType }: Representation): boolean => mimeType?.endsWith('/mp4') ?? false;

export const formatOf = (representation: Representation): string =>
  (isInMp4(representation) ? representation.codecs?.slice(0, 4) : undefined) ?? representation.mimeType ?? 'text';

/** Ids need not last from period to period, so tracks are matched as players match them: by what a viewer would see. */
export function listTracks({ periods }: Mpd): ManifestTrack[] {
  const tracks = new Map<string, ManifestTrack & { appearances: Appearance[] }>();
  for (const period of periods) {
    const seen = new Map<string, number>();
    for (const set of period.sets) {
      for (const representation of set.representations.filter(({ kind }) => kind === 'text')) {
        const facts = factsOf(set);
        const summary = [formatOf(representation), facts.language, facts.role, set.label].filter(Boolean).join(', ');
        seen.set(summary, (seen.get(summary) ?? 0) + 1);
        const key = `${seen.get(summary) ?? 0} ${summary}`;
        const track = tracks.get(key) ?? { select: String(tracks.size + 1), summary, ...facts, appearances: [] };
        track.appearances.push({ period, set, representation });
        tracks.set(key, track);
      }
    }
  }
  return [...tracks.values()];
}

function factsOf(set: AdaptationSet): Pick<ManifestTrack, 'language' | 'role' | 'label' | 'identity'> {
  const language = set.language === undefined ? undefined : canonicalLanguage(set.language);
  const role = signalledRole(set);
  const name = set.track?.split('/').slice(2).join('/') ?? set.label;
  // A name that was made from the language must not outlive a change of language.
  const isMadeUp = set.track !== undefined && language && role && name === defaultMenuName({ language, role });
  return { language, role, label: isMadeUp ? undefined : name, identity: set.track };
}

/** The track that is meant where `select` is no track's number: by Representation id, by language, or by there being one. */
export function trackMeant(tracks: readonly ManifestTrack[], select: string | undefined): ManifestTrack | undefined {
  if (tracks.some((track) => track.select === select)) return undefined;
  const only = (found: readonly ManifestTrack[]): ManifestTrack | undefined => {
    const [first] = found;
    return found.every((each) => each === first || (each.identity && each.identity === first?.identity))
      ? first
      : undefined;
  };
  if (select === undefined) return only(tracks);
  const language = canonicalLanguage(select);
  return (
    only(tracks.filter(({ appearances }) => appearances.some(({ representation }) => representation.id === select))) ??
    only(tracks.filter((track) => language !== undefined && track.language === language))
  );
}
