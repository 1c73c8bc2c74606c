import type { ByteSource } from '../../../bytes/source.js';
import { attribute } from '../../../formats/xml/tree.js';
import { children } from '../../../manifests/dash/attributes.js';
import { endingAt, readPeriodClock, resumes, type PeriodClock } from '../../../manifests/dash/period-clock.js';
import type { Mpd, Period } from '../../../manifests/dash/read.js';
import { impliedCount, refuseTooMany } from '../../../manifests/dash/segments.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { flicks, fromTicks, greatestDivisor, snap, toSeconds, toTicks, type Flicks } from '../../../model/time.js';
import { LONGEST_PROGRAMME } from '../../place-cues.js';
import { advertsByClock, warnOfAdverts } from '../attach/adverts.js';
import type { Layout } from '../manifest-options.js';
import { skippedPositions } from '../attach/skipped-periods.js';
import { warnOfEmptyEdit } from './late-video.js';
import { evenStep, type TextPeriod, type TextTimeline } from './text-timeline.js';

export interface TitleTimeline extends TextTimeline {
  /** Where each of `periods` stands in the manifest. */
  readonly positions: readonly number[];
}

export interface TimelineRequest {
  readonly layout: Layout;
  readonly skipPeriods: readonly string[];
  /** For media that is not cut. */
  readonly segmentDuration: Flicks;
  readonly diagnostics: Diagnostics;
}

interface ContentPeriod {
  readonly period: Period;
  readonly position: number;
  readonly clock: PeriodClock;
}

/** Smooth Streaming's clock is the finest in use; on a finer one, a sample of some minutes would outgrow 32 bits. */
const FINEST_TIMESCALE = 10_000_000;

const ADVERT_ID = /(?<![a-z\d])(?:ads?|advert[a-z]*|(?:pre|mid|post)-?roll)(?![a-z]|\d+[a-z])/i;

/** Lays the programme over the title's periods, end to end, cut where the video is cut. */
export async function readTitleTimeline(
  manifest: ByteSource,
  mpd: Mpd,
  request: TimelineRequest,
): Promise<TitleTimeline> {
  const content = await readContent(manifest, mpd, request);
  warnOfBreaks(content, request.diagnostics);
  const timescale = commonTimescale(content);
  const ticks = [0];
  const periods: TextPeriod[] = [];
  for (const [at, each] of content.entries()) {
    const first = ticks.length - 1;
    const origin = ticks[first] ?? 0;
    const { ends, step } = cut(each, timescale, request);
    refuseTooMany(first + ends.length, each.period.element);
    for (const end of ends) ticks.push(origin + end);
    const { start = Infinity } = each.period;
    const followsBreak = each.position > (content[at - 1]?.position ?? -1) + 1;
    const resumesAt = followsBreak && start <= LONGEST_PROGRAMME ? snap(flicks(start), timescale) : undefined;
    periods.push({ first, last: ticks.length - 1, lead: snap(each.clock.lead, timescale), step, resumesAt });
  }
  const plan = { edges: ticks.map((tick) => fromTicks(tick, timescale)), timescale };
  return { layout: request.layout, plan, periods, positions: content.map(({ position }) => position) };
}

async function readContent(manifest: ByteSource, mpd: Mpd, request: TimelineRequest): Promise<ContentPeriod[]> {
  const skipped = skippedPositions(
    mpd.periods.map(({ name }) => name),
    request.skipPeriods,
    'dash-period-not-found',
  );
  const content: ContentPeriod[] = [];
  let [length, segments] = [0, 0];
  for (const [position, period] of mpd.periods.entries()) {
    if (skipped.has(position) || (period.duration === 0 && !period.remote)) continue;
    refuseUnfit(period, request.layout);
    const clock = await readPeriodClock(manifest, period);
    refuseTooMany((segments += clock.starts.length), period.element);
    if ((length += clock.length) + clock.lead > LONGEST_PROGRAMME) {
      const message = `by period ${period.name} the title is past the limit of ${LIMITS.programmeHours} hours`;
      throw new CuepackError('limit-duration', message, { line: period.element.line });
    }
    await warnOfEmptyEdit(manifest, period, clock.lead, request.diagnostics);
    content.push({ period, position, clock });
  }
  if (content.length === 0) throw new CuepackError('dash-no-programme', 'no period is left to carry the text');
  return content.map((each, at) => ({ ...each, clock: endingAt(each.clock, content[at + 1]?.clock) }));
}

