import { lineText, type Cue } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { formatClock, fromSeconds, subtract, toSeconds, type Flicks } from '../model/time.js';
import { shortSeconds } from '../model/wording.js';

export interface EditorialLimits {
  readonly maxCharactersPerSecond: number;
  readonly maxLineLength: number;
  readonly maxLines: number;
  /** Seconds. */
  readonly minDuration: number;
  /** Seconds. Cues that touch or overlap have no gap, and pass. */
  readonly minGap: number;
}

/** Characters as a reader counts them: an accent is part of its letter. */
const lengthOf = (text: string): number => text.match(/[^\p{M}\p{Cf}]/gu)?.length ?? 0;

const seconds = (time: Flicks): string => `${shortSeconds(toSeconds(time))} s`;

const textLines = (cue: Cue): string[] =>
  cue.lines.map((line) => lineText(line).trim()).filter((text) => lengthOf(text) > 0);

/** How many characters of `cue` were on screen already, where it adds to `before`, as roll-up and word-by-word text do. */
function carriedOver(before: Cue | undefined, cue: Cue | undefined): number {
  if (!before || cue?.start !== before.end) return 0;
  const [old, lines] = [textLines(before), textLines(cue)];
  const kept = old.slice(old.findLastIndex((text) => lines[0]?.startsWith(text)));
  const stays = kept.every((text, index) => lines[index]?.startsWith(text));
  return stays ? lengthOf(kept.join('')) : 0;
}

/** Warns of sorted cues that are hard to read. */
export function checkEditorial(cues: readonly Cue[], limits: EditorialLimits, diagnostics: Diagnostics): void {
  let lastEnd: Flicks | undefined;
  for (const [index, cue] of cues.entries()) {
    const warn = (code: string, what: string): void =>
      diagnostics.warn(code, `cue at ${formatClock(cue.start)} ${what}`, { line: cue.sourceLine });
    const lengths = textLines(cue).map(lengthOf);
    const next = cues[index + 1];
    const staysUntil = carriedOver(cue, next) > 0 ? next?.end : undefined;
    const duration = subtract(staysUntil ?? cue.end, cue.start);
    const speed =
      lengths.reduce((sum, length) => sum + length, -carriedOver(cues[index - 1], cue)) / toSeconds(duration);
    const longest = lengths.reduce((most, length) => Math.max(most, length), 0);

    if (speed > limits.maxCharactersPerSecond + 1e-9) {
      warn(
        'editorial-reading-speed',
        `has ${speed.toFixed(1)} characters a second; the limit is ${limits.maxCharactersPerSecond}`,
      );
    }
    if (longest > limits.maxLineLength) {
      warn('editorial-line-length', `has a line of ${longest} characters; the limit is ${limits.maxLineLength}`);
    }
    if (lengths.length > limits.maxLines) {
      warn('editorial-line-count', `has ${lengths.length} lines; the limit is ${limits.maxLines}`);
    }
    if (staysUntil === undefined && duration < fromSeconds(limits.minDuration)) {
      warn('editorial-duration', `lasts ${seconds(duration)}; the least is ${limits.minDuration} s`);
    }
    if (lastEnd !== undefined && cue.start > lastEnd && cue.start - lastEnd < fromSeconds(limits.minGap)) {
      warn(
        'editorial-gap',
        `follows a gap of ${seconds(subtract(cue.start, lastEnd))}; the least is ${limits.minGap} s`,
      );
    }
    if (lastEnd === undefined || cue.end > lastEnd) lastEnd = cue.end;
  }
}
