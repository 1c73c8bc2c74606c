import type { MediaFacts } from '../../containers/remux/track.js';
import { add, toTicks, ZERO, type Flicks } from '../../model/time.js';
import { claimName, defaultMenuName } from '../menu-names.js';
import type { Part } from '../part.js';
import { DEFAULT_GROUP } from './attach.js';
import { FILLER_COMMENT, OWN_COMMENT, type Numbering } from './media-playlist.js';
import {
  attributeList,
  codecsOf,
  fitForQuotes,
  quoted,
  renditionTags,
  type TextRendition,
  type Warn,
} from './renditions.js';

export interface ListedSegment extends Part {
  readonly duration: Flicks;
  readonly dateTime?: string;
}

/** Segments that share a discontinuity sequence number and an init segment. */
export interface ListedRun {
  readonly sequence: number;
  readonly init?: Part;
  readonly segments: readonly ListedSegment[];
  readonly filler?: boolean;
}

const MICROSECONDS = 1_000_000;

const rangeOf = ({ start, end }: Part): string | undefined =>
  start === undefined || end === undefined ? undefined : `${end - start}@${start}`;

export function writeMediaPlaylist(
  runs: readonly ListedRun[],
  { mediaSequence, discontinuitySequence }: Numbering = { mediaSequence: 0 },
): string {
  const body: string[] = [];
  let [sequence, time, longest] = [discontinuitySequence ?? 0, ZERO, 1];
  for (const run of runs) {
    for (; sequence < run.sequence; sequence++) body.push('#EXT-X-DISCONTINUITY');
    if (run.filler) body.push(FILLER_COMMENT);
    if (run.init) {
      const range = rangeOf(run.init);
      body.push(`#EXT-X-MAP:${attributeList({ URI: quoted(run.init.reference), BYTERANGE: range && quoted(range) })}`);
    }
    for (const segment of run.segments) {
      // The edges are rounded and not the durations, so that their sum never drifts.
      const seconds = (toTicks(add(time, segment.duration), MICROSECONDS) - toTicks(time, MICROSECONDS)) / MICROSECONDS;
      const range = rangeOf(segment);
      time = add(time, segment.duration);
      longest = Math.max(longest, Math.round(seconds));
      if (segment.dateTime !== undefined) body.push(`#EXT-X-PROGRAM-DATE-TIME:${segment.dateTime}`);
      body.push(`#EXTINF:${seconds.toFixed(6)},`, ...(range ? [`#EXT-X-BYTERANGE:${range}`] : []), segment.reference);
    }
  }
  const head = [
    '#EXTM3U',
    `#EXT-X-VERSION:${runs.some(({ init }) => init) ? 6 : 3}`,
    OWN_COMMENT,
    `#EXT-X-TARGETDURATION:${longest}`,
    `#EXT-X-MEDIA-SEQUENCE:${mediaSequence}`,
    ...(discontinuitySequence === undefined ? [] : [`#EXT-X-DISCONTINUITY-SEQUENCE:${discontinuitySequence}`]),
    '#EXT-X-PLAYLIST-TYPE:VOD',
  ];
  return `${[...head, ...body, '#EXT-X-ENDLIST'].join('\n')}\n`;
}

export interface Rated {
  readonly uri: string;
  readonly bandwidth: number;
  readonly averageBandwidth: number;
}

export type MediaRendition = Rated & MediaFacts & { readonly language?: string };

const AUDIO_GROUP = 'audio';

/**
 * A new master. Each of `groups` is the text in one codec, and has a variant of its own, since players take one codec
 * for a group. Without media, that variant is the group's first track, as readers refuse a master that has none.
 */
export function writeMaster(
  media: readonly MediaRendition[],
  groups: readonly (readonly (TextRendition & Rated)[])[],
  warn: Warn,
): string {
  const video = media.find((track) => track.kind === 'video');
  const audio = media.filter((track) => track.kind === 'audio');
  const alternatives = video || audio.length > 1 ? audio : [];
  const names = new Set<string>();
  const renditions = alternatives.map(({ language = 'und', channels, uri }, index) => {
    const name = language === 'und' ? 'Audio' : defaultMenuName({ language, role: 'subtitle' });
    const isAlike = alternatives.slice(0, index).some((other) => (other.language ?? 'und') === language);
    return `#EXT-X-MEDIA:${attributeList({
      TYPE: 'AUDIO',
      'GROUP-ID': quoted(AUDIO_GROUP),
      NAME: quoted(claimName(fitForQuotes(name), names)),
      LANGUAGE: language === 'und' ? undefined : quoted(fitForQuotes(language)),
      DEFAULT: index === 0 ? 'YES' : 'NO',
      AUTOSELECT: isAlike ? 'NO' : 'YES',
      CHANNELS: quoted(String(channels)),
      URI: quoted(uri),
    })}`;
  });
  const variants = groups.flatMap((tracks, index) => {
    const group = index === 0 ? DEFAULT_GROUP : `${DEFAULT_GROUP}-${index + 1}`;
    renditions.push(...renditionTags(tracks, group, [], warn));
    // A player loads one rendition of each kind (RFC 8216, 4.3.4.2).
    const kinds: (readonly Rated[])[] = [video ? [video] : [], audio, tracks];
    const sum = (rate: 'bandwidth' | 'averageBandwidth'): number =>
      kinds.reduce((total, kind) => total + Math.max(0, ...kind.map((track) => track[rate])), 0);
    const codecs = [...new Set(media.map((track) => track.codecs)), ...codecsOf(tracks)].join(',');
    const [frames = 0, seconds = 1] = video?.frameRate.split('/').map(Number) ?? [];
    const attributes = attributeList({
      BANDWIDTH: sum('bandwidth'),
      'AVERAGE-BANDWIDTH': sum('averageBandwidth'),
      CODECS: codecs === '' ? undefined : quoted(codecs),
      RESOLUTION: video && `${video.width}x${video.height}`,
      'FRAME-RATE': frames > 0 ? (frames / seconds).toFixed(3) : undefined,
      AUDIO: alternatives.length > 0 ? quoted(AUDIO_GROUP) : undefined,
      SUBTITLES: quoted(group),
    });
    return [`#EXT-X-STREAM-INF:${attributes}`, (video ?? audio[0] ?? tracks[0])?.uri ?? ''];
  });
  return `${['#EXTM3U', ...renditions, ...variants].join('\n')}\n`;
}
