import { SEGMENT_SLACK } from '../../../checks/hls/text-segments.js';
import { FLICKS_PER_TICK, TS_CLOCK, unwrapClock } from '../../../containers/ts/clock.js';
import { webVttDocumentOf, type TimestampMap } from '../../../formats/webvtt/document.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import { flicks, OPEN_END, toSeconds, toTicks, ZERO, type Flicks } from '../../../model/time.js';
import type { Subtitles } from '../../../model/track.js';
import type { PlacedSegment, Span } from './spans.js';

export interface TextSegment extends PlacedSegment {
  /** In the file's own time. */
  readonly subtitles: Subtitles;
}

export interface PlacedText extends TextSegment {
  /** Programme time less the file's time. */
  readonly shift: Flicks;
}

const mapOf = ({ subtitles }: TextSegment): TimestampMap | undefined => webVttDocumentOf(subtitles)?.timestampMap;

/** Media time less cue time, in ticks. Without a map they are one (RFC 8216, 3.5). */
function offsetOf(segment: TextSegment): number {
  const map = mapOf(segment);
  return map ? map.mpegts - toTicks(map.local, TS_CLOCK) : 0;
}

/** Places segments, given the media time of programme time 0. Each is put in the turn of the 33-bit clock where it lies. */
const placeFrom = (segments: readonly TextSegment[], origin: number): PlacedText[] =>
  segments.map((segment) => {
    const near = (segment.time.start - (segment.subtitles.cues[0]?.start ?? ZERO)) / FLICKS_PER_TICK;
    return { ...segment, shift: flicks(unwrapClock(offsetOf(segment) - origin, near) * FLICKS_PER_TICK) };
  });

/** The least and the most that the cues could move and still each touch their segment. */
function leeway(placed: readonly PlacedText[]): [least: number, most: number] {
  let [least, most] = [-Infinity, Infinity];
  for (const { subtitles, shift, time } of placed) {
    for (const { start, end } of subtitles.cues) {
      if (end !== OPEN_END) least = Math.max(least, time.start - end - shift);
      most = Math.min(most, time.end - start - shift);
    }
  }
  return [least, most];
}

function fits(placed: readonly PlacedText[]): boolean {
  const [least, most] = leeway(placed);
  return least <= SEGMENT_SLACK && -most <= SEGMENT_SLACK;
}

export interface Placing {
  readonly span: Span;
  /** Whether cuepack wrote the playlist, so that its cue times are programme times. */
  readonly own: boolean;
  /** Whether the programme has other spans. */
  readonly several: boolean;
  readonly diagnostics: Diagnostics;
}

/** Puts a span's plain-text segments on the programme's timeline: by the video's clock where that is known. */
export function placeText(
  segments: readonly TextSegment[],
  { span, own, several, diagnostics }: Placing,
): PlacedText[] {
  const withCues = segments.filter(({ subtitles }) => subtitles.cues.length > 0);
  const first = withCues.find(mapOf) ?? withCues[0];
  if (!first) return placeFrom(segments, 0);
  const start = toTicks(span.window.start, TS_CLOCK);
  const place = { line: first.segment.line };
  const asWritten = placeFrom(segments, offsetOf(first));
  const map = mapOf(first);
  if (span.timestamp !== undefined) {
    const byVideo = placeFrom(segments, span.timestamp - start);
    if (map || span.timestamp === start || (fits(byVideo) && !fits(asWritten))) return byVideo;
    // FFmpeg writes no map, and leaves the cues at the times that their author gave them.
    const message = `the segments have no X-TIMESTAMP-MAP, so their times are taken as the programme's; a player counts them on the video's clock, which starts at ${(span.timestamp / TS_CLOCK).toFixed(3)} s`;
    diagnostics.once('hls-timestamp-map-missing', message, place);
    return asWritten;
  }
  if (own) return asWritten;
  if (map || several) {
    const message =
      "without the video's timestamps, the text is placed by its own times and by where the playlist lists it";
    diagnostics.once('hls-origin-assumed', message, place);
  }
  // Cue time 0, or else the map's LOCAL, may be where the period begins.
  const guesses = [offsetOf(first) - start, (map?.mpegts ?? 0) - start].map((origin) => placeFrom(segments, origin));
  const fitting = [asWritten, ...guesses].find(fits);
  if (fitting ?? !several) return fitting ?? asWritten;
  const [least, most] = leeway(asWritten);
  const move = flicks(Number.isFinite(least) ? (least + most) / 2 : most);
  const message = `the cues lie outside their segments, so this period's are moved by ${toSeconds(move).toFixed(3)} s to lie in them`;
  diagnostics.warn('hls-origin-guessed', message, place);
  return asWritten.map((each) => ({ ...each, shift: flicks(each.shift + move) }));
}
