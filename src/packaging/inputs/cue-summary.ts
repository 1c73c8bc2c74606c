import { cueText, type Cue } from '../../model/cue.js';
import { OPEN_END, toSeconds } from '../../model/time.js';

/** A cue as plain data for people and scripts. Times are in seconds; `end` is null for a cue that never ends. */
export interface CueSummary {
  readonly start: number;
  readonly end: number | null;
  readonly text: string;
  readonly id?: string;
  readonly line?: number;
  readonly images?: number;
}

export const summarise = (cue: Cue): CueSummary => ({
  start: toSeconds(cue.start),
  end: cue.end === OPEN_END ? null : toSeconds(cue.end),
  text: cueText(cue),
  ...(cue.id && { id: cue.id }),
  ...(cue.sourceLine !== undefined && { line: cue.sourceLine }),
  ...(cue.images && { images: cue.images.length }),
});
