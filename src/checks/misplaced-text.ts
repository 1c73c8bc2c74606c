import type { Cue } from '../model/cue.js';
import type { Warning } from '../model/diagnostics.js';
import { formatClock, OPEN_END, toSeconds, type Flicks } from '../model/time.js';

/** How much longer text runs when it was timed for the first rate and the programme has the second. */
const RATE_MISTAKES = [
  { timedFor: '23.976 or 29.97', programme: '24 or 30', stretch: 1001 / 1000 },
  { timedFor: '23.976 or 24', programme: '25', stretch: 25 / (24_000 / 1001) },
  { timedFor: '25', programme: '29.97 or 30', stretch: 30 / 25 },
  { timedFor: '23.976 or 24', programme: '29.97 or 30', stretch: 30 / (24_000 / 1001) },
];

/** A last cue may outlast the picture by this much with nothing wrong. */
const SLACK_SECONDS = 2;

/** Says whether sorted cues look as if they had the wrong origin or speed. `duration` is the programme's, if known. */
export function suspectTiming(cues: readonly Cue[], duration?: Flicks): Warning | undefined {
  const [first] = cues;
  const last = cues.at(-1);
  if (!first || !last) return undefined;
  const start = toSeconds(first.start);
  const end = toSeconds(last.end === OPEN_END ? last.start : last.end);
  const length = duration === undefined ? undefined : toSeconds(duration);
  const overruns = length !== undefined && end > length + SLACK_SECONDS;

  // Line-up cues may come a minute or two before the hour.
  const hours = Math.floor((start + 120) / 3600);
  if (hours >= 1 && (length === undefined || overruns)) {
    const origin = `${String(hours).padStart(2, '0')}:00:00:00`;
    const message = `the first cue is at ${formatClock(first.start)}, which suggests a wrong programme start; if the programme begins at ${origin}, give that as the programme start`;
    return { code: 'programme-start-suspect', message, line: first.sourceLine };
  }
  if (!overruns) return undefined;

  const runs = `the text runs ${(end - length).toFixed(1)} s past the programme's end`;
  const mistake = RATE_MISTAKES.find(({ stretch }) => end / stretch <= length + SLACK_SECONDS);
  // In a short clip every overrun is a large share of the whole, which says nothing about rates.
  if (mistake && length >= 60) {
    const message = `${runs}, which suggests a wrong frame rate: it would fit if it was timed for ${mistake.timedFor} frames a second and the programme has ${mistake.programme}`;
    return { code: 'frame-rate-suspect', message, line: last.sourceLine };
  }
  if (start > length / 2 && end - start <= length) {
    const message = `${runs} and would fit if it began earlier, which suggests a wrong programme start or offset`;
    return { code: 'programme-start-suspect', message, line: first.sourceLine };
  }
  return undefined;
}
