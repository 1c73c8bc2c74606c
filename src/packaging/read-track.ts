import type { Sources } from '../bytes/source.js';
import type { Diagnostics } from '../model/diagnostics.js';
import { fromSeconds, SECOND, type Flicks } from '../model/time.js';
import type { Subtitles, TextTrack } from '../model/track.js';
import { openInput, readInput, type OpenInput } from './inputs/open-input.js';
import type { JobInput } from './job.js';
import { endOfInput, placeInput, toTrack } from './tracks.js';

/** One input as a programme of its own. */
export interface LoneTrack {
  readonly track: TextTrack;
  readonly subtitles: Subtitles;
  readonly duration: Flicks;
  /** Already about the input. */
  readonly diagnostics: Diagnostics;
}

export interface LoneTrackOptions {
  /** Seconds. Default: the last cue's end. */
  readonly duration?: number;
  readonly needsLanguage?: boolean;
}

export function loneTrack(opened: OpenInput, subtitles: Subtitles, options: LoneTrackOptions = {}): LoneTrack {
  const placed = placeInput(opened, subtitles);
  const durationKnown = options.duration !== undefined;
  const end = options.duration === undefined ? endOfInput(placed) : fromSeconds(options.duration);
  const duration = end > 0 ? end : SECOND;
  const track = toTrack(placed, { duration, durationKnown, needsLanguage: options.needsLanguage ?? false });
  return { track, subtitles, duration, diagnostics: opened.diagnostics };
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