/** Periods of one asset have the same AssetIdentifier (ISO/IEC 23009-1, 5.8.4.10), so one that differs is likely an advert. */
function warnOfBreaks(content: readonly ContentPeriod[], diagnostics: Diagnostics): void {
  const assetOf = ({ period }: ContentPeriod): string =>
    children(period.element, 'AssetIdentifier')
      .flatMap((each) => [attribute(each, 'schemeIdUri'), attribute(each, 'value')])
      .join(' ');
  const main = assetOf(content.reduce((a, b) => (b.clock.length > a.clock.length ? b : a)));
  const isNamed = ({ period }: ContentPeriod): boolean => ADVERT_ID.test(period.id ?? '');
  const namesTell = !content.every(isNamed);
  const byClock = advertsByClock(content, {
    length: ({ clock }) => clock.length,
    resumes: (before, after) => resumes(before.clock, after.clock),
  });
  const adverts = content
    .filter((each) => assetOf(each) !== main || (namesTell && isNamed(each)) || byClock.has(each))
    .map(({ period }) => ({ name: period.name, line: period.element.line }));
  warnOfAdverts('dash-break-not-skipped', adverts, diagnostics);
}

function refuseUnfit({ element, name, remote, sets, segmentInformation }: Period, layout: Layout): void {
  const place = { line: element.line };
  if (remote || sets.every((set) => set.representations.length === 0)) {
    const fault = remote ? 'is fetched from elsewhere (xlink:href)' : 'holds no media';
    const message = `period ${name} ${fault}, so it cannot carry text; if it is not programme time, skip it (--skip-period)`;
    throw new CuepackError('dash-period-unusable', message, place);
  }
  // Every set inherits these, and a player would prefer them to another kind of addressing.
  for (const inherited of segmentInformation) {
    const hasTimeline = inherited.children.some(
      (child) => typeof child !== 'string' && child.name === 'SegmentTimeline',
    );
    const fitting: Layout[] = inherited.name === 'SegmentBase' ? ['single-file'] : ['timeline'];
    if (inherited.name === 'SegmentTemplate' && !hasTimeline) fitting.push('number');
    if (fitting.includes(layout)) continue;
    const message = `period ${name} has a ${inherited.name} of its own, which text in the ${layout} layout would inherit; use ${fitting.join(' or ')}`;
    throw new CuepackError('dash-layout-conflict', message, { line: inherited.line });
  }
}

const leastMultiple = (a: number, b: number): number => (a / greatestDivisor(a, b)) * b;

/** The video's own clock, or the slowest that counts every period's ticks, and milliseconds too if those are finer. */
function commonTimescale(content: readonly ContentPeriod[]): number {
  let common = 1;
  for (const { clock } of content) {
    common = leastMultiple(common, clock.timescale ?? 1);
    if (common > FINEST_TIMESCALE) return 360_000;
  }
  return common < 1000 ? leastMultiple(common, 1000) : common;
}

/** Where a period's segments end, in ticks from its first frame. */
function cut(
  { period, clock }: ContentPeriod,
  timescale: number,
  { layout, segmentDuration, diagnostics }: TimelineRequest,
): { ends: number[]; step?: number } {
  const place = { line: period.element.line };
  const length = Math.max(toTicks(clock.length, timescale), 1);
  const own = Math.max(toTicks(segmentDuration, timescale), 1);
  if (clock.starts.length === 0 && layout !== 'sidecar') {
    const message = `the title does not say where its media is cut, so the text is cut every ${toSeconds(segmentDuration)} s`;
    diagnostics.once('dash-edges-unknown', message, place);
  }
  const edges = new Set(clock.starts.map((start) => toTicks(start, timescale)));
  const covered = toTicks(clock.covered, timescale);
  refuseTooMany((length - covered) / own, period.element);
  for (let edge = covered; edge < length; edge += own) edges.add(edge);
  const ends = [...[...edges].filter((edge) => edge > 0 && edge < length).sort((a, b) => a - b), length];
  if (layout !== 'number') return { ends };

  const durations = ends.map((end, at) => end - (ends[at - 1] ?? 0));
  const step = evenStep(durations) ?? own;
  if (evenStep(durations) === undefined) {
    const message = `the number layout needs even segments and period ${period.name} has none, so its text is cut every ${toSeconds(segmentDuration)} s; the timeline layout follows the video`;
    diagnostics.warn('dash-edges-uneven', message, place);
  }
  if (2 * toTicks(clock.lead, timescale) > step) {
    const message = `the video starts ${toSeconds(clock.lead)} s into period ${period.name}, which the number layout cannot say; use timeline`;
    throw new CuepackError('dash-layout-conflict', message, place);
  }
  // A player asks for every segment that the period's stated duration implies, and for no other.
  const count = Math.max(impliedCount(period.duration ?? clock.length, step, timescale), 1);
  refuseTooMany(count, period.element);
  const stated = Math.max(toTicks(period.duration ?? clock.length, timescale), (count - 1) * step + 1);
  // The last segment takes what a rounded duration leaves out, or the next period's text would be off by that.
  const end = length > (count - 1) * step ? length : stated;
  return { ends: Array.from({ length: count }, (_, at) => (at === count - 1 ? end : (at + 1) * step)), step };
}
