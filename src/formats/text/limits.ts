import { CuepackError } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { lineAt } from './lines.js';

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
