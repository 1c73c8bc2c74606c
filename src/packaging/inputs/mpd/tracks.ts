import { canonicalLanguage } from '../../../formats/language-codes.js';
import type { AdaptationSet, Mpd, Period, Representation } from '../../../manifests/dash/read.js';
import { signalledRole } from '../../../manifests/dash/roles.js';
import { labelOf } from '../../../manifests/menu-names.js';
import type { ListedTrack } from '../segmented/listed-tracks.js';

/** A track's part in one period. */
export interface Appearance {
  readonly period: Period;
  readonly set: AdaptationSet;
  readonly representation: Representation;
}

/** A text track, followed through the periods. */
export interface ManifestTrack extends ListedTrack {
  readonly appearances: readonly Appearance[];
}

export const isInMp4 = ({ mimeType }: Representation): boolean => mimeType?.endsWith('/mp4') ?? false;

export const formatOf = (representation: Representation): string =>
  (isInMp4(representation) ? representation.codecs?.slice(0, 4) : undefined) ?? representation.mimeType ?? 'text';

/** Ids need not last from period to period, so tracks are matched as players match them: by what a viewer would see. */
export function listTracks({ periods }: Mpd): ManifestTrack[] {
  const tracks = new Map<string, ManifestTrack & { names: string[]; appearances: Appearance[] }>();
  for (const period of periods) {
    const seen = new Map<string, number>();
    for (const set of period.sets) {
      for (const representation of set.representations.filter(({ kind }) => kind === 'text')) {
        const facts = factsOf(set);
        const summary = [formatOf(representation), facts.language, facts.role, set.label].filter(Boolean).join(', ');
        seen.set(summary, (seen.get(summary) ?? 0) + 1);
        const key = `${seen.get(summary) ?? 0} ${summary}`;
        const track = tracks.get(key) ?? {
          select: String(tracks.size + 1),
          summary,
          ...facts,
          names: [],
          appearances: [],
        };
        track.names.push(representation.id);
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
  return { language, role, label: labelOf({ language, role }, set.label, set.track), identity: set.track };
}
