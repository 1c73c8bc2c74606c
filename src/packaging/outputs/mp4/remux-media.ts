import { formatClock, SECOND } from '../../../model/time.js';
import { planEnd } from '../../plan.js';
import type { Layout } from '../manifest-options.js';
import type { MediaTrack } from './media-tracks.js';
import { usedByOtherFormat, type ManifestType } from '../folders/neighbours.js';
import type { OutputSetting, OutputWork } from '../output.js';

/** The part of the work that remuxing is, where there is any. */
const MEDIA_SHARE = 0.9;

/** The video and audio of a new title, if the job's media is a transport stream, and the progress that is left for its text. */
export async function remuxMedia(
  setting: OutputSetting,
  { plan, progress }: OutputWork,
  { type, layout }: { type: ManifestType; layout: Layout },
): Promise<{ media: MediaTrack[]; textProgress: OutputWork['progress'] }> {
  if (!setting.media?.ts) return { media: [], textProgress: progress };
  if ((await usedByOtherFormat(setting, type))('media/video')) {
    const message = `the output folder's ${type === 'dash' ? 'master playlist' : 'MPD'} refers to media/ too, which this job writes anew; unless it is cut the same, that manifest no longer fits, so ask for DASH and HLS in one job`;
    setting.diagnostics.once('media-shared', message);
  }
  const { duration, source } = setting.media;
  if (planEnd(plan) - duration > SECOND) {
    const message = `the video and audio end at ${formatClock(duration)} and the title at ${formatClock(planEnd(plan))}, so players may stall in between`;
    setting.diagnostics.about(source.name).once('media-short', message);
  }
  const { writeMediaTracks } = await import('./media-tracks.js');
  const media = await writeMediaTracks(setting, {
    plan,
    singleFile: layout === 'single-file',
    progress: (share) => progress(share * MEDIA_SHARE),
  });
  return { media, textProgress: (share) => progress(MEDIA_SHARE + share * (1 - MEDIA_SHARE)) };
}
