import { readWhole } from '../../../bytes/source.js';
import { openMp4, type Mp4File, type Segments } from '../../../containers/mp4/read/read.js';
import { TS_CLOCK, unwrapClock } from '../../../containers/ts/clock.js';
import type { ReadContext } from '../../../formats/format.js';
import type { MediaPlaylist } from '../../../manifests/hls/media-playlist.js';
import { unlessFaulty } from '../../../manifests/unless-faulty.js';
import { TimestampReader, type SegmentFormat } from '../../../manifests/hls/timestamps.js';
import { joinedSource, type Part } from '../../../manifests/part.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { LIMITS } from '../../../model/limits.js';
import { later, OPEN_END, subtract, toTicks, ZERO, type Flicks } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import { asListed } from '../segmented/listed-tracks.js';
import { decodeMp4Pieces, loadMp4Piece, type Mp4Piece } from '../segmented/mp4-pieces.js';
import type { SegmentFiles } from '../segmented/segment-files.js';
import { joinTextPieces, readTextSegments } from '../segmented/text-pieces.js';
import { placeText, type PlacedText } from './place-text.js';
import { spansOf, type PlacedSegment, type Span } from './spans.js';
import { filesOf, formatOfPlaylist, type PlaylistTrack, type Title } from './title.js';

/** Segments of one span that were read together: all its plain text, or the MP4 segments of one movie. */
export interface LoadedPart {
  readonly span: Span;
  readonly segments: readonly PlacedSegment[];
  readonly files: SegmentFiles;
  readonly mp4?: Mp4Piece;
  readonly text: readonly PlacedText[];
}

export interface LoadedTrack {
  readonly playlist: MediaPlaylist;
  readonly format?: SegmentFormat;
  readonly parts: readonly LoadedPart[];
  /** In programme time. Segments that were not there are not warned of: see each part's `files`. */
  decode(): Promise<Subtitles>;
}

export async function loadTrack(title: Title, track: PlaylistTrack, context: ReadContext): Promise<LoadedTrack> {
  const playlist = await title.playlist(track.rendition?.uri);
  const diagnostics = context.diagnostics.about(playlist.source.name);
  const { format, isText } = await formatOfPlaylist(playlist);
  if (!isText)
    throw diagnostics.error('no-text-track', 'the master playlist calls this subtitles, and its segments hold none');
  const spans = spansOf(playlist, await title.videoClock());
  const parts: LoadedPart[] = [];
  let cues = 0;
  for (const span of spans.filter(({ segments }) => segments.length > 0)) {
    if (format === 'mp4') {
      for (const part of await loadMovies(playlist, span, diagnostics)) parts.push(part);
      continue;
    }
    const part = await loadText(playlist, span, spans.length > 1, { ...context, diagnostics });
    parts.push(part);
    cues += part.text.reduce((sum, { subtitles }) => sum + subtitles.cues.length, 0);
    if (cues > LIMITS.cuesPerFile)
      throw diagnostics.error('limit-cues', `the limit is ${LIMITS.cuesPerFile} cues in a track`);
  }
  const end = later(spans.at(-1)?.window.end ?? ZERO, parts.at(-1)?.segments.at(-1)?.time.end ?? ZERO);

  const decode = async (): Promise<Subtitles> => {
    const movies = parts.flatMap(({ mp4, span }) => (mp4 ? { ...mp4, window: span.window } : []));
    // A segment's stated start is too rough to tell a repeat by, so any cue may be one.
    const pieces = parts.flatMap(({ text, span }) =>
      text.map((each, index) => ({ ...each, start: OPEN_END, window: span.window, uncut: playlist.own && index > 0 })),
    );
    return asListed((await decodeMp4Pieces(movies, diagnostics)) ?? joinTextPieces(pieces, diagnostics), track, end);
  };
  return { playlist, format, parts, decode };
}

