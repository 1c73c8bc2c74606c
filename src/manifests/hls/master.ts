import { attributesOf, invalid, isUri, substitute, type Line, type Playlist } from './lines.js';

/** An EXT-X-STREAM-INF and the URI after it. */
export interface Variant {
  readonly line: Line;
  readonly attributes: ReadonlyMap<string, string>;
  readonly uri: string;
  /** Absent if the variant does not state them. */
  readonly codecs?: readonly string[];
  /** Its subtitle group. */
  readonly subtitles?: string;
}

/** An EXT-X-MEDIA. */
export interface Rendition {
  readonly line: Line;
  readonly attributes: ReadonlyMap<string, string>;
  readonly type: string;
  readonly group: string;
  readonly name: string;
  readonly uri?: string;
  /** The track's identity, if cuepack wrote the rendition. */
  readonly track?: string;
}

export interface Master extends Playlist {
  readonly variants: readonly Variant[];
  readonly renditions: readonly Rendition[];
}

/** Marks the renditions that cuepack wrote. Players ignore attributes that they do not know (RFC 8216, 6.3.1). */
export const TRACK_ATTRIBUTE = 'X-CUEPACK-TRACK';

const MOST_ENTRIES = 10_000;

export const isMaster = ({ lines }: Playlist): boolean =>
  !lines.some(({ tag }) => tag === 'EXTINF' || tag === 'EXT-X-TARGETDURATION');

export function readMaster(playlist: Playlist): Master {
  const variants: Variant[] = [];
  const renditions: Rendition[] = [];
  let open: Line | undefined;
  for (const line of playlist.lines) {
    if (line.tag === 'EXT-X-MEDIA') renditions.push(readRendition(line, playlist));
    else if (line.tag === 'EXT-X-STREAM-INF') {
      if (open) break;
      open = line;
    } else if (isUri(line)) {
      if (!open) throw invalid('a URI follows neither an EXT-X-STREAM-INF nor an EXTINF', line);
      variants.push(readVariant(open, substitute(line.value, playlist, line), playlist));
      open = undefined;
    }
    if (variants.length + renditions.length > MOST_ENTRIES) {
      throw invalid(`the playlist is past the limit of ${MOST_ENTRIES} variants and renditions`, line);
    }
  }
  if (open) throw invalid('no URI follows this EXT-X-STREAM-INF', open);
  return { ...playlist, variants, renditions };
}

export const splitList = (list: string): string[] =>
  list
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);

function readVariant(line: Line, uri: string, playlist: Playlist): Variant {
  const attributes = attributesOf(line, playlist);
  const codecs = splitList(attributes.get('CODECS') ?? '');
  return { line, attributes, uri, ...(codecs.length > 0 && { codecs }), subtitles: attributes.get('SUBTITLES') };
}

function readRendition(line: Line, playlist: Playlist): Rendition {
  const attributes = attributesOf(line, playlist);
  const [type = '', group = '', name = ''] = ['TYPE', 'GROUP-ID', 'NAME'].map((each) => attributes.get(each));
  const track = attributes
    .get(TRACK_ATTRIBUTE)
    ?.replace(/%[0-7][\dA-F]|%C2%[89][\dA-F]|%E2%80%A[89]/g, decodeURIComponent);
  return { line, attributes, type, group, name, uri: attributes.get('URI'), track };
}

export const subtitlesOf = ({ renditions }: Master): Rendition[] =>
  renditions.filter(({ type }) => type === 'SUBTITLES');

export const isStpp = (codec: string): boolean => /^stpp/i.test(codec);

const VIDEO_CODEC = /^(?:avc|hvc|hev|dv[ah]|dav1|av01|vp0|vvc|vvi|mp4v|mjpg)/i;

export const hasVideo = ({ attributes, codecs = [] }: Variant): boolean =>
  attributes.has('RESOLUTION') || codecs.some((codec) => VIDEO_CODEC.test(codec));

/** The variants that hold video or audio, those that say that they have video first. */
export function mediaVariants(master: Master): Variant[] {
  const text = new Set(subtitlesOf(master).map(({ uri }) => uri));
  const rank = (variant: Variant): number => (hasVideo(variant) ? 0 : variant.codecs ? 2 : 1);
  return master.variants.filter(({ uri }) => !text.has(uri)).sort((a, b) => rank(a) - rank(b));
}
