import { cueText, type Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { formatClock, fromSeconds, type Flicks } from '../../model/time.js';
import { fromTimecode, nominalRate, parseTimecode, type FrameRate } from '../../model/timecode.js';
import { excerpt } from '../../model/wording.js';
import { HEADER_BYTES, type StlHeader } from './header.js';

const HOUR = fromSeconds(3600);
const LONGEST_LABEL = fromSeconds(0.5);
const TCP_OFFSET = 256;

/**
 * The header's Time Code: Start-of-Programme, flagged where the cues make it doubtful. It is replaced only where it
 * cannot be read or would leave no cue at all; programmes begin on a whole hour, so the one before the cues is taken.
 */
export function programmeStartOf(
  { TCP }: StlHeader,
  cues: readonly Cue[],
  rate: FrameRate,
  diagnostics: Diagnostics,
): Flicks | undefined {
  const label = TCP.replace(/^(\d\d)(\d\d)(\d\d)(\d\d)$/, '$1:$2:$3:$4');
  const code = parseTimecode(label);
  const hourAt = (hours: number): Flicks =>
    fromTimecode({ hours, minutes: 0, seconds: 0, frames: 0, dropFrame: false }, rate);
  // After a leader that runs up to midnight, the cues count on from 24:00, and so must a start in the morning.
  const isNextDay =
    code && code.hours < 12 && cues[0] && cues[0].start >= hourAt(23) && cues.some((cue) => cue.start >= hourAt(24));
  const start =
    code && code.hours < 24 && code.frames < nominalRate(rate)
      ? fromTimecode({ ...code, hours: code.hours + (isNextDay ? 24 : 0) }, rate)
      : undefined;
  // Many files open with a subtitle at 00:00:00:00 that only names the programme.
  const first = cues[0]?.start === 0 ? (cues[1] ?? cues[0]) : cues[0];
  if (!first) return start;
  if (start === 0 && cues[0] && first !== cues[0] && cues[0].end <= LONGEST_LABEL) {
    const message = `${excerpt(cueText(cues[0]))} at 00:00:00:00 looks like the file's label, and is shown since the programme starts there`;
    diagnostics.warn('stl-label-shown', message, { offset: HEADER_BYTES });
  }
  const flag = (what: string): void => {
    const message = `the header's programme start, ${JSON.stringify(label)}, ${what}; to choose another, set programmeStart (--programme-start)`;
    diagnostics.warn('programme-start-implausible', message, { offset: TCP_OFFSET });
  };
  const before = start === undefined ? cues.length : cues.filter((cue) => cue.start < start && cue.end <= start).length;
  if (start === undefined || before === cues.length) {
    const hours = Math.floor(first.start / hourAt(1));
    flag(
      `${start === undefined ? 'is not a time code' : 'is after every subtitle'}, so ${String(hours).padStart(2, '0')}:00:00:00 is used`,
    );
    return hourAt(hours);
  }
  if (before > cues.length / 2 && before > 1) flag(`is after ${before} of the ${cues.length} subtitles`);
  else if (first.start - start >= HOUR)
    flag(`is an hour or more before the subtitles, which begin at ${formatClock(first.start)}`);
  return start;
}
