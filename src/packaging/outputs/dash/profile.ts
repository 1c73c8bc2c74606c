import { attribute } from '../../../formats/xml/tree.js';
import { leadingTrack } from '../../../manifests/dash/period-clock.js';
import type { Mpd } from '../../../manifests/dash/read.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Layout } from '../manifest-options.js';

/** What each of the two usual profiles allows (ISO/IEC 23009-1, 8.3 and 8.4). Sidecars are customary beside both. */
const PROFILES = [
  { name: 'on-demand', addressing: 'SegmentBase', fitting: 'single-file', unfit: ['timeline', 'number'] },
  { name: 'live', addressing: 'SegmentTemplate', fitting: 'timeline', unfit: ['single-file'] },
];

/** A client may ignore a set that is outside the manifest's profiles. One that plays media outside them does not. */
export function warnOfProfile({ root, periods }: Mpd, layout: Layout, diagnostics: Diagnostics): void {
  const listed = (attribute(root, 'profiles') ?? '').matchAll(/[:-](on-demand|live|main|full):/g);
  const [name, ...others] = new Set(Array.from(listed, (match) => match[1]));
  const profile = others.length === 0 ? PROFILES.find((each) => each.name === name) : undefined;
  if (!profile?.unfit.includes(layout)) return;
  const addressings = periods.flatMap((period) => leadingTrack(period)?.segmentInformation[0]?.name ?? []);
  if (addressings.some((addressing) => addressing !== profile.addressing)) return;
  const message = `the title's ${profile.name} profile does not allow the ${layout} layout, so a strict client may ignore the text; --layout ${profile.fitting} fits it`;
  diagnostics.warn('dash-outside-profile', message, { line: root.line });
}
