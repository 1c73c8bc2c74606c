import type { ReadContext } from '../../../formats/format.js';
import { attribute } from '../../../formats/xml/tree.js';
import type { AdaptationSet, Period, Representation } from '../../../manifests/dash/read.js';
import { listSegments } from '../../../manifests/dash/segments.js';
import { withoutSecrets } from '../../../manifests/references.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { toSeconds, type Flicks } from '../../../model/time.js';
import { summarise } from '../cue-summary.js';
import type { Description } from '../container.js';
import { unlessUnreadable } from '../segmented/survey.js';
import { hasSignalledCaptions, listCaptions, signalledChannels } from './captions.js';
import { loadTrack, warnOfMissing } from './load-track.js';
import { formatOf, listTracks, type ManifestTrack } from './tracks.js';
import type { Presentation } from './windows.js';

/** The periods, sets and segments of a manifest, and the cues of each of its text tracks and caption channels. */
export async function inspectMpd(presentation: Presentation, context: ReadContext): Promise<Description> {
  const { mpd } = presentation;
  const { diagnostics } = context;
  const periods: Description[] = [];
  for (const period of mpd.periods) {
    const sets: Description[] = [];
    for (const set of period.sets) sets.push(await describeSet(presentation, period, set, diagnostics));
    const times = { start: seconds(period.start), duration: seconds(period.duration) };
    periods.push({ id: period.name, ...times, ...(period.remote && { remote: true }), adaptationSets: sets });
  }

  const found = listTracks(mpd);
  const tracks: Description[] = [];
  for (const track of found) tracks.push(await describeTrack(presentation, track, context));
  const listing = hasSignalledCaptions(mpd) ? listCaptions(presentation, context) : Promise.resolve([]);
  const channels = (await unlessUnreadable(listing, 'captions', diagnostics)) ?? [];
  const captions = channels.map((channel) => ({ select: channel.select, cues: channel.read().cues.map(summarise) }));
  return {
    format: 'mpd',
    type: mpd.live ? 'dynamic' : 'static',
    profiles: attribute(mpd.root, 'profiles'),
    duration: seconds(mpd.duration),
    selectable: [...found, ...channels].map(({ select, summary }) => ({ select, summary })),
    periods,
    tracks,
    ...(captions.length > 0 && { captions }),
  };
}

const seconds = (time?: Flicks): number | undefined => (time === undefined ? undefined : toSeconds(time));

async function describeSet(
  presentation: Presentation,
  period: Period,
  set: AdaptationSet,
  diagnostics: Diagnostics,
): Promise<Description> {
  const representations: Description[] = [];
  for (const each of set.representations) {
    const { id, mimeType, codecs, element } = each;
    const bandwidth = Number(attribute(element, 'bandwidth')) || undefined;
    const segments = await unlessUnreadable(
      describeSegments(presentation, period, each),
      `representation ${id}`,
      diagnostics,
    );
    representations.push({ id, mimeType, codecs, bandwidth, segments });
  }
  const channels = Array.from(signalledChannels(set), ([select, language]) => ({ select, language }));
  return {
    id: attribute(set.element, 'id'),
    contentType: set.kind,
    language: set.language,
    label: set.label,
    ...(set.roles.length > 0 && { roles: set.roles.map(({ value }) => value) }),
    ...(channels.length > 0 && { captionChannels: channels }),
    representations,
  };
}

async function describeSegments({ source }: Presentation, period: Period, track: Representation): Promise<Description> {
  const segments = await listSegments(source, period, track);
  const { form, count, timescale, offset, init, spans } = segments;
  const [first, last] = [spans[0], spans.at(-1)];
  return {
    addressing: form,
    count,
    timescale,
    // As text, since a live clock is past what a JSON number holds.
    ...(offset !== 0n && { presentationTimeOffset: String(offset) }),
    ...(first && last && { start: first.start / timescale, end: (last.start + last.duration) / timescale }),
    ...(init && { initialization: withoutSecrets(init.reference) }),
    ...(count > 0 && { first: withoutSecrets(segments.part(0).reference) }),
  };
}

async function describeTrack(
  presentation: Presentation,
  track: ManifestTrack,
  context: ReadContext,
): Promise<Description> {
  const { select, language, role, label, appearances } = track;
  const reading = loadTrack(presentation, track, context).then((loaded) => warnOfMissing(loaded, context).decode());
  const subtitles = await unlessUnreadable(reading, `track ${select}`, context.diagnostics);
  const codec = appearances[0] && formatOf(appearances[0].representation);
  const periods = appearances.map(({ period }) => period.name);
  return { select, codec, language, role, label, periods, ...(subtitles && { cues: subtitles.cues.map(summarise) }) };
}
