import { checkIndexRange, checkSegments } from '../../../checks/dash/segments.js';
import { checkAgreement, checkSignalling } from '../../../checks/dash/signalling.js';
import { checkTextTrack } from '../../../checks/mp4/check-track.js';
import type { ReadContext } from '../../../formats/format.js';
import type { Period, Representation } from '../../../manifests/dash/read.js';
import { listSegments } from '../../../manifests/dash/segments.js';
import type { Finding } from '../../../model/finding.js';
import { add, fromTicks, later, MILLISECOND, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { ContainerCheck } from '../container.js';
import { Survey } from '../segmented/survey.js';
import { hasSignalledCaptions, listCaptions } from './captions.js';
import { loadTrack, type LoadedAppearance } from './load-track.js';
import { listTracks } from './tracks.js';
import type { Presentation } from './windows.js';

const SEGMENTS_CLAUSE = 'ISO/IEC 23009-1, 5.3.9';

/** Checks the signalling, every text segment against what the manifest says of it, and that the media is there. */
export async function checkMpd(presentation: Presentation, context: ReadContext): Promise<ContainerCheck> {
  const { mpd } = presentation;
  const survey = new Survey(context, { code: 'dash-segment-missing', clause: SEGMENTS_CLAUSE });
  const { reading, tracks } = survey;
  survey.add(checkSignalling(mpd));

  for (const track of listTracks(mpd)) {
    await survey.attempt(track.select, async () => {
      const loaded = await loadTrack(presentation, track, reading);
      for (const appearance of loaded.appearances) {
        const found = await checkAppearance(presentation, appearance);
        survey.add(found, track.select);
      }
      const subtitles = await loaded.decode();
      tracks.push({ id: track.select, subtitles, plan: planOf(loaded.appearances, subtitles.end ?? ZERO) });
    });
  }
  for (const period of mpd.periods) {
    const media = period.sets.flatMap(({ representations }) => representations).filter(({ kind }) => kind !== 'text');
    for (const each of media) await survey.attempt(undefined, () => openEnds(presentation, period, each));
  }
  await survey.attempt(undefined, async () => {
    const channels = hasSignalledCaptions(mpd) ? await listCaptions(presentation, reading) : [];
    for (const channel of channels) tracks.push({ id: channel.select, subtitles: channel.read() });
  });

  return survey.finish();
}

async function checkAppearance({ source, mpd }: Presentation, appearance: LoadedAppearance): Promise<Finding[]> {
  const { files, mp4, period, set, representation, window } = appearance;
  const { segments } = files;
  const { line } = representation.element;
  const missing = files.describeMissing();
  const [firstMissing = 0] = files.missing;
  const facts = {
    mpd,
    period,
    representation,
    segments,
    window,
    track: mp4?.track,
    runs: mp4?.runs ?? [],
    missing: files.missing,
  };
  const structure = mp4 ? checkTextTrack(mp4.track, mp4.runs, segments.index) : [];
  return [
    ...(missing === undefined
      ? []
      : [
          {
            code: 'dash-segment-missing',
            severity: 'error',
            message: missing,
            clause: SEGMENTS_CLAUSE,
            line,
            segment: firstMissing + 1,
          } as const,
        ]),
    ...checkSegments(facts),
    ...(await checkIndexRange(source, representation, segments)),
    ...(mp4 ? checkAgreement(set, representation, mp4.track) : []),
    // A missing segment has been reported as that, and need not be again as a gap.
    ...structure.filter(({ code }) => missing === undefined || code !== 'mp4-gap'),
  ];
}

/** Video and audio are not cuepack's to judge, but their first and last files show whether the manifest fits them. */
async function openEnds({ source }: Presentation, period: Period, representation: Representation): Promise<void> {
  const segments = await listSegments(source, period, representation);
  const ends = segments.count > 0 ? [segments.part(0), segments.part(segments.count - 1)] : [];
  const parts = segments.init ? [segments.init, ...ends] : ends;
  for (const reference of new Set(parts.map((part) => part.reference))) await source.follow(reference);
}

function planOf(appearances: readonly LoadedAppearance[], end: Flicks): SegmentPlan | undefined {
  if (end <= 0 || appearances.every(({ files }) => files.segments.form === 'whole')) return undefined;
  const edges = [ZERO];
  let timescale = 1000;
  for (const { files, window } of appearances) {
    timescale = Math.max(timescale, files.segments.timescale);
    for (const { start } of files.segments.spans) {
      const edge = later(add(fromTicks(start, files.segments.timescale), window.shift), window.start);
      const isInside = edge < end - MILLISECOND && (!window.isFollowed || edge < window.end);
      if (isInside && edge >= (edges.at(-1) ?? ZERO) + MILLISECOND) edges.push(edge);
    }
  }
  return { edges: [...edges, end], timescale };
}
