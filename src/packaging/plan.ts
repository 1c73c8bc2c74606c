import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';
import { flicks, formatClock, snap, toSeconds, ZERO, type Flicks } from '../model/time.js';
import type { SegmentPlan } from '../model/timeline.js';
import type { Media } from './media.js';
import { LONGEST_PROGRAMME } from './place-cues.js';

/** Milliseconds where they will do; else a clock that is exact for 90 kHz, or for every 1001 rate as well. */
const TIMESCALES = [1000, 90_000, 360_000];

export function refuseLongProgramme(duration: Flicks): void {
  if (duration > LONGEST_PROGRAMME) {
    const message = `the programme lasts ${formatClock(duration)}, and the limit is ${LIMITS.programmeHours} hours`;
    throw new CuepackError('limit-duration', message);
  }
}

function refuseExcess(duration: Flicks, segmentDuration: Flicks): void {
  refuseLongProgramme(duration);
  const count = Math.ceil(duration / segmentDuration);
  if (count > LIMITS.segmentsPerTrack) {
    const message = `segments of ${toSeconds(segmentDuration)} s would number ${count}, and the limit is ${LIMITS.segmentsPerTrack} in a track; use longer ones`;
    throw new CuepackError('limit-segments', message);
  }
}

/** Equal segments from 0; the last is as short as it must be. */
export function regularPlan(duration: Flicks, segmentDuration: Flicks, timescale?: number): SegmentPlan {
  refuseExcess(duration, segmentDuration);
  const scale = timescale ?? TIMESCALES.find((each) => snap(segmentDuration, each) === segmentDuration) ?? 90_000;
  const end = snap(duration, scale);
  const step = snap(segmentDuration, scale);
  const edges = [ZERO];
  for (let edge = step; edge < end; edge = flicks(edge + step)) edges.push(edge);
  return { edges: [...edges, end], timescale: scale };
}

/** Cuts at the first key frame at or after each multiple of `segmentDuration`, as video packagers do. */
export function keyFramePlan(media: Media, duration: Flicks, segmentDuration: Flicks): SegmentPlan {
  const timescale = media.timescale * Math.ceil(1000 / media.timescale);
  if (media.keyFrames.length === 0) return regularPlan(duration, segmentDuration, timescale);
  refuseExcess(duration, segmentDuration);
  const end = snap(duration, timescale);
  const edges = [ZERO];
  let due: number = segmentDuration;
  for (const keyFrame of media.keyFrames) {
    if (keyFrame < due || keyFrame >= end) continue;
    edges.push(keyFrame);
    due = (Math.floor(keyFrame / segmentDuration) + 1) * segmentDuration;
  }
  return { edges: [...edges, end], timescale };
}

/** A title's plan for a programme of another length: cut short, or continued with equal segments. */
export function fittedPlan(plan: SegmentPlan, duration: Flicks, segmentDuration: Flicks): SegmentPlan {
  const end = snap(duration, plan.timescale);
  if (planEnd(plan) === duration || planEnd(plan) === end) return plan;
  refuseExcess(duration, segmentDuration);
  const edges = plan.edges.filter((edge) => edge < end);
  const step = snap(segmentDuration, plan.timescale);
  for (let edge = flicks(planEnd(plan) + step); edge < end; edge = flicks(edge + step)) edges.push(edge);
  return { edges: [...edges, end], timescale: plan.timescale };
}

/** One segment, for a file that is not cut. */
export const wholePlan = (duration: Flicks): SegmentPlan => ({ edges: [ZERO, snap(duration, 1000)], timescale: 1000 });

export const planEnd = (plan: SegmentPlan): Flicks => plan.edges.at(-1) ?? ZERO;