async function loadText(
  playlist: MediaPlaylist,
  span: Span,
  several: boolean,
  context: ReadContext,
): Promise<LoadedPart> {
  const { segments } = span;
  const files = filesOf(
    playlist,
    segments.map(({ segment }) => segment),
  );
  const headers = new Map<Part, Uint8Array>();
  const headerOf = async (index: number): Promise<Uint8Array | undefined> => {
    const init = segments[index]?.segment.init;
    if (init && !headers.has(init)) {
      const data = await readWhole(joinedSource([{ ...init, source: await playlist.source.follow(init.reference) }]));
      headers.set(init, Buffer.concat([data, Buffer.from('\n\n')]));
    }
    return init && headers.get(init);
  };
  const read = (await readTextSegments(files, context, headerOf)).flatMap(({ index, subtitles }) => {
    const placed = segments[index];
    return placed ? { ...placed, subtitles } : [];
  });
  return {
    span,
    segments,
    files,
    text: placeText(read, { span, several, own: playlist.own, diagnostics: context.diagnostics }),
  };
}

/** Each run of segments with one init segment is a movie, and so is each segment that has none. */
export function byMovie(segments: readonly PlacedSegment[]): PlacedSegment[][] {
  const movies: PlacedSegment[][] = [];
  for (const placed of segments) {
    const [open, { init }] = [movies.at(-1), placed.segment];
    if (init && open?.[0]?.segment.init === init) open.push(placed);
    else movies.push([placed]);
  }
  return movies;
}

export async function openMovie(
  files: SegmentFiles,
  init: Part | undefined,
  diagnostics: Diagnostics,
): Promise<{ file: Mp4File; segments: Segments }> {
  const file = await openMp4(await files.open(init ?? files.segments.part(0)), diagnostics);
  return { file, segments: init ? { [Symbol.asyncIterator]: () => files.from(0) } : [] };
}

async function loadMovies(playlist: MediaPlaylist, span: Span, diagnostics: Diagnostics): Promise<LoadedPart[]> {
  const origin = await originOf(playlist, span);
  const parts: LoadedPart[] = [];
  for (const segments of byMovie(span.segments)) {
    const files = filesOf(
      playlist,
      segments.map(({ segment }) => segment),
    );
    const movie = await openMovie(files, segments[0]?.segment.init, diagnostics);
    const originIn = (timescale: number): bigint =>
      (BigInt(origin) * BigInt(timescale) + BigInt(TS_CLOCK / 2)) / BigInt(TS_CLOCK);
    parts.push({ span, segments, files, text: [], mp4: await loadMp4Piece(files, movie, originIn, diagnostics) });
  }
  return parts;
}

/** So many segments are tried, since the first may be missing. */
const MOST_TRIED = 8;

/** The track's own time at the span's start: the video's, or without that where its first segment says. */
async function originOf({ source }: MediaPlaylist, { segments, timestamp, wraps, window }: Span): Promise<number> {
  if (timestamp !== undefined && !wraps) return timestamp;
  const reader = new TimestampReader(source);
  const ticksTo = (time: Flicks): number => toTicks(subtract(time, window.start), TS_CLOCK);
  for (const { segment, time } of segments.slice(0, MOST_TRIED)) {
    const found = await unlessFaulty(reader.read(segment));
    if (found) return timestamp === undefined ? found.ticks - ticksTo(time.start) : unwrapClock(timestamp, found.ticks);
  }
  return timestamp ?? 0;
}

export function warnOfMissing(loaded: LoadedTrack, { diagnostics }: ReadContext): LoadedTrack {
  const { playlist, parts } = loaded;
  const about = diagnostics.about(playlist.source.name);
  for (const { files, segments } of parts) {
    const [missing, [first = 0]] = [files.describeMissing(), files.missing];
    if (missing !== undefined)
      about.warn('hls-segment-missing', `${missing}; their text is lost`, { line: segments[first]?.segment.line });
  }
  const gap = playlist.segments.find((segment) => segment.gap);
  if (gap) about.warn('hls-gap', 'EXT-X-GAP marks segments as missing; any text in them is lost', { line: gap.line });
  return loaded;
}
