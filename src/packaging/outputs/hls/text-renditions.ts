import type { OutputSink } from '../../../bytes/sink.js';
import type { Numbering } from '../../../manifests/hls/media-playlist.js';
import type { TextRendition } from '../../../manifests/hls/renditions.js';
import { writeMediaPlaylist, type Rated } from '../../../manifests/hls/write.js';
import type { HlsCodec } from '../hls-options.js';
import type { TextFolders } from '../folders/text-folders.js';
import type { NamedTrack } from '../folders/track-keys.js';
import { PLAYLIST, type TrackFiles, type TrackWork } from './track-work.js';

const WRITERS: Record<HlsCodec, () => Promise<(work: TrackWork) => Promise<TrackFiles>>> = {
  webvtt: async () => (await import('./webvtt-segments.js')).writeWebVttSegments,
  stpp: async () => (await import('./stpp-segments.js')).writeStppSegments,
};

/** A media playlist that is yet to be published. Its `uri` counts from the output folder. */
export interface PendingPlaylist {
  readonly uri: string;
  readonly playlist: string;
}

export interface WrittenRendition extends TextRendition, Rated, PendingPlaylist {
  readonly track: string;
  readonly codec: HlsCodec;
}

export interface RenditionsWork extends Pick<TrackWork, 'setting' | 'runs' | 'layout' | 'progress'> {
  readonly tracks: readonly NamedTrack[];
  readonly codec: HlsCodec;
  readonly folders: TextFolders;
  readonly numbering?: Numbering;
}

/** Writes the segments of every track in one codec. */
export async function writeRenditions({
  tracks,
  codec,
  folders,
  numbering,
  ...work
}: RenditionsWork): Promise<WrittenRendition[]> {
  const write = await WRITERS[codec]();
  const written: WrittenRendition[] = [];
  for (const { prepared, name, key } of tracks) {
    const progress = (fraction: number): void => work.progress((written.length + fraction) / tracks.length);
    const { folder, runs, ...files } = await write({
      ...work,
      prepared,
      folder: folders(key, codec),
      progress,
    });
    const { id: track, language, role, default: isDefault } = prepared.track;
    const playlist = writeMediaPlaylist(runs, numbering);
    written.push({
      track,
      language,
      role,
      default: isDefault,
      name,
      codec,
      uri: `${folder}/${PLAYLIST}`,
      playlist,
      ...files,
    });
  }
  return written;
}

export async function publishPlaylists(sink: OutputSink, playlists: readonly PendingPlaylist[]): Promise<void> {
  for (const { uri, playlist } of playlists) await sink.publish(uri, playlist);
}

/** The renditions as the report lists them. */
export const reportRenditions = (renditions: readonly WrittenRendition[]): object[] =>
  renditions.map(({ track, codec, codecs, uri, bandwidth }) => ({ track, codec, codecs, playlist: uri, bandwidth }));
