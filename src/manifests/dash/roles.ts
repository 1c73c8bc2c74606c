import { ROLE_SCHEME, ROLE_VALUES } from '../../containers/mp4/kind.js';
import type { Role } from '../../model/track.js';

export interface Descriptor {
  readonly schemeIdUri: string;
  readonly value: string;
}

export interface RoleSignals {
  readonly accessibility: readonly Descriptor[];
  readonly roles: readonly Descriptor[];
}

const dashRole = (value: string): Descriptor => ({ schemeIdUri: ROLE_SCHEME, value });
/** What DVB-DASH receivers look for (ETSI TS 103 285, 7.1.2). */
const HARD_OF_HEARING: Descriptor = { schemeIdUri: 'urn:tva:metadata:cs:AudioPurposeCS:2007', value: '2' };

/** The descriptors for a role (ISO/IEC 23009-1, 5.8.5.5). The kind of text comes first, where dash.js looks for it. */
export const signalRole = (role: Role, isDefault: boolean): RoleSignals => ({
  accessibility: role === 'caption' ? [dashRole('caption'), HARD_OF_HEARING] : [],
  roles: [dashRole(ROLE_VALUES[role]), ...(isDefault ? [dashRole('main')] : [])],
});

/** The role that a set's descriptors state, if they state one. */
export function signalledRole({ accessibility, roles }: RoleSignals): Role | undefined {
  const all = [...accessibility, ...roles];
  const has = ({ schemeIdUri, value }: Descriptor): boolean =>
    all.some((each) => each.schemeIdUri === schemeIdUri && each.value === value);
  if (has(dashRole('forced-subtitle')) || has(dashRole('forced_subtitle'))) return 'forced';
  if (has(dashRole('caption')) || has(HARD_OF_HEARING)) return 'caption';
  return has(dashRole('subtitle')) ? 'subtitle' : undefined;
}
