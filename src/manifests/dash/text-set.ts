import { claimName, trackIdentity, type Identified } from '../menu-names.js';
import { accessAttributes, addressingElements, type Addressing, type Surroundings } from './addressing.js';
import { element, type Markup } from './markup.js';
import { signalRole } from './roles.js';

/** Marks the sets that cuepack wrote; the value is the track's identity. Players ignore it. */
export const TRACK_SCHEME = 'urn:cuepack:track';

/** One track in one codec. */
export interface TextSet extends Identified {
  readonly default: boolean;
  /** The codec's short name. */
  readonly codec: string;
  readonly representationId: string;
  readonly mimeType: string;
  readonly codecs?: string;
  readonly bandwidth: number;
  /** One for each period that carries text. */
  readonly periods: readonly Addressing[];
}

/** Distinct Labels, given those that are taken. A track's first codec has the plain name; the others add theirs. */
export function labelSets(sets: readonly TextSet[], taken = new Set<string>()): { set: TextSet; label: string }[] {
  const plain = new Map<string, string>();
  return sets.map((set) => {
    const first = plain.get(trackIdentity(set));
    const label = claimName(first === undefined ? set.name : `${first} (${set.codec})`, taken);
    if (first === undefined) plain.set(trackIdentity(set), label);
    return { set, label };
  });
}

export interface SetPlace extends Surroundings {
  readonly id: number;
  readonly label: string;
  /** Which of the set's `periods` to write. */
  readonly period: number;
}

export function textSetElement(set: TextSet, place: SetPlace): Markup {
  const addressing = set.periods[place.period];
  if (!addressing) throw new Error(`${set.representationId} was not written for period ${place.period}`);
  const { accessibility, roles } = signalRole(set.role, set.default);
  const { mimeType, codecs, language: lang } = set;
  const attributes = { id: place.id, contentType: 'text', mimeType, lang, ...accessAttributes(addressing) };
  return element('AdaptationSet', attributes, [
    element('SupplementalProperty', { schemeIdUri: TRACK_SCHEME, value: trackIdentity(set) }),
    element('Label', {}, place.label),
    ...accessibility.map((descriptor) => element('Accessibility', { ...descriptor })),
    ...roles.map((descriptor) => element('Role', { ...descriptor })),
    element(
      'Representation',
      { id: set.representationId, codecs, bandwidth: set.bandwidth },
      addressingElements(addressing, place),
    ),
  ]);
}
