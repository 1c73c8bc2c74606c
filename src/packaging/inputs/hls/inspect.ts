import type { ReadContext } from '../../../formats/format.js';
import type { MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { withoutSecrets } from '../../../manifests/references.js';
import { add, toSeconds } from '../../../model/time.js';
import { summarise } from '../cue-summary.js';
import type { Description } from '../container.js';
import { unlessUnreadable } from '../segmented/survey.js';
import { listCaptions, signalledChannels } from './captions.js';
import { loadTrack, warnOfMissing } from './load-track.js';
import type { PlaylistTrack, Title } from './title.js';

/** The variants, renditions and periods of a playlist, and the cues of each of its text tracks and caption channels. */
export async function inspectHls(title: Title, context: ReadContext): Promise<Description> {
  const { master, lone } = title.root;
  const { diagnostics } = context;
  const describe = async ({
    attributes,
    uri,
  }: {
    attributes: ReadonlyMap<string, string>;
    uri?: string;
  }): Promise<Description> => {
    const shown = uri === undefined ? undefined : withoutSecrets(uri);
    const playlist =
      uri === undefined ? undefined : await unlessUnreadable(title.playlist(uri), shown ?? '', diagnostics);
    return {
      uri: shown,
      attributes: Object.fromEntries([...attributes].filter(([name]) => name !== 'URI')),
      ...(playlist && describePlaylist(playlist)),
    };
  };
  const variants: Description[] = [];
  const renditions: Description[] = [];
  const tracks: Description[] = [];
  for (const variant of master?.variants ?? []) variants.push(await describe(variant));
  for (const rendition of master?.renditions ?? []) renditions.push(await describe(rendition));
  for (const track of title.tracks) tracks.push(await describeTrack(title, track, context));

  const mayHaveCaptions = master ? signalledChannels(title).size > 0 : title.tracks.length === 0;
  const channels =
    (mayHaveCaptions ? await unlessUnreadable(listCaptions(title, context), 'captions', diagnostics) : []) ?? [];
  const captions = channels.map((channel) => ({ select: channel.select, cues: channel.read().cues.map(summarise) }));
  const clock = Array.from(await title.videoClock(), ([sequence, [first]]) => ({
    sequence,
    firstPts: first?.format && first.timestamp,
  }));
  return {
    format: 'hls',
    type: master ? 'master' : 'media',
    selectable: [...title.tracks, ...channels].map(({ select, summary }) => ({ select, summary })),
    ...(lone ? describePlaylist(lone) : { variants, renditions }),
    ...(clock.length > 0 && { videoClock: clock }),
    tracks,
    ...(captions.length > 0 && { captions }),
  };
}

function describePlaylist({ live, duration, segments, periods }: MediaPlaylist): Description {
  return {
    ...(live && { live }),
    duration: toSeconds(duration),
    segments: segments.length,
    ...(segments.some(({ sealed }) => sealed) && { encrypted: true }),
    periods: periods.map(({ sequence, segments: own, cueOut, filler }, position) => {
      const [first, last] = [own[0], own.at(-1)];
      return {
        id: `#${position + 1}`,
        sequence,
        duration: last && toSeconds(add(last.offset, last.duration)),
        segments: own.length,
        ...(first?.init && { initialization: withoutSecrets(first.init.reference) }),
        first: withoutSecrets(first?.reference ?? ''),
        ...(cueOut && { cueOut }),
        ...(filler && { programmeTime: false }),
      };
    }),
  };
}

async function describeTrack(title: Title, track: PlaylistTrack, context: ReadContext): Promise<Description> {
  const { select, language, role, label } = track;
  const reading = loadTrack(title, track, context).then((loaded) => warnOfMissing(loaded, context).decode());
  const subtitles = await unlessUnreadable(reading, `track ${select}`, context.diagnostics);
  return {
    select,
    codec: subtitles?.format,
    language,
    role,
    label,
    ...(subtitles && { cues: subtitles.cues.map(summarise) }),
  };
}
