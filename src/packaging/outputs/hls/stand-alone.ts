import { writeMaster, writeMediaPlaylist, type MediaRendition } from '../../../manifests/hls/write.js';
import { fromTicks } from '../../../model/time.js';
import type { HlsOptions } from '../hls-options.js';
import type { MediaTrack } from '../mp4/media-tracks.js';
import { OWN_MANIFESTS } from '../folders/neighbours.js';
import type { Output, OutputSetting } from '../output.js';
import { remuxMedia } from '../mp4/remux-media.js';
import { textFolders } from '../folders/text-folders.js';
import { nameNewTracks } from '../folders/track-keys.js';
import {
  publishPlaylists,
  reportRenditions,
  writeRenditions,
  type PendingPlaylist,
  type WrittenRendition,
} from './text-renditions.js';
import { wholeRun } from './text-runs.js';
import { partIn, PLAYLIST } from './track-work.js';

const MASTER = OWN_MANIFESTS.hls;

/** A new title: the text, and the video and audio too if the job's media is a transport stream. */
export const openStandAlone = (
  { layout, codecs, firstPts: [originPts = 0] = [] }: HlsOptions,
  setting: OutputSetting,
): Output => ({
  async write(work) {
    const { sink, diagnostics } = setting;
    const { media, textProgress } = await remuxMedia(setting, work, { type: 'hls', layout });
    const folders = await textFolders(setting, 'hls', { codecs });
    const common = {
      setting,
      layout,
      folders,
      tracks: nameNewTracks(work.tracks),
      runs: [wholeRun(work.plan, originPts)],
    };
    const distinct = new Set(codecs);
    const groups: WrittenRendition[][] = [];
    for (const codec of distinct) {
      const progress = (share: number): void => textProgress((groups.length + share) / distinct.size);
      groups.push(await writeRenditions({ ...common, codec, progress }));
    }
    const mediaRenditions = media.map(toRendition);
    const master = writeMaster(mediaRenditions, groups, (code, message) => diagnostics.once(code, message));
    return {
      entries: [{ type: 'hls', path: MASTER, layout, originPts, renditions: reportRenditions(groups.flat()) }],
      async publish() {
        await publishPlaylists(sink, [...mediaRenditions, ...groups.flat()]);
        await sink.publish(MASTER, master);
      },
    };
  },
});

function toRendition(track: MediaTrack): MediaRendition & PendingPlaylist {
  const { folder, timescale } = track;
  const segments = track.segments.map((segment) => ({
    ...partIn(folder, track, segment),
    duration: fromTicks(segment.duration, timescale),
  }));
  const playlist = writeMediaPlaylist([{ sequence: 0, init: partIn(folder, track, track.init), segments }]);
  return { ...track, uri: `${folder}/${PLAYLIST}`, playlist };
}
