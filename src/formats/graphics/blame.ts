import type { Cue, CueImage } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import { formatClock } from '../../model/time.js';

/** Runs `work` on one of a cue's pictures, and names the picture and the cue's line in any fault. */
export function aboutPicture<T>(cue: Cue, { file }: CueImage, diagnostics: Diagnostics, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof CuepackError)) throw cause;
    const message = `${file ?? 'the picture'} at ${formatClock(cue.start)}: ${cause.message}`;
    throw diagnostics.error(cause.code, message, { line: cue.sourceLine, cause });
  }
}
