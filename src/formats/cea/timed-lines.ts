import type { Diagnostics } from '../../model/diagnostics.js';
import { frameNumber, nominalRate, parseTimecode, type FrameRate } from '../../model/timecode.js';
import type { Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import { choose } from '../selection.js';
import type { CaptionDecoder } from './decoder.js';

/** A line of SCC or MCC that begins with a time code. */
export interface TimedLine {
  readonly frame: number;
  readonly dropFrame: boolean;
  readonly data: string;
}

/** Before the frames, tools mark drop-frame with a semicolon, a full stop or a comma. MCC 2.0 may add a field and a line. */
const TIMED = /^(\d{1,2}[:;.]\d\d[:;.]\d\d)([:;.,])(\d\d)(?:\.\d(?:,\d{1,4})?)?(?:\s|$)/;

/** The lines of a text, trimmed, with their numbers. Blank ones are left out. */
export function* numberedLines(text: string): Generator<readonly [line: number, content: string]> {
  let line = 0;
  for (const [raw] of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    const content = raw.trim();
    line++;
    if (content !== '') yield [line, content];
  }
}

/** `dropFrame` overrides the time code's own mark. */
export function readTimedLine(
  content: string,
  rate: FrameRate,
  dropFrame: boolean | undefined,
  warn: (code: string, message: string) => void,
): TimedLine | undefined {
  const [matched = '', clock = '', mark, frames = ''] = TIMED.exec(content) ?? [];
  const code = parseTimecode(`${clock.replaceAll('.', ':')}:${frames}`);
  if (!code) return undefined;
  const nominal = nominalRate(rate);
  if (code.frames >= nominal) {
    warn(
      'timecode-frames',
      `frame numbers reach past the ${nominal} of a second; if the rate is wrong, set frameRate (--frame-rate)`,
    );
  }
  // Only the 1001 rates of 30 and 60 have labels to drop.
  const drops = (dropFrame ?? mark !== ':') && nominal % 30 === 0 && rate.numerator % rate.denominator !== 0;
  return {
    frame: frameNumber({ ...code, dropFrame: drops }, rate),
    dropFrame: drops,
    data: content.slice(matched.length),
  };
}

/** Says whether the line may have held captions, as a title would not. */
export function warnOfStrayLine(content: string, line: number, diagnostics: Diagnostics): boolean {
  diagnostics.warn(
    'caption-line-invalid',
    `${JSON.stringify(content.slice(0, 40))} does not begin with a time code; the line is left out`,
    { line },
  );
  return /^\d+[:;.]\d|\b94[2a][\da-f]\b/i.test(content);
}

/** The channel that the job selects, or the only one. A file that shows nothing is a track without cues, unless `faulty` lines may have held some. */
export function readChosen(
  decoder: CaptionDecoder,
  facts: Omit<Subtitles, 'cues'>,
  faulty: number,
  context: ReadContext,
): Subtitles {
  const choices = decoder.finish(() => facts);
  if (choices.length === 0) return { ...facts, role: 'caption', cues: [], lostCues: faulty };
  return { ...choose(choices, context).read(), selectable: choices.map(({ select }) => select) };
}
