import type { Role, TextTrack } from '../model/track.js';

export type Nameable = Pick<TextTrack, 'language' | 'role' | 'label'>;

const ROLE_SUFFIXES: Record<Role, string> = { subtitle: '', caption: ' (CC)', forced: ' (forced)' };

/** As Intl has them. Its first use takes a tenth of a film's whole job. */
// prettier-ignore
const COMMON_NAMES = new Map(Object.entries({
  und: 'Subtitles', ar: 'العربية', bg: 'Български', cs: 'Čeština', da: 'Dansk', de: 'Deutsch', el: 'Ελληνικά',
  en: 'English', es: 'Español', fi: 'Suomi', fr: 'Français', he: 'עברית', hi: 'हिन्दी', hr: 'Hrvatski',
  hu: 'Magyar', it: 'Italiano', ja: '日本語', ko: '한국어', nl: 'Nederlands', pl: 'Polski', pt: 'Português',
  ro: 'Română', ru: 'Русский', sk: 'Slovenčina', sv: 'Svenska', th: 'ไทย', tr: 'Türkçe', uk: 'Українська',
  vi: 'Tiếng Việt', zh: '中文',
}));

/** The name of a track without a label: its language as the speakers call it, then its role. */
export function defaultMenuName({ language, role }: Nameable): string {
  return ownName(language) + ROLE_SUFFIXES[role];
}

function ownName(language: string): string {
  const common = COMMON_NAMES.get(language);
  if (common !== undefined) return common;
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

export interface Identified extends Pick<TextTrack, 'language' | 'role'> {
  /** The track's menu name, before it is made distinct from the others of a manifest. */
  readonly name: string;
}

/** What makes two jobs' tracks the same track. */
export const trackIdentity = ({ language, role, name }: Identified): string => `${language}/${role}/${name}`;

/** A track's label, from its name in a manifest. A name that was made from the language must not outlive a change of language. */
export function labelOf({ language, role }: Partial<Nameable>, name?: string, identity?: string): string | undefined {
  if (identity === undefined) return name;
  const given = identity.split('/').slice(2).join('/');
  return language && role && given === defaultMenuName({ language, role }) ? undefined : given;
}
