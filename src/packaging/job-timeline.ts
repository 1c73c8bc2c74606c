import type { Diagnostics } from '../model/diagnostics.js';
import { fromSeconds, later, MILLISECOND, toSeconds, ZERO, type Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Job } from './job.js';
import type { Media } from './media.js';
import type { Output, Programme } from './outputs/output.js';
import { fittedPlan, keyFramePlan, regularPlan } from './plan.js';
import { endOfInput, type PlacedInput } from './tracks.js';

/** How long the programme is and where it is cut. */
export interface JobTimeline {
  readonly plan: SegmentPlan;
  /** False if only the cues said how long the programme is. */
  readonly durationKnown: boolean;
  /** An attached title keeps its own edges. */
  planFor(output: Output): SegmentPlan;
}

/** Titles of one programme differ by a frame or an audio packet; more than this is worth a word. */
const SAME_LENGTH = fromSeconds(1);

export function jobTimeline(
  job: Job,
  media: Media | undefined,
  outputs: readonly Output[],
  inputs: readonly PlacedInput[],
  diagnostics: Diagnostics,
): JobTimeline {
  const segmentDuration = fromSeconds(job.segmentDuration);
  const titles = outputs.flatMap(({ programme }) => programme ?? []);
  const lengths = [...titles, ...(media ? [media] : [])].map(({ duration }) => duration);
  const longest = lengths.length > 0 ? lengths.reduce(later) : undefined;
  if (longest !== undefined && lengths.some((length) => longest - length > SAME_LENGTH)) {
    const listed = lengths.map((length) => `${toSeconds(length).toFixed(3)} s`).join(', ');
    diagnostics.warn(
      'programme-lengths-differ',
      `the titles and media last ${listed}; text past the end of a shorter one does not show in it`,
    );
  }

  const asked = job.duration === undefined ? undefined : fromSeconds(job.duration);
  const known = asked ?? longest;
  const found: Flicks = known ?? inputs.map(endOfInput).reduce(later, ZERO);
  const duration = found < MILLISECOND ? segmentDuration : found;

  const own = ({ plan, duration: length }: Programme): SegmentPlan =>
    plan ? fittedPlan(plan, asked ?? length, segmentDuration) : regularPlan(asked ?? length, segmentDuration);
  const cut = titles.find((title) => title.plan)?.plan;
  const mediaPlan = media && keyFramePlan(media, duration, segmentDuration);
  const plan = mediaPlan ?? (cut ? fittedPlan(cut, duration, segmentDuration) : regularPlan(duration, segmentDuration));
  return { plan, durationKnown: known !== undefined, planFor: ({ programme }) => (programme ? own(programme) : plan) };
}
