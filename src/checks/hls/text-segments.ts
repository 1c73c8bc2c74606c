import { TS_CLOCK, wrapClock } from '../../containers/ts/clock.js';
import { webVttDocumentOf } from '../../formats/webvtt/document.js';
import type { Segment } from '../../manifests/hls/media-playlist.js';
import { cueText, type Cue } from '../../model/cue.js';
import type { Finding } from '../../model/finding.js';
import type { StoredTrack } from '../../model/sample.js';
import {
  add,
  flicks,
  formatClock,
  fromSeconds,
  fromTicks,
  toMillis,
  toSeconds,
  ZERO,
  type Flicks,
  type Interval,
} from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import type { CheckedRun } from '../mp4/check-track.js';

/** Packagers cut text on nominal edges, and count from the first audio or from a decode time. */
export const SEGMENT_SLACK = fromSeconds(0.5);

const WEBVTT = 'RFC 8216, 3.5';

interface Placed {
  readonly segment: Segment;
  /** Where the playlist puts it in the programme. */
  readonly time: Interval;
}

interface PlacedText extends Placed {
  readonly subtitles: Subtitles;
  /** Programme time less the file's time. */
  readonly shift: Flicks;
}

/** Keeps the first finding of each code and counts the others: one fault of a packager shows in every segment. */
class FirstOfEach {
  private readonly found = new Map<string, { finding: Finding; count: number }>();

  add({ segment, time }: Placed, code: string, severity: Finding['severity'], clause: string, message: string): void {
    const place = { line: segment.line, segment: segment.index + 1, time: toSeconds(time.start) };
    const entry = this.found.get(code) ?? { finding: { code, severity, message, clause, ...place }, count: 0 };
    entry.count++;
    this.found.set(code, entry);
  }

  get findings(): Finding[] {
    return Array.from(this.found.values(), ({ finding, count }) =>
      count === 1 ? finding : { ...finding, message: `${finding.message} (and ${count - 1} more like it)` },
    );
  }
}

/** Checks the plain-text segments of one period. `timestamp` is the video's at its start, if known. */
export function checkTextSegments(
  segments: readonly PlacedText[],
  { timestamp, window }: { readonly timestamp?: number; readonly window: Interval },
): Finding[] {
  const faults = new FirstOfEach();
  const idsSeen = new Map<string, string>();
  let owed = new Map<string, Cue>();
  let previous: PlacedText | undefined;
  for (const placed of segments) {
    const { subtitles, shift, time, segment } = placed;
    const document = webVttDocumentOf(subtitles);
    const map = document?.timestampMap;
    if (document && !map && subtitles.cues.length > 0) {
      const early = timestamp === undefined ? ZERO : flicks(shift - window.start + fromTicks(timestamp, TS_CLOCK));
      const isWrong = Math.abs(early) > SEGMENT_SLACK;
      const effect = isWrong
        ? `players that follow the standard show its cues ${toSeconds(flicks(Math.abs(early))).toFixed(3)} s ${early > 0 ? 'early' : 'late'}`
        : 'players differ in where they put its cues';
      const severity = isWrong ? 'error' : 'warning';
      faults.add(
        placed,
        'hls-timestamp-map-missing',
        severity,
        WEBVTT,
        `the segment has no X-TIMESTAMP-MAP, so ${effect}`,
      );
    }
    if (map && wrapClock(map.mpegts) !== map.mpegts) {
      faults.add(placed, 'hls-timestamp-map-range', 'error', WEBVTT, `MPEGTS:${map.mpegts} is no 33-bit timestamp`);
    }

    const here = new Map<string, Cue>();
    for (const own of subtitles.cues) {
      const cue = { ...own, start: add(own.start, shift), end: add(own.end, shift) };
      // Rounded, since each segment may have a map of its own.
      const key = `${Math.round(toMillis(cue.start) / 10)} ${Math.round(toMillis(cue.end) / 10)} ${cueText(cue)}`;
      here.set(key, cue);
      if (cue.end < time.start - SEGMENT_SLACK || cue.start > time.end + SEGMENT_SLACK) {
        const message = `the segment begins at ${formatClock(time.start)} and holds a cue for ${formatClock(cue.start)}; its times or its X-TIMESTAMP-MAP do not fit the video`;
        faults.add(placed, 'hls-cue-outside-segment', 'error', WEBVTT, message);
      }
      if (!cue.id || !document) continue;
      if ((idsSeen.get(cue.id) ?? key) !== key) {
        faults.add(
          placed,
          'hls-cue-id-repeated',
          'warning',
          'WebVTT, 4.1',
          `another cue has the identifier ${JSON.stringify(cue.id)}, so hls.js drops this one`,
        );
      }
      idsSeen.set(cue.id, key);
    }
    const follows = previous?.segment.index === segment.index - 1;
    for (const [key, cue] of follows && document ? owed : []) {
      if (here.has(key)) continue;
      const message = `the cue at ${formatClock(cue.start)} goes on into this segment, which does not repeat it unchanged; it is lost or doubled after a seek`;
      faults.add(placed, 'hls-cue-not-repeated', 'warning', WEBVTT, message);
    }
    owed = new Map([...here].filter(([, cue]) => cue.start < time.end && cue.end > time.end + SEGMENT_SLACK));
    previous = placed;
  }
  return faults.findings;
}

/** Checks that the samples of MP4 segments lie where their playlist says. `shift` takes `stored` to programme time. */
export function checkMp4Segments(
  segments: readonly Placed[],
  {
    stored,
    runs,
  }: { readonly stored: StoredTrack; readonly runs: readonly (CheckedRun & { readonly segment: number })[] },
  shift: Flicks,
): Finding[] {
  const faults = new FirstOfEach();
  const origin = add(stored.samples[0]?.start ?? ZERO, shift);
  for (const [at, { base, segment }] of runs.entries()) {
    const placed = segments[segment];
    if (!placed || runs[at - 1]?.segment === segment) continue;
    const start = add(origin, fromSeconds(Number(base - (runs[0]?.base ?? 0n)) / stored.timescale));
    if (Math.abs(start - placed.time.start) <= SEGMENT_SLACK) continue;
    const off = toSeconds(flicks(Math.abs(start - placed.time.start))).toFixed(3);
    const message = `the segment's samples begin ${off} s ${start > placed.time.start ? 'after' : 'before'} where the playlist and the video's clock put it`;
    faults.add(placed, 'hls-segment-time', 'error', 'RFC 8216, 6.2.4', message);
  }
  return faults.findings;
}
