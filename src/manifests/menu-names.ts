import type { Role, TextTrack } from '../model/track.js';

export type Nameable = Pick<TextTrack, 'language' | 'role' | 'label'>;

const ROLE_SUFFIXES: Record<Role, string> = { subtitle: '', caption: ' (CC)', forced: ' (forced)' };

/** The name of a track without a label: its language as the speakers call it, then its role. */
export function defaultMenuName({ language, role }: Nameable): string {
  return ownName(language) + ROLE_SUFFIXES[role];
}

function ownName(language: string): string {
  if (language === 'und') return 'Subtitles';
  try {
    // English stands behind the language itself, so that the machine's locale never has a say.
    const name = new Intl.DisplayNames([language, 'en'], { type: 'language', fallback: 'none' }).of(language);
    return (
      name?.replace(/^\p{Ll}/u, (first) => (/\p{Script=Georgian}/u.test(first) ? first : first.toUpperCase())) ??
      language
    );
  } catch {
    // Intl takes only Unicode's subset of BCP 47: no extensions here, and no private-use tags.
    return language;
  }
}

/** `name`, or the first of `name 2`, `name 3` … that is free. The result is added to `taken`. */
export function claimName(name: string, taken: Set<string>): string {
  let free = name;
  for (let count = 2; taken.has(free); count++) free = `${name} ${count}`;
  taken.add(free);
  return free;
}

/** Each of a job's tracks with its name in a player's menu. No two are alike, and given labels are served first. */
export function withMenuNames<T extends { readonly track: Nameable }>(items: readonly T[]): [T, string][] {
  const taken = new Set<string>();
  const labels = items.map(({ track }) => (track.label === undefined ? undefined : claimName(track.label, taken)));
  return items.map((item, index) => [item, labels[index] ?? claimName(defaultMenuName(item.track), taken)]);
}
