import { readWhole, type ByteSource } from '../../../bytes/source.js';
import { attachedSets, attachSets, isSameTitle } from '../../../manifests/dash/attach.js';
import { readMpd, refuseLive, type Mpd, type Period } from '../../../manifests/dash/read.js';
import { climbFrom, relocate } from '../../../manifests/dash/relocate.js';
import { trackIdentity } from '../../../manifests/menu-names.js';
import { folderOf, isRelative, joinReferences, relativeFolder, withoutSecrets } from '../../../manifests/references.js';
import { blaming, type Diagnostics } from '../../../model/diagnostics.js';
import { fromSeconds, toSeconds, ZERO } from '../../../model/time.js';
import { planEnd } from '../../plan.js';
import type { DashOptions } from '../dash-options.js';
import { latestManifest, type ManifestKind } from '../attach/latest-manifest.js';
import type { Output, OutputSetting } from '../output.js';
import { textFolders } from '../folders/text-folders.js';
import { asFolder, placeTitle, type TitlePlace } from '../attach/title-place.js';
import { keysIn, nameAttachedTracks, type Mention } from '../folders/track-keys.js';
import { warnOfProfile } from './profile.js';
import { reportSets, writeTextSets, type WrittenSet } from './text-sets.js';
import { readTitleTimeline, type TitleTimeline } from './title-timeline.js';

interface Title {
  readonly manifest: ByteSource;
  readonly place: TitlePlace;
  /** The manifest as it reads in the output folder, before the text is added. */
  readonly mpd: Mpd;
  readonly timeline: TitleTimeline;
  readonly diagnostics: Diagnostics;
}

const MPD: ManifestKind<Mpd> = {
  read: readMpd,
  isSameTitle,
  attachedTracks: (mpd) => attachedSets(mpd).map(({ track }) => track),
};

/** Adds text to an existing presentation. */
export async function openAttached(location: string, options: DashOptions, setting: OutputSetting): Promise<Output> {
  const manifest = await setting.sources.open(location);
  const title = await blaming(manifest.name, () => readTitle(location, manifest, options, setting));
  const { place, mpd, timeline } = title;
  const content = timeline.positions.flatMap((position) => mpd.periods[position] ?? []);
  const ways = new Map(content.map((period) => [period.base, wayToOutput(period, title, options)]));
  return {
    // The text covers the whole title, whatever the job's duration: a player may end playback where a track ends.
    programme: { duration: planEnd(timeline.plan), plan: timeline.plan },
    async write(work) {
      const tracks = nameAttachedTracks(work.tracks, mentionedKeys(mpd));
      const { codecs } = options;
      const folders = await textFolders(setting, 'dash', { codecs, attachedTo: place.fileName });
      const sets = await writeTextSets(setting, timeline, { tracks, codecs, folders }, work.progress);
      warnOfDroppedCodecs(title, sets);
      const attachment = { sets, periods: timeline.positions, toOutput: ({ base }: Period) => ways.get(base) ?? '' };
      const entry = { type: 'dash', path: place.fileName, layout: options.layout, attached: true };
      return {
        entries: [{ ...entry, periods: reportPeriods(title), sets: reportSets(sets) }],
        publish: () =>
          setting.sink.update(place.fileName, (current) =>
            attachSets(latestManifest(MPD, { ...title, read: mpd }, current), attachment, title.diagnostics),
          ),
      };
    },
  };
}

async function readTitle(
  location: string,
  manifest: ByteSource,
  { layout, skipPeriods = [], textBaseUrl, titleBaseUrl }: DashOptions,
  setting: OutputSetting,
): Promise<Title> {
  const diagnostics = setting.diagnostics.about(manifest.name);
  const original = readMpd(await readWhole(manifest));
  refuseLive(original);
  const segmentDuration = fromSeconds(setting.job.segmentDuration);
  const timeline = await readTitleTimeline(manifest, original, { layout, skipPeriods, segmentDuration, diagnostics });
  warnOfProfile(original, layout, diagnostics);
  if (layout === 'sidecar' && timeline.positions.some((position) => position > 0)) {
    const message =
      "a sidecar counts from its period's start, as the standard says, but dash.js shows it at the wrong time in any period but the first; prefer another layout";
    diagnostics.warn('dash-sidecar-periods', message);
  }
  const place = placeTitle({ location, manifest, extension: '.mpd', titleBaseUrl }, setting);
  const relativeText = new Set(isRelative(textBaseUrl ?? '') ? timeline.positions : []);
  const mpd = place.home === '' ? original : readMpd(relocate(original, place.home, relativeText, diagnostics));
  return { manifest, place, mpd, timeline, diagnostics };
}

function wayToOutput({ base }: Period, { manifest, place, diagnostics }: Title, { textBaseUrl }: DashOptions): string {
  const text = textBaseUrl === undefined ? '' : asFolder(textBaseUrl);
  if (!isRelative(text)) return text;
  const folder = folderOf(manifest.url);
  const isNear = place.inPlace && isRelative(base);
  const climb =
    climbFrom(base) ?? (isNear ? relativeFolder(folderOf(joinReferences(folder, base)), folder) : undefined);
  if (climb !== undefined) return joinReferences(climb, text);
  const expected = joinReferences(folderOf(withoutSecrets(base)), `${text}text/`);
  const message = `the title's BaseURL applies to the text too, so players will look for the text folder at ${expected}; publish it there, or give textBaseUrl`;
  diagnostics.once('dash-text-under-base-url', message);
  return text;
}

/** Each name that a set has in a path below `text/` or in an id like ours. */
function* mentionedKeys(mpd: Mpd): Generator<Mention> {
  for (const { element, track, representations } of mpd.periods.flatMap(({ sets }) => sets)) {
    const ids = representations.map(({ id }) => id);
    const places = [mpd.text.slice(element.start, element.end), ...representations.map(({ base }) => base)].join(' ');
    const keys = [
      ...keysIn(places),
      ...ids.flatMap((id) => /^text-(.+)-\w{4}$/.exec(id)?.[1] ?? []),
      // A template can make a folder of an id.
      ...(places.includes('$RepresentationID$') ? ids.map((id) => id.replace(/^text\/|\/.*/g, '')) : []),
    ];
    for (const key of keys) yield [key, track];
  }
}

/** Keeping them would leave the old words in one codec beside the new ones in another. */
function warnOfDroppedCodecs({ mpd, diagnostics }: Title, sets: readonly WrittenSet[]): void {
  for (const { track, representations } of attachedSets(mpd)) {
    const successors = sets.filter((set) => trackIdentity(set) === track);
    const codec = representations[0]?.id.slice(-4);
    if (successors.length === 0 || successors.some((set) => set.codec === codec)) continue;
    diagnostics.once(
      'dash-codec-dropped',
      `the track ${track} is replaced, and this job does not write its ${codec ?? ''} form`,
    );
  }
}

/** Which stretch of the programme each period shows. */
function reportPeriods({ mpd, timeline: { plan, periods, positions } }: Title): object[] {
  const seconds = (edge: number): number => toSeconds(plan.edges[edge] ?? ZERO);
  return periods.map(({ first, last }, index) => ({
    period: mpd.periods[positions[index] ?? 0]?.name,
    start: seconds(first),
    end: seconds(last),
  }));
}
