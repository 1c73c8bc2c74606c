import { readWhole, type ByteSource } from '../../../bytes/source.js';
import { TS_CLOCK, wrapClock } from '../../../containers/ts/clock.js';
import {
  attachedTracks,
  attachRenditions,
  isSameTitle,
  refuseMixedCodecs,
  relocate,
} from '../../../manifests/hls/attach.js';
import { readPlaylist } from '../../../manifests/hls/lines.js';
import { isMaster, mediaVariants, readMaster, type Master } from '../../../manifests/hls/master.js';
import { followPlaylist, readMediaPlaylist, type MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { blaming, CuepackError, type Diagnostics } from '../../../model/diagnostics.js';
import { add, fromTicks, toSeconds, ZERO } from '../../../model/time.js';
import { planEnd } from '../../plan.js';
import type { HlsOptions } from '../hls-options.js';
import { latestManifest, type ManifestKind } from '../attach/latest-manifest.js';
import type { Output, OutputSetting } from '../output.js';
import { textFolders } from '../folders/text-folders.js';
import { asFolder, placeTitle, type TitlePlace } from '../attach/title-place.js';
import { keysIn, nameAttachedTracks, type Mention } from '../folders/track-keys.js';
import { warnOfOtherClocks } from './other-variants.js';
import { publishPlaylists, reportRenditions, writeRenditions } from './text-renditions.js';
import { readTitleRuns, type TitleRun, type TitleRuns } from './title-runs.js';

interface Title extends TitleRuns {
  readonly place: TitlePlace;
  /** The master as it reads in the output folder, before the text is added. */
  readonly read: Master;
  readonly video: MediaPlaylist;
  readonly diagnostics: Diagnostics;
}

const masterKind = ({ url }: ByteSource): ManifestKind<Master> => ({
  read: (data) => readMaster(readPlaylist(data, { url })),
  isSameTitle,
  attachedTracks,
});

/** Adds text to an existing title. */
export async function openAttached(location: string, options: HlsOptions, setting: OutputSetting): Promise<Output> {
  const {
    layout,
    textBaseUrl,
    codecs: [codec = 'webvtt'],
  } = options;
  const manifest = await setting.sources.open(location);
  const title = await blaming(manifest.name, () => readTitle(location, manifest, options, setting));
  const { place, read, runs, plan, video, diagnostics } = title;
  const content = runs.filter(({ filler }) => !filler);
  const originPts = content[0]?.timestamp ?? 0;
  if (codec === 'stpp') warnOfStppClocks(runs, diagnostics);
  const warn = (code: string, message: string): void => diagnostics.once(code, message);
  return {
    // The text covers the whole title, whatever the job's duration: a player may end playback where a track ends.
    programme: { duration: planEnd(plan), plan, firstTimestamp: fromTicks(wrapClock(originPts), TS_CLOCK) },
    async write({ progress, ...work }) {
      const mentions = read.renditions.flatMap(({ uri = '', track }) =>
        keysIn(uri).map((key): Mention => [key, track]),
      );
      const tracks = nameAttachedTracks(work.tracks, mentions);
      const identified = tracks.map(({ prepared, name }) => ({ ...prepared.track, name }));
      await blaming(manifest.name, () => refuseMixedCodecs(read, identified, codec === 'stpp'));
      const folders = await textFolders(setting, 'hls', { codecs: [codec], attachedTo: place.fileName });
      const written = await writeRenditions({
        setting,
        tracks,
        codec,
        folders,
        runs,
        layout,
        numbering: video.numbering,
        progress,
      });
      const renditions = written.map((each) => ({
        ...each,
        uri: (textBaseUrl === undefined ? '' : asFolder(textBaseUrl)) + each.uri,
      }));
      const entry = { type: 'hls', path: place.fileName, layout, attached: true, originPts };
      return {
        entries: [{ ...entry, periods: content.map(reportRun), renditions: reportRenditions(written) }],
        async publish() {
          await publishPlaylists(setting.sink, written);
          await blaming(manifest.name, () =>
            setting.sink.update(place.fileName, (current) =>
              attachRenditions(latestManifest(masterKind(manifest), title, current), renditions, warn),
            ),
          );
        },
      };
    },
  };
}

async function readTitle(
  location: string,
  manifest: ByteSource,
  options: HlsOptions,
  setting: OutputSetting,
): Promise<Title> {
  const diagnostics = setting.diagnostics.about(manifest.name);
  const playlist = readPlaylist(await readWhole(manifest), { url: manifest.url });
  if (!isMaster(playlist)) {
    refuseLive(readMediaPlaylist(playlist, manifest));
    const message =
      'this is a media playlist, which cannot list subtitles; attach to the master playlist that refers to it (FFmpeg writes one with -master_pl_name)';
    throw new CuepackError('hls-master-required', message);
  }
  const master = readMaster(playlist);
  const uri = [...mediaVariants(master), ...master.variants, ...master.renditions].find((each) => each.uri)?.uri;
  if (uri === undefined)
    throw new CuepackError('hls-no-programme', 'the master playlist lists no variant or rendition');
  const video = await followPlaylist(manifest, master, uri);
  refuseLive(video);
  const { name } = video.source;
  const timeline = await blaming(name, () => readTitleRuns(video, options, diagnostics.about(name)));
  const first = timeline.runs.find(({ filler }) => !filler);
  if (first) await warnOfOtherClocks({ manifest, master, video, first }, diagnostics);
  const place = placeTitle({ location, manifest, extension: '.m3u8', titleBaseUrl: options.titleBaseUrl }, setting);
  const read = place.home === '' ? master : masterKind(manifest).read(relocate(master, place.home));
  return { ...timeline, place, read, video, diagnostics };
}

function refuseLive({ live, source }: MediaPlaylist): void {
  if (!live) return;
  const message = 'the playlist is live (it has no EXT-X-ENDLIST); text can be added only to a finished title';
  throw new CuepackError('manifest-live', message, { input: source.name });
}

/** What goes wrong where stpp's clock, which never wraps, meets a transport stream's. */
function warnOfStppClocks(runs: readonly TitleRun[], diagnostics: Diagnostics): void {
  let listedStart = ZERO;
  for (const { filler, listed, stretch } of runs) {
    const { format, timestamp, ends } = stretch;
    const wraps = !filler && format !== 'mp4';
    if (wraps && wrapClock(timestamp + (ends.at(-1) ?? 0)) < wrapClock(timestamp)) {
      const message =
        "the video's 33-bit clock wraps, and an MP4 track's cannot, so players may lose the text from there; webvtt follows the wrap";
      diagnostics.once('hls-stpp-wrap', message);
    }
    if (wraps && fromTicks(timestamp, TS_CLOCK) < listedStart) {
      const message =
        "hls.js loses stpp in a period whose timestamps are behind the playlist's time; webvtt has no such fault";
      diagnostics.once('hls-stpp-player', message);
    }
    listedStart = listed.reduce((sum, { duration }) => add(sum, duration), listedStart);
  }
}

/** Which stretch of the programme a period shows, and on what clock. */
const reportRun = ({ position, plan, timestamp }: TitleRun): object => ({
  period: `#${position + 1}`,
  start: toSeconds(plan.edges[0] ?? ZERO),
  end: toSeconds(planEnd(plan)),
  firstPts: timestamp,
});
