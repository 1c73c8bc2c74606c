import type { Sources } from '../bytes/source.js';
import { SelectRequiredError } from '../formats/selection.js';
import { blaming, Diagnostics } from '../model/diagnostics.js';
import { toSeconds } from '../model/time.js';
import type { Subtitles } from '../model/track.js';
import { summarise } from './inputs/cue-summary.js';
import type { Description } from './inputs/container.js';
import { containerOf } from './inputs/containers.js';
import { openInput, readInput } from './inputs/open-input.js';
import type { JobInput } from './job.js';

/** What a file holds, as it stands: nothing is moved, sorted or dropped. */
export async function inspectInput(input: JobInput, sources: Sources): Promise<Description> {
  const opened = await openInput(input, sources, new Diagnostics());
  const description = await blaming(opened.name, async () => {
    const container = await containerOf(opened.source);
    return container ? container.inspect(opened) : readInput(opened).then(describeSubtitles, describeChoice);
  });
  return { input: opened.name, bytes: opened.source.size, ...description, warnings: opened.diagnostics.warnings };
}

/** Listing what can be selected is what `inspect` is for, so having to choose is no fault here. */
function describeChoice(error: unknown): Description {
  if (error instanceof SelectRequiredError) return { selectable: error.choices };
  throw error;
}

function describeSubtitles(subtitles: Subtitles): Description {
  const { format, language, role, label, programmeStart, frameRate, dropFrame, selectable, cues } = subtitles;
  return {
    ...{ format, language, role, label, selectable },
    programmeStart: programmeStart === undefined ? undefined : toSeconds(programmeStart),
    frameRate: frameRate && `${frameRate.numerator}/${frameRate.denominator}`,
    dropFrame,
    cues: cues.map(summarise),
  };
}
