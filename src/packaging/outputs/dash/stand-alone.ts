import { writeMpd, type MediaSet } from '../../../manifests/dash/write.js';
import { fromSeconds, fromTicks, later, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import { planEnd, regularPlan } from '../../plan.js';
import type { DashOptions } from '../dash-options.js';
import type { Layout } from '../manifest-options.js';
import { OWN_MANIFESTS } from '../folders/neighbours.js';
import type { Output, OutputSetting } from '../output.js';
import { remuxMedia } from '../mp4/remux-media.js';
import { textFolders } from '../folders/text-folders.js';
import { nameNewTracks } from '../folders/track-keys.js';
import { addressingOf, reportSets, writeTextSets } from './text-sets.js';
import { evenStep, segmentTicks, type TextTimeline } from './text-timeline.js';

const MANIFEST = OWN_MANIFESTS.dash;

/** A new presentation: the text, and the video and audio too if the job's media is a transport stream. */
export const openStandAlone = ({ layout, codecs }: DashOptions, setting: OutputSetting): Output => ({
  async write(work) {
    const { media, textProgress } = await remuxMedia(setting, work, { type: 'dash', layout });
    const timeline = timelineFor(layout, work.plan, setting);
    const folders = await textFolders(setting, 'dash', { codecs });
    const text = await writeTextSets(
      setting,
      timeline,
      { tracks: nameNewTracks(work.tracks), codecs, folders },
      textProgress,
    );
    const mpd = writeMpd({
      duration: planEnd(timeline.plan),
      longestSegment: [
        longest(segmentTicks(timeline.plan), timeline.plan.timescale),
        ...media.map(({ segments, timescale }) =>
          longest(
            segments.map((each) => each.duration),
            timescale,
          ),
        ),
      ].reduce(later),
      media: media.map((track): MediaSet => ({ ...track, addressing: addressingOf(track) })),
      text,
    });
    return {
      entries: [{ type: 'dash', path: MANIFEST, layout, sets: reportSets(text) }],
      publish: () => setting.sink.publish(MANIFEST, mpd),
    };
  },
});

const longest = (durations: readonly number[], timescale: number): Flicks =>
  fromTicks(
    durations.reduce((a, b) => Math.max(a, b), 0),
    timescale,
  );

function timelineFor(layout: Layout, wanted: SegmentPlan, { job, diagnostics }: OutputSetting): TextTimeline {
  let plan = wanted;
  if (layout === 'number' && evenStep(segmentTicks(plan)) === undefined) {
    plan = regularPlan(planEnd(plan), fromSeconds(job.segmentDuration), plan.timescale);
    const message = `the number layout needs even segments, so the text is cut every ${job.segmentDuration} s and not on the programme's edges; the timeline layout follows them`;
    diagnostics.warn('dash-edges-uneven', message);
  }
  const step = layout === 'number' ? evenStep(segmentTicks(plan)) : undefined;
  return { layout, plan, periods: [{ first: 0, last: plan.edges.length - 1, lead: ZERO, step }] };
}
