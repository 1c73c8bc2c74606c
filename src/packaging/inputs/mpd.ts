import { readWhole } from '../../bytes/source.js';
import type { ReadContext } from '../../formats/format.js';
import { children } from '../../manifests/dash/attributes.js';
import { readMpd, refuseLive, type Representation } from '../../manifests/dash/read.js';
import type { Container } from './container.js';
import { listCaptions } from './mpd/captions.js';
import { loadTrack, warnOfMissing } from './mpd/load-track.js';
import { listTracks } from './mpd/tracks.js';
import { Presentation } from './mpd/windows.js';
import { readChosen } from './segmented/listed-tracks.js';

export const container: Container = {
  async read(context) {
    const presentation = await open(context);
    refuseUnlisted(presentation, context);
    return readChosen(listTracks(presentation.mpd), context, {
      track: async (track) => warnOfMissing(await loadTrack(presentation, track, context), context).decode(),
      captions: () => listCaptions(presentation, context),
    });
  },
  inspect: async (context) => (await import('./mpd/inspect.js')).inspectMpd(await open(context), context),
  async check(context) {
    const presentation = await open(context);
    refuseUnlisted(presentation, context);
    return (await import('./mpd/check.js')).checkMpd(presentation, context);
  },
};

const open = async ({ source }: ReadContext): Promise<Presentation> =>
  new Presentation(source, readMpd(await readWhole(source)));

/** A live manifest can be read as far as its timelines go. Without them, only the time of day says what there is. */
function refuseUnlisted({ mpd }: Presentation, { diagnostics }: ReadContext): void {
  if (!mpd.live) return;
  const representations = mpd.periods.flatMap(({ sets }) => sets).flatMap((set) => set.representations);
  const hasTimeline = ({ segmentInformation }: Representation): boolean =>
    segmentInformation.some((element) => children(element, 'SegmentTimeline').length > 0);
  if (!representations.every(hasTimeline)) refuseLive(mpd);
  diagnostics.warn('dash-live-snapshot', 'this is a live manifest; only the segments that it lists now are read');
}
