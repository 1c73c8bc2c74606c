import { Diagnostics } from '../model/diagnostics.js';
import { fromSeconds, later, MILLISECOND, toSeconds, ZERO, type Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import { hasPictures } from './codecs.js';
import type { Job } from './job.js';
import type { Media } from './media.js';
import type { Output, Programme } from './outputs/output.js';
import { fittedPlan, keyFramePlan, regularPlan } from './plan.js';
import { endOfInput, toTrack, type PlacedInput } from './tracks.js';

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

export async function jobTimeline(
  job: Job,
  media: Media | undefined,
  outputs: readonly Output[],
  inputs: readonly PlacedInput[],
  diagnostics: Diagnostics,
): Promise<JobTimeline> {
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
  let duration = found < MILLISECOND ? segmentDuration : found;
  if (known === undefined && job.htd === 'repair') duration = await roomForRepairs(job, inputs, duration);

  const own = ({ plan, duration: length }: Programme): SegmentPlan =>
    plan ? fittedPlan(plan, asked ?? length, segmentDuration) : regularPlan(asked ?? length, segmentDuration);
  const cut = titles.find((title) => title.plan)?.plan;
  const mediaPlan = media && keyFramePlan(media, duration, segmentDuration);
  const plan = mediaPlan ?? (cut ? fittedPlan(cut, duration, segmentDuration) : regularPlan(duration, segmentDuration));
  return { plan, durationKnown: known !== undefined, planFor: ({ programme }) => (programme ? own(programme) : plan) };
}

/** Where only the cues say how long the programme is, a repair may move the last of them later. This is a dry run. */
async function roomForRepairs(job: Job, inputs: readonly PlacedInput[], duration: Flicks): Promise<Flicks> {
  const { repairTrack } = await import('./repair/repair.js');
  const diagnostics = new Diagnostics();
  const options = { ...job.repair, tx3g: job.tx3g, textStream: job.textStream, mayGrow: true };
  const plan = regularPlan(duration, fromSeconds(job.segmentDuration));
  return inputs.reduce((end, input) => {
    const quiet = { ...input, opened: { ...input.opened, diagnostics: diagnostics.about(input.opened.name) } };
    const track = toTrack(quiet, { duration, durationKnown: false });
    return hasPictures(track) ? end : later(end, repairTrack(track, plan, options, diagnostics).neededEnd ?? ZERO);
  }, duration);
}
