import type { Sources } from '../bytes/source.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { fromSeconds, SECOND, type Flicks } from '../model/time.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { openInput, readInput, type OpenInput } from './inputs/open-input.js';
import type { JobInput } from './job.js';
import { endOfCues, LONGEST_PROGRAMME } from './place-cues.js';
import { refuseLongProgramme } from './plan.js';
import { endOfInput, placeInput, toTrack, type PlacedInput } from './tracks.js';

/** One input as a programme of its own. */
export interface LoneTrack {
  readonly track: TextTrack;
  readonly subtitles: Subtitles;
  readonly duration: Flicks;
  /** Whether the duration was given, and did not come from the cues themselves. */
  readonly durationKnown: boolean;
  /** Already about the input. */
  readonly diagnostics: Diagnostics;
}

export interface LoneTrackOptions {
  /** Seconds. Default: the last cue's end. */
  readonly duration?: number;
  readonly needsLanguage?: boolean;
}

/** One damaged time in a container can put years of silence after the last cue. */
function plausibleEnd(placed: PlacedInput): Flicks {
  const end = endOfInput(placed);
  return end > LONGEST_PROGRAMME ? endOfCues(placed.cues, placed.opened.diagnostics) : end;
}

export function loneTrack(opened: OpenInput, subtitles: Subtitles, options: LoneTrackOptions = {}): LoneTrack {
  const placed = placeInput(opened, subtitles);
  const durationKnown = options.duration !== undefined;
  const end = options.duration === undefined ? plausibleEnd(placed) : fromSeconds(options.duration);
  refuseLongProgramme(end);
  const duration = end > 0 ? end : SECOND;
  const track = toTrack(placed, { duration, durationKnown, needsLanguage: options.needsLanguage ?? false });
  return { track, subtitles, duration, durationKnown, diagnostics: opened.diagnostics };
}

export async function readTrack(
  input: JobInput,
  sources: Sources,
  diagnostics: Diagnostics,
  options?: LoneTrackOptions,
): Promise<LoneTrack> {
  const opened = await openInput(input, sources, diagnostics);
  return loneTrack(opened, await readInput(opened), options);
}
