import { checkIndexRange, checkSegments } from '../../../checks/dash/segments.js';
import { checkAgreement, checkSignalling } from '../../../checks/dash/signalling.js';
import { checkTextTrack, findingOfWarning } from '../../../checks/mp4/check-track.js';
import type { ReadContext } from '../../../formats/format.js';
import type { Period, Representation } from '../../../manifests/dash/read.js';
import { listSegments } from '../../../manifests/dash/segments.js';
import { CuepackError, Diagnostics } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import { add, fromTicks, later, MILLISECOND, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { hasSignalledCaptions, listCaptions } from './captions.js';
import { loadTrack, type LoadedAppearance } from './load-track.js';
import { isNotFound } from './parts.js';
import { listTracks } from './tracks.js';
import type { Presentation } from './windows.js';

const SEGMENTS_CLAUSE = 'ISO/IEC 23009-1, 5.3.9';

/** Checks the signalling, every text segment against what the manifest says of it, and that the media is there. */
export async function checkMpd(presentation: Presentation, context: ReadContext): Promise<ContainerCheck> {
  const { mpd } = presentation;
  const reading = { ...context, diagnostics: new Diagnostics(context.diagnostics.input) };
  const findings: Finding[][] = [checkSignalling(mpd)];
  const tracks: TrackToCheck[] = [];
  const attempt = async (track: string | undefined, work: () => Promise<void>): Promise<void> => {
    try {
      await work();
    } catch (error) {
      findings.push([{ ...findingOfError(error), track }]);
    }
  };

  for (const track of listTracks(mpd)) {
    await attempt(track.select, async () => {
      const loaded = await loadTrack(presentation, track, reading);
      for (const appearance of loaded.appearances) {
        const found = await checkAppearance(presentation, appearance);
        findings.push(found.map((finding) => ({ ...finding, track: track.select })));
      }
      const subtitles = await loaded.decode();
      tracks.push({ id: track.select, subtitles, plan: planOf(loaded.appearances, subtitles.end ?? ZERO) });
    });
  }
  for (const period of mpd.periods) {
    const media = period.sets.flatMap(({ representations }) => representations).filter(({ kind }) => kind !== 'text');
    for (const each of media) await attempt(undefined, () => openEnds(presentation, period, each));
  }
  await attempt(undefined, async () => {
    const channels = hasSignalledCaptions(mpd) ? await listCaptions(presentation, reading) : [];
    for (const channel of channels) tracks.push({ id: channel.select, subtitles: channel.read() });
  });

  for (const warning of reading.diagnostics.warnings) {
    const finding = findingOfWarning(warning);
    if (finding) findings.push([finding]);
    else context.diagnostics.warn(warning.code, warning.message, warning);
  }
  return { findings: findings.flat(), tracks };
}

/** A fault that might pass, such as a server's, says nothing about the title. */
function findingOfError(error: unknown): Finding {
  if (!(error instanceof CuepackError) || error.retryable) throw error;
  const { input, line, offset } = error;
  const place = { ...(input !== undefined && { input }), line, offset, clause: SEGMENTS_CLAUSE };
  if (isNotFound(error)) {
    return {
      code: 'dash-segment-missing',
      severity: 'error',
      message: 'the manifest lists this file, and it is not there',
      ...place,
    };
  }
  const { code, message } = error as CuepackError;
  return {
    code,
    message,
    severity: code === 'codec-unsupported' || code === 'mp4-encrypted' ? 'warning' : 'error',
    ...place,
  };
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
