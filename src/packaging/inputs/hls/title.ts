import { readWhole, type ByteSource } from '../../../bytes/source.js';
import { openMp4 } from '../../../containers/mp4/read/read.js';
import type { ReadContext } from '../../../formats/format.js';
import { canonicalLanguage } from '../../../formats/language-codes.js';
import { readPlaylist } from '../../../manifests/hls/lines.js';
import {
  isMaster,
  mediaVariants,
  readMaster,
  subtitlesOf,
  type Master,
  type Rendition,
} from '../../../manifests/hls/master.js';
import { followPlaylist, readMediaPlaylist, type MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { measurePeriod, statedStretch, type Stretch } from '../../../manifests/hls/period-clock.js';
import { unlessFaulty } from '../../../manifests/unless-faulty.js';
import { roleOf } from '../../../manifests/hls/renditions.js';
import { formatOf, TimestampReader, type SegmentFormat } from '../../../manifests/hls/timestamps.js';
import { labelOf } from '../../../manifests/menu-names.js';
import { Diagnostics } from '../../../model/diagnostics.js';
import { isTextTrack } from '../mp4/text.js';
import type { ListedTrack } from '../segmented/listed-tracks.js';
import { SegmentFiles } from '../segmented/segment-files.js';

export interface PlaylistTrack extends ListedTrack {
  /** Absent where the input is the track's own playlist. */
  readonly rendition?: Rendition;
}

/** An open playlist, with what has been learnt about those that it refers to. */
export class Title {
  private readonly playlists = new Map<string, Promise<MediaPlaylist>>();
  private clock?: Promise<Map<number, Stretch[]>>;

  private constructor(
    readonly source: ByteSource,
    readonly tracks: readonly PlaylistTrack[],
    readonly root:
      { readonly master: Master; readonly lone?: never } | { readonly master?: never; readonly lone: MediaPlaylist },
    private readonly diagnostics: Diagnostics,
  ) {}

  static async open({ source, diagnostics }: ReadContext): Promise<Title> {
    const playlist = readPlaylist(await readWhole(source), { url: source.url });
    if (isMaster(playlist)) {
      const master = readMaster(playlist);
      return new Title(source, listTracks(master), { master }, diagnostics);
    }
    const lone = readMediaPlaylist(playlist, source);
    const tracks = (await holdsText(lone)) ? [{ select: '1', summary: 'text', names: [] }] : [];
    return new Title(source, tracks, { lone }, diagnostics);
  }

  /** A playlist that the master refers to; or the input itself, if that is a media playlist. */
  async playlist(uri = ''): Promise<MediaPlaylist> {
    const { master, lone } = this.root;
    const opening =
      this.playlists.get(uri) ?? (master ? followPlaylist(this.source, master, uri) : Promise.resolve(lone));
    this.playlists.set(uri, opening);
    const playlist = await opening;
    const message = 'this is a live playlist; only the segments that it lists now are read';
    if (playlist.live) this.diagnostics.about(playlist.source.name).once('hls-live-snapshot', message);
    return playlist;
  }

  /** The playlist that the text is timed by: the first video's, or else the first audio's. */
  async video(): Promise<MediaPlaylist | undefined> {
    const { master } = this.root;
    if (!master) return this.tracks.length === 0 ? this.playlist() : undefined;
    const [variant] = mediaVariants(master);
    return variant && this.playlist(variant.uri);
  }

  /** The video's periods by sequence number. A stretch has no `format` if its timestamp could not be read. */
  videoClock(): Promise<Map<number, Stretch[]>> {
    return (this.clock ??= this.readClock());
  }

  private async readClock(): Promise<Map<number, Stretch[]>> {
    const unknown = ({ input = 'the video', message }: { input?: string; message: string }): void =>
      this.diagnostics.once(
        'hls-video-unread',
        `${input}: ${message}; the text is placed without the video's timestamps`,
      );
    const clock = new Map<number, Stretch[]>();
    const video = await unlessFaulty(this.video(), unknown);
    if (!video) return clock;
    const reader = new TimestampReader(video.source);
    for (const period of video.periods) {
      const measured = await unlessFaulty(
        measurePeriod(period, reader, this.diagnostics.about(video.source.name)),
        unknown,
      );
      clock.set(period.sequence, measured ?? [statedStretch(period, 0)]);
    }
    return clock;
  }
}

/** Groups for other bit rates or pathways list the same playlists again. */
function listTracks(master: Master): PlaylistTrack[] {
  const byUri = new Map<string, Rendition>();
  for (const rendition of subtitlesOf(master)) {
    if (rendition.uri !== undefined && !byUri.has(rendition.uri)) byUri.set(rendition.uri, rendition);
  }
  return Array.from(byUri.values(), (rendition, index) => {
    const { attributes, name, track: identity } = rendition;
    const facts = { language: canonicalLanguage(attributes.get('LANGUAGE') ?? ''), role: roleOf(rendition) };
    const summary = [facts.language, facts.role, name].filter(Boolean).join(', ');
    const label = labelOf(
      facts,
      name
        .slice(0, 256)
        .replace(/\p{Cc}/gu, ' ')
        .trim() || undefined,
      identity,
    );
    return { select: String(index + 1), summary, names: [name], ...facts, label, identity, rendition };
  });
}

export const filesOf = ({ source }: MediaPlaylist, segments: MediaPlaylist['segments']): SegmentFiles =>
  new SegmentFiles(source, { count: segments.length, part: (index) => segments[index] ?? { reference: '' } });

/** By the first segment that is there and has bytes, or its init segment. */
export async function formatOfPlaylist(playlist: MediaPlaylist): Promise<{ format?: SegmentFormat; isText: boolean }> {
  const segments = playlist.segments.filter(({ gap }) => !gap);
  const sealed = segments.find((segment) => segment.sealed);
  if (sealed) {
    const message = 'the segments are encrypted, and cuepack does not fetch keys';
    throw new Diagnostics(playlist.source.name).error('hls-encrypted', message, { line: sealed.line });
  }
  const parts = segments.map((segment) => ({
    ...segment,
    ...(segment.init && { start: undefined, end: undefined, ...segment.init }),
  }));
  for await (const part of filesOf(playlist, parts).from(0)) {
    const { source, start = 0, end = source.size } = part;
    if (end <= start) continue;
    const format = formatOf(await source.read(start, Math.min(end - start, 4096)));
    if (format !== 'mp4') return { format, isText: format !== 'ts' && format !== 'packed-audio' };
    return { format, isText: (await openMp4(part, new Diagnostics())).tracks.some(isTextTrack) };
  }
  return { isText: true };
}

/** Where no segment can be read, its name must do. */
const holdsText = async (playlist: MediaPlaylist): Promise<boolean> =>
  (await unlessFaulty(formatOfPlaylist(playlist)))?.isText ??
  /\.(?:web)?vtt(?:$|\?)/i.test(playlist.segments[0]?.reference ?? '');
