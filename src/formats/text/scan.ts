import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { fromMillis, type Flicks } from '../../model/time.js';

/** Turns CR, CR LF and the CR CR LF of a file that was converted twice into LF. */
export const unifyLineEnds = (text: string): string =>
  text.includes('\r') ? text.replace(/^[^\r\n]*\r\r\n/.test(text) ? /\r\r\n|\r\n?/g : /\r\n?/g, '\n') : text;

/** Walks the lines of a text with LF line ends, without holding them all. */
export class LineCursor {
  /** Of the line last taken, from 1. */
  number = 0;
  private position = 0;

  constructor(private readonly text: string) {}

  peek(): string | undefined {
    if (this.position >= this.text.length) return undefined;
    const end = this.text.indexOf('\n', this.position);
    return this.text.slice(this.position, end === -1 ? undefined : end);
  }

  take(): string | undefined {
    const line = this.peek();
    if (line === undefined) return undefined;
    this.position += line.length + 1;
    this.number++;
    return line;
  }
}

/** The line, from 1, that holds the character at `index`. */
export function lineAt(text: string, index: number): number {
  let line = 1;
  for (let at = 0; at < index; at++) {
    if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) line++;
  }
  return line;
}

/** The start of some input, quoted so that it is safe in a one-line message. */
export const excerpt = (text: string): string =>
  JSON.stringify(text.length > 60 ? `${text.slice(0, 60).toWellFormed()}…` : text);

/** The line of the first match of a global pattern after `most` others, if there is one. */
export function linePast(most: number, text: string, pattern: RegExp): number | undefined {
  if (text.length <= most) return undefined;
  const mark = new RegExp(pattern);
  for (let count = 1; mark.test(text); count++) if (count > most) return lineAt(text, mark.lastIndex);
  return undefined;
}

/** Counts the matches of the global pattern `cueMark`, so that the refusal comes before any cue is built. */
export function refuseTooManyCues(text: string, cueMark: RegExp): void {
  const line = linePast(LIMITS.cuesPerFile, text, cueMark);
  if (line !== undefined)
    throw new CuepackError('limit-cues', 'a subtitle file may hold at most 1,000,000 cues', { line });
}

export function refuseDeepNesting(depth: number, line?: number): void {
  if (depth <= LIMITS.nestingDepth) return;
  throw new CuepackError('limit-nesting', `tags may be nested at most ${LIMITS.nestingDepth} deep`, { line });
}

/** Far past the longest programme, which the pipeline refuses; it keeps any run of digits finite. */
const MOST_HOURS = 1e9;

export const clockTime = (hours: number, minutes: number, seconds: number, millis: number): Flicks =>
  fromMillis(((Math.min(hours, MOST_HOURS) * 60 + minutes) * 60 + seconds) * 1000 + millis);
