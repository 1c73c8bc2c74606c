import { readWhole, type ByteSource } from '../../bytes/source.js';
import { blaming, CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { add, fromSeconds, ZERO, type Flicks } from '../../model/time.js';
import type { Part } from '../part.js';
import { attributesOf, invalid, isUri, readPlaylist, substitute, type Line, type Playlist } from './lines.js';
import { segmentsInBreaks } from './marked-breaks.js';
import { isMaster } from './master.js';

export interface Segment extends Part {
  /** Its place in the playlist, from 0. */
  readonly index: number;
  readonly line: number;
  /** As its EXTINF states it. */
  readonly duration: Flicks;
  /** The sum of the durations before it in its period. */
  readonly offset: Flicks;
  /** From EXT-X-MAP. Segments that share one have the same object. */
  readonly init?: Part;
  /** Whether the whole of it is encrypted, timestamps included. */
  readonly sealed: boolean;
  /** EXT-X-GAP: it is not to be loaded. */
  readonly gap: boolean;
  readonly dateTime?: string;
}

/** The segments from one discontinuity to the next. */
export interface Period {
  /** Its discontinuity sequence number, by which playlists are matched (RFC 8216, 6.2.4). */
  readonly sequence: number;
  readonly segments: readonly Segment[];
  /** Whether all of it lies inside a break that EXT-X-CUE-OUT marks. */
  readonly cueOut: boolean;
  /** Its first segment in such a break. */
  readonly firstInBreak?: Segment;
  /** Whether cuepack wrote it to fill a period that is not programme time. */
  readonly filler: boolean;
}

/** Where a playlist's numbers begin. */
export interface Numbering {
  readonly mediaSequence: number;
  /** Absent if the playlist does not state it, which Shaka Player tells from 0. */
  readonly discontinuitySequence?: number;
}

export interface MediaPlaylist extends Playlist {
  readonly source: ByteSource;
  readonly periods: readonly Period[];
  readonly segments: readonly Segment[];
  readonly duration: Flicks;
  readonly numbering: Numbering;
  readonly live: boolean;
  readonly iFramesOnly: boolean;
  /** Whether cuepack wrote it. */
  readonly own: boolean;
}

/** Comments by which cuepack knows its own playlists again. */
export const OWN_COMMENT = '## Written by cuepack';
export const FILLER_COMMENT = '## Not programme time';

const LONGEST = fromSeconds(LIMITS.programmeHours * 3600);
/** Each may cost a request, and a pass over a track's cues. */
const MOST_PERIODS = 10_000;

export const findTag = ({ lines }: Playlist, name: string): Line | undefined => lines.find(({ tag }) => tag === name);

/** Opens a media playlist that `master`, which lies at `from`, refers to. */
export async function followPlaylist(from: ByteSource, master: Playlist, uri: string): Promise<MediaPlaylist> {
  const source = await from.follow(uri);
  return blaming(source.name, async () => {
    const playlist = readPlaylist(await readWhole(source), { url: source.url, master });
    if (isMaster(playlist)) throw invalid('a master playlist names this as a media playlist, and it lists no segments');
    return readMediaPlaylist(playlist, source);
  });
}

export function readMediaPlaylist(playlist: Playlist, source: ByteSource): MediaPlaylist {
  const [mediaSequence = 0, discontinuitySequence] = ['EXT-X-MEDIA-SEQUENCE', 'EXT-X-DISCONTINUITY-SEQUENCE'].map(
    (tag) => {
      const line = findTag(playlist, tag);
      if (line && !/^\d{1,15}$/.test(line.value)) throw invalid(`${tag} must be a whole number`, line);
      return line && Number(line.value);
    },
  );
  const reader = new SegmentReader(playlist, discontinuitySequence ?? 0);
  for (const line of playlist.lines) reader.take(line);
  return {
    ...playlist,
    source,
    ...reader.finish(),
    numbering: { mediaSequence, discontinuitySequence },
    live: !findTag(playlist, 'EXT-X-ENDLIST') && findTag(playlist, 'EXT-X-PLAYLIST-TYPE')?.value !== 'VOD',
    iFramesOnly: findTag(playlist, 'EXT-X-I-FRAMES-ONLY') !== undefined,
    own: playlist.lines.some(({ value }) => value === OWN_COMMENT),
  };
}

/** What the tags since the last URI say of the next. */
interface Pending {
  duration?: Line;
  range?: Line;
  dateTime?: string;
  gap?: boolean;
  filler?: boolean;
}

class SegmentReader {
  private readonly periods: (Pick<Period, 'sequence' | 'filler'> & { segments: Segment[] })[] = [];
  private readonly segments: Segment[] = [];
  private duration = ZERO;
  private pending: Pending = {};
  private init?: Part;
  private sealed = false;

  constructor(
    private readonly playlist: Playlist,
    private sequence: number,
  ) {}

  take(line: Line): void {
    const { tag, value } = line;
    if (tag === 'EXTINF') {
      this.refuseUnfinished();
      this.pending.duration = line;
    } else if (tag === 'EXT-X-BYTERANGE') this.pending.range = line;
    else if (tag === 'EXT-X-PROGRAM-DATE-TIME') this.pending.dateTime = value;
    else if (tag === 'EXT-X-GAP') this.pending.gap = true;
    else if (tag === 'EXT-X-DISCONTINUITY') this.sequence++;
    else if (tag === 'EXT-X-KEY') this.sealed = (attributesOf(line).get('METHOD') ?? '').startsWith('AES-');
    else if (tag === 'EXT-X-MAP') this.takeMap(line);
    else if (tag === undefined && value === FILLER_COMMENT) this.pending.filler = true;
    else if (isUri(line)) this.takeSegment(line);
  }

  finish(): Pick<MediaPlaylist, 'periods' | 'segments' | 'duration'> {
    this.refuseUnfinished();
    const marked = segmentsInBreaks(this.playlist.lines, this.segments);
    const periods = this.periods.map((period) => ({
      ...period,
      cueOut: period.segments.every((segment) => marked.has(segment)),
      firstInBreak: period.segments.find((segment) => marked.has(segment)),
    }));
    return { periods, segments: this.segments, duration: this.duration };
  }

  private refuseUnfinished(): void {
    if (this.pending.duration) throw invalid('no URI follows this EXTINF', this.pending.duration);
  }

  private takeMap(line: Line): void {
    const attributes = attributesOf(line, this.playlist);
    const [reference, range] = [attributes.get('URI'), attributes.get('BYTERANGE')];
    if (reference === undefined) throw invalid('EXT-X-MAP has no URI', line);
    const init: Part = { reference, ...(range !== undefined && readRange(range, 0, line)) };
    if (JSON.stringify(init) !== JSON.stringify(this.init)) this.init = init;
  }

  private takeSegment(line: Line): void {
    const { pending, segments, sequence, init, sealed } = this;
    const { range, dateTime, gap = false, filler = false } = pending;
    if (!pending.duration) throw invalid('no EXTINF comes before this segment', line);
    const duration = readDuration(pending.duration);
    const reference = substitute(line.value, this.playlist, line);
    const previous = segments.at(-1);
    const bytes = range && readRange(range.value, previous?.reference === reference ? previous.end : undefined, range);

    let period = this.periods.at(-1);
    if (period?.sequence !== sequence) this.periods.push((period = { sequence, segments: [], filler }));
    const offset = previous && period.segments.length > 0 ? add(previous.offset, previous.duration) : ZERO;
    const place = { index: segments.length, line: line.number };
    const segment = { ...place, reference, ...bytes, duration, offset, init, sealed, gap, dateTime };
    period.segments.push(segment);
    this.pending = {};
    if (segments.push(segment) > LIMITS.segmentsPerTrack) {
      throw new CuepackError('limit-segments', `the limit is ${LIMITS.segmentsPerTrack} segments in a playlist`, place);
    }
    if (this.periods.length > MOST_PERIODS) {
      throw new CuepackError('limit-segments', `the limit is ${MOST_PERIODS} discontinuities in a playlist`, place);
    }
    if ((this.duration = add(this.duration, duration)) > LONGEST) {
      throw new CuepackError(
        'limit-duration',
        `the playlist is past the limit of ${LIMITS.programmeHours} hours`,
        place,
      );
    }
  }
}

function readDuration(line: Line): Flicks {
  const seconds = /^(\d+(?:\.\d*)?|\.\d+)(?=$|[, \t])/.exec(line.value)?.[1];
  if (seconds === undefined)
    throw invalid(`${JSON.stringify(line.value.slice(0, 40))} is no duration in seconds`, line);
  return fromSeconds(Number(seconds));
}

/** `length@offset`. Without an offset, the range begins at `follows` (RFC 8216, 4.3.2.2). */
function readRange(text: string, follows: number | undefined, line: Line): { start: number; end: number } {
  const [, length, offset = follows] = /^(\d{1,15})(?:@(\d{1,15}))?$/.exec(text) ?? [];
  if (length === undefined) throw invalid(`${JSON.stringify(text.slice(0, 40))} is no byte range`, line);
  if (offset === undefined) throw invalid('the byte range has no offset, and follows no range of the same file', line);
  return { start: Number(offset), end: Number(offset) + Number(length) };
}
