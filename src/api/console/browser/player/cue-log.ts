import type { Cue } from './shaka.js';

export interface Line {
  readonly start: number;
  end: number;
  readonly text: string;
  /** Equal for the pieces of one cue. */
  readonly content: string;
}

/** Rounding may part the pieces of one cue by this much. */
const SLACK = 0.002;

function textOf(cue: Cue): string {
  if (cue.lineBreak) return '\n';
  return cue.backgroundImage ? '[picture]' : cue.payload + cue.nestedCues.map(textOf).join('');
}

const contentOf = (cue: Cue): string => cue.backgroundImage + cue.payload + cue.nestedCues.map(contentOf).join('');

/** TTML's paragraphs come inside a body and its divisions. */
const paragraphsOf = (cue: Cue): Cue[] =>
  cue.isContainer && !cue.backgroundImage ? cue.nestedCues.flatMap(paragraphsOf) : [cue];

/** `known` and `cues` in order of time. A cue that segments cut or repeat is one line. */
export function withCues(known: readonly Line[], cues: readonly Cue[]): Line[] {
  const fresh = cues
    .flatMap(paragraphsOf)
    .map((cue) => ({ start: cue.startTime, end: cue.endTime, text: textOf(cue).trim(), content: contentOf(cue) }))
    .filter(({ text }) => text !== '');
  const lastWith = new Map<string, Line>();
  return [...known, ...fresh]
    .sort((a, b) => a.start - b.start)
    .filter((line) => {
      const earlier = lastWith.get(line.content);
      const goesOn = earlier !== undefined && line.start <= earlier.end + SLACK;
      if (goesOn) earlier.end = Math.max(earlier.end, line.end);
      else lastWith.set(line.content, line);
      return !goesOn;
    });
}
