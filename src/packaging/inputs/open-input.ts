import { readWhole, type Sources } from '../../bytes/source.js';
import type { ReadContext } from '../../formats/format.js';
import { canonicalLanguage } from '../../formats/language-codes.js';
import { readSubtitles } from '../../formats/readers.js';
import { blaming, type Diagnostics } from '../../model/diagnostics.js';
import { parseFrameRate } from '../../model/timecode.js';
import type { Subtitles } from '../../model/track.js';
import { hintsInName } from './file-name.js';
import type { JobInput } from '../job.js';
import { containerOf } from './containers.js';

/** An input whose source has been found. */
export interface OpenInput extends ReadContext {
  readonly input: JobInput;
  /** For messages; unique in the job. */
  readonly name: string;
}

/** `taken` holds the names of the job's earlier inputs. */
export async function openInput(
  input: JobInput,
  sources: Sources,
  diagnostics: Diagnostics,
  taken: readonly string[] = [],
): Promise<OpenInput> {
  const source = await sources.open(input.source);
  const name = taken.includes(source.name) ? `${source.name} (input ${taken.length + 1})` : source.name;
  return {
    input,
    name,
    source,
    diagnostics: diagnostics.about(name),
    language: input.language === undefined ? hintsInName(source.name).language : canonicalLanguage(input.language),
    encoding: input.encoding,
    frameRate: input.frameRate === undefined ? undefined : parseFrameRate(String(input.frameRate)),
    select: input.select?.toString(),
    sdp: input.sdp === undefined ? undefined : await sources.open(input.sdp),
    programmeStartGiven: input.programmeStart !== undefined,
  };
}

/** The cues of a subtitle file, or of the selected track of a container. */
export function readInput(context: ReadContext): Promise<Subtitles> {
  const { source, diagnostics } = context;
  return blaming(diagnostics.input ?? source.name, async () => {
    const container = await containerOf(source);
    if (container) return container.read(context);
    const subtitles = await readSubtitles(await readWhole(source), context);
    if (context.select !== undefined && !subtitles.selectable) {
      diagnostics.warn(
        'select-ignored',
        `the file holds one track, so select ${JSON.stringify(context.select)} has no effect`,
      );
    }
    return subtitles;
  });
}
