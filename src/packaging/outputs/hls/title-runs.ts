import { TS_CLOCK } from '../../../containers/ts/clock.js';
import type { MediaPlaylist, Period } from '../../../manifests/hls/media-playlist.js';
import { endingAt, measurePeriod, resumes, statedStretch, type Stretch } from '../../../manifests/hls/period-clock.js';
import { TimestampReader } from '../../../manifests/hls/timestamps.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { add, fromTicks, ZERO } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import { advertsByClock, warnOfAdverts } from '../attach/adverts.js';
import type { HlsOptions } from '../hls-options.js';
import { skippedPositions } from '../attach/skipped-periods.js';
import type { TextRun } from './text-runs.js';

export interface TitleRun extends TextRun {
  /** Its period's position in the playlist, from 0. */
  readonly position: number;
  readonly stretch: Stretch;
}

export interface TitleRuns {
  readonly runs: readonly TitleRun[];
  /** The edges of the runs that are programme time, end to end. */
  readonly plan: SegmentPlan;
}

/** A period's segments that are on one clock. */
interface Part extends Pick<TitleRun, 'position' | 'filler' | 'stretch'> {
  readonly period: Period;
}

/** The name, for `skipPeriods`, of every period that EXT-X-CUE-OUT marks as a break. */
const CUE_OUT = 'cue-out';

/** Lays the programme over the video's periods, cut where the video is cut. `diagnostics` is about its playlist. */
export async function readTitleRuns(
  video: MediaPlaylist,
  { skipPeriods, firstPts }: HlsOptions,
  diagnostics: Diagnostics,
): Promise<TitleRuns> {
  const periods = video.periods.filter(({ segments }) => segments.some(({ duration }) => duration > 0));
  const names = video.periods.map(({ cueOut }, position) => (cueOut ? CUE_OUT : `#${position + 1}`));
  const skipped = skippedPositions(names, skipPeriods ?? [], 'hls-period-not-found');
  const positions = new Map(video.periods.map((period, position) => [period, position]));
  const content = periods.filter((period) => !skipped.has(positions.get(period) ?? 0));
  if (content.length === 0) throw new CuepackError('hls-no-programme', 'no segment is left to carry the text');
  if (firstPts && firstPts.length !== content.length) {
    const message = `firstPts has ${firstPts.length} values; give one for each of the ${content.length} periods that are programme time`;
    throw new CuepackError('job-invalid', message);
  }

  const reader = new TimestampReader(video.source);
  const parts: Part[] = [];
  let done = 0;
  for (const period of periods) {
    const position = positions.get(period) ?? 0;
    const filler = skipped.has(position);
    // A filler shows nothing, so its clock does not matter, and an advert's server is not asked for it.
    const given = filler ? 0 : firstPts?.[done++];
    const stretches = given === undefined ? await measure(period, reader, diagnostics) : [statedStretch(period, given)];
    for (const stretch of stretches) parts.push({ period, position, filler, stretch });
  }
  const shown = parts.filter(({ filler }) => !filler);
  warnOfBreaks(shown, names, diagnostics);

  const runs: TitleRun[] = [];
  let [elapsed, next] = [0, 0];
  for (const { period, position, filler, stretch: own } of parts) {
    const stretch = filler ? own : endingAt(own, shown[++next]?.stretch);
    const run = { ...cut(stretch, filler ? 0 : elapsed), sequence: period.sequence, position, filler, stretch };
    if (run.listed.length === 0) continue;
    runs.push(run);
    if (!filler) elapsed += stretch.ends.at(-1) ?? 0;
  }
  if (fromTicks(elapsed, TS_CLOCK) > LONGEST_PROGRAMME) {
    throw new CuepackError('limit-duration', `the title is past the limit of ${LIMITS.programmeHours} hours`);
  }
  const edges = runs.flatMap(({ filler, plan }) => (filler ? [] : plan.edges.slice(1)));
  return { runs, plan: { edges: [ZERO, ...edges], timescale: TS_CLOCK } };
}

function warnOfBreaks(shown: readonly Part[], names: readonly string[], diagnostics: Diagnostics): void {
  const byClock = advertsByClock(shown, {
    length: ({ stretch }) => fromTicks(stretch.ends.at(-1) ?? 0, TS_CLOCK),
    resumes: (before, after) => resumes(before.stretch, after.stretch),
  });
  const isWhole = ({ stretch, period }: Part): boolean => stretch.segments.length === period.segments.length;
  const adverts = shown
    .filter((part) => part.period.cueOut || (byClock.has(part) && isWhole(part)))
    .map(({ period, position }) => ({ name: names[position] ?? '', line: period.segments[0]?.line }));
  warnOfAdverts('hls-break-not-skipped', adverts, diagnostics);
  const mixed = shown.find(({ period }) => period.firstInBreak && !period.cueOut);
  if (!mixed) return;
  const message = `this break does not begin and end at discontinuities, so ${CUE_OUT} cannot skip it; it counts as programme time, which the subtitles must allow for`;
  diagnostics.warn('hls-break-not-skipped', message, { line: mixed.period.firstInBreak?.line });
}

/** Any guess at a timestamp would put every cue at the wrong time, so the job fails instead. */
async function measure(period: Period, reader: TimestampReader, diagnostics: Diagnostics): Promise<Stretch[]> {
  try {
    return await measurePeriod(period, reader, diagnostics);
  } catch (error) {
    if (!(error instanceof CuepackError) || error.retryable) throw error;
    const { code, input, line, offset } = error;
    const message = `${error.message}; text is timed by the video's first timestamp, which --first-pts can give`;
    throw new CuepackError(code, message, { input, line, offset, cause: error });
  }
}

/** A segment of no length joins the one after it. */
function cut({ segments, ends, timestamp }: Stretch, origin: number): Pick<TextRun, 'plan' | 'listed' | 'timestamp'> {
  const ticks = [origin];
  const listed: TextRun['listed'][number][] = [];
  let owed = ZERO;
  for (const [index, { duration, dateTime }] of segments.entries()) {
    const end = origin + (ends[index] ?? 0);
    owed = add(owed, duration);
    if (end <= (ticks.at(-1) ?? 0)) continue;
    ticks.push(end);
    listed.push({ duration: owed, dateTime });
    owed = ZERO;
  }
  return { plan: { edges: ticks.map((tick) => fromTicks(tick, TS_CLOCK)), timescale: TS_CLOCK }, listed, timestamp };
}
