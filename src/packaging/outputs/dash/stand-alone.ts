import { writeMpd, type MediaSet } from '../../../manifests/dash/write.js';
import { withMenuNames } from '../../../manifests/menu-names.js';
import { fromSeconds, fromTicks, later, ZERO, type Flicks } from '../../../model/time.js';
import type { SegmentPlan } from '../../../model/timeline.js';
import { planEnd, regularPlan } from '../../plan.js';
import type { DashOptions, Layout } from '../dash-options.js';
import type { MediaTrack } from '../media-tracks.js';
import type { Output, OutputSetting, OutputWork } from '../output.js';
import { addressingOf, reportSets, writeTextSets } from './text-sets.js';
import { evenStep, segmentTicks, type TextTimeline } from './text-timeline.js';

const MANIFEST = 'manifest.mpd';
/** The part of the work that remuxing is, where there is any. */
const MEDIA_SHARE = 0.9;

/** A new presentation: the text, and the video and audio too if the job's media is a transport stream. */
export const openStandAlone = ({ layout, codecs }: DashOptions, setting: OutputSetting): Output => ({
  async write(work) {
    const media = await remuxMedia(setting, work, layout);
    const timeline = timelineFor(layout, work.plan, setting);
    const tracks = withMenuNames(work.tracks).map(([prepared, name]) => ({ prepared, name, key: prepared.track.id }));
    const done = media.length > 0 ? MEDIA_SHARE : 0;
    const text = await writeTextSets(setting, timeline, { tracks, codecs }, (share) =>
      work.progress(done + share * (1 - done)),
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

async function remuxMedia(setting: OutputSetting, work: OutputWork, layout: Layout): Promise<MediaTrack[]> {
  if (!setting.media?.ts) return [];
  const { writeMediaTracks } = await import('../media-tracks.js');
  const progress = (share: number): void => work.progress(share * MEDIA_SHARE);
  return writeMediaTracks(setting, { plan: work.plan, singleFile: layout === 'single-file', progress });
}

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
