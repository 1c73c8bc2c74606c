import { isBlank, shiftCue, type Cue } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';
import {
  add,
  formatClock,
  fromSeconds,
  later,
  MILLISECOND,
  OPEN_END,
  subtract,
  ZERO,
  type Flicks,
} from '../model/time.js';
import type { Subtitles } from '../model/track.js';

/** How long text that never ends is shown when nothing else says how long the programme is. */
const OPEN_TAIL = fromSeconds(5);
export const LONGEST_PROGRAMME = fromSeconds(LIMITS.programmeHours * 3600);

/** The cues that can be shown, moved to programme time and sorted. Each one dropped or cut is a warning. */
export function usableCues(subtitles: Subtitles, shift: Flicks, diagnostics: Diagnostics): Cue[] {
  if (subtitles.cues.length > LIMITS.cuesPerFile) {
    throw diagnostics.error('limit-cues', `the file has more than the limit of ${LIMITS.cuesPerFile} cues`);
  }
  const kept: Cue[] = [];
  let lost = subtitles.lostCues ?? 0;
  let firstLoss: { message: string; line?: number } | undefined;
  const lose = (cue: Cue, code: string, message: string): void => {
    lost++;
    firstLoss ??= { message, line: cue.sourceLine };
    diagnostics.warn(code, `${message}; dropped`, { line: cue.sourceLine });
  };

  for (const cue of subtitles.cues) {
    const { start, end, sourceLine: line } = cue;
    if (isBlank(cue)) {
      diagnostics.warn('cue-empty', `cue at ${formatClock(start)} has no text; dropped`, { line });
    } else if (end < start) {
      lose(cue, 'cue-reversed', `cue ends at ${formatClock(end)}, before it starts at ${formatClock(start)}`);
    } else if (end - start < MILLISECOND) {
      lose(cue, 'cue-zero-length', `cue at ${formatClock(start)} ends as it starts`);
    } else if (end + shift < MILLISECOND) {
      const origin = formatClock(subtract(ZERO, shift));
      lose(cue, 'cue-before-start', `cue at ${formatClock(start)} ends before the programme starts at ${origin}`);
    } else if (start + shift < 0) {
      diagnostics.warn('cue-clipped', `cue at ${formatClock(start)} begins before the programme; it now starts at 0`, {
        line,
      });
      kept.push({ ...shiftCue(cue, shift), start: ZERO });
    } else {
      kept.push(shiftCue(cue, shift));
    }
  }

  if (kept.length === 0 && lost > 0) {
    const first = firstLoss ?? diagnostics.warnings.findLast(({ input }) => input === diagnostics.input);
    const message = `none of the file's ${lost} cues can be shown${first ? `: ${first.message}` : ''}`;
    throw diagnostics.error('all-cues-lost', message, { line: first?.line });
  }
  if (kept.length === 0) diagnostics.warn('no-cues', 'the file has no cues; the track is empty');
  return kept.sort((a, b) => a.start - b.start);
}

/** Where a programme must end to hold these cues. */
export function endOfCues(cues: readonly Cue[], diagnostics: Diagnostics): Flicks {
  let lastChange = ZERO;
  let open = false;
  for (const { start, end, sourceLine } of cues) {
    open ||= end === OPEN_END;
    lastChange = later(lastChange, end === OPEN_END ? start : end);
    if (lastChange > LONGEST_PROGRAMME) {
      const message = `a cue reaches ${formatClock(lastChange)}, and the limit for a programme is ${LIMITS.programmeHours} hours`;
      throw diagnostics.error('limit-duration', message, { line: sourceLine });
    }
  }
  return open ? add(lastChange, OPEN_TAIL) : lastChange;
}

/** Sorted cues, cut to a programme that ends at `duration`. */
export function cuesWithin(cues: readonly Cue[], duration: Flicks, diagnostics: Diagnostics): Cue[] {
  const programmeEnd = `the programme's end at ${formatClock(duration)}`;
  const kept: Cue[] = [];
  for (const cue of cues) {
    if (cue.end <= duration) {
      kept.push(cue);
      continue;
    }
    const [at, place] = [`cue at ${formatClock(cue.start)}`, { line: cue.sourceLine }];
    if (duration - cue.start < MILLISECOND / 2) {
      diagnostics.warn('cue-after-end', `${at} starts after ${programmeEnd}; dropped`, place);
      continue;
    }
    if (cue.end === OPEN_END)
      diagnostics.warn('cue-open-ended', `${at} has no end; it is shown until ${programmeEnd}`, place);
    else if (cue.end - duration >= MILLISECOND)
      diagnostics.warn('cue-clipped', `${at} is cut at ${programmeEnd}`, place);
    kept.push({ ...cue, end: duration });
  }
  refuseCrowding(kept, diagnostics);
  return kept;
}

function refuseCrowding(cues: readonly Cue[], diagnostics: Diagnostics): void {
  const ends = Float64Array.from(cues, (cue) => cue.end).sort();
  let ended = 0;
  cues.forEach((cue, index) => {
    while ((ends[ended] ?? Infinity) <= cue.start) ended++;
    if (index + 1 - ended <= LIMITS.cuesOnScreen) return;
    const message = `at ${formatClock(cue.start)} more than the limit of ${LIMITS.cuesOnScreen} cues are on screen at once`;
    throw diagnostics.error('limit-cues-on-screen', message, { line: cue.sourceLine });
  });
}
