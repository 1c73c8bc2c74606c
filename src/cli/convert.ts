import type { Sources } from '../bytes/source.js';
import { Diagnostics } from '../model/diagnostics.js';
import { jobSchema } from '../packaging/job.js';
import { readTrack } from '../packaging/read-track.js';
import { EXIT } from './exit-status.js';
import type { InputFlags } from './flags/flags.js';
import { printProblems } from './display/messages.js';
import { withReadingBar } from './display/progress-bar.js';
import { oneInput } from './flags/one-input.js';
import { outputFile, type OutputFileFlags } from './files/output-file.js';
import { parseFlags } from './flags/parse-flags.js';

export interface ConvertFlags extends InputFlags, OutputFileFlags {
  readonly duration?: number;
}

export async function run(file: string, flags: ConvertFlags, sources: Sources): Promise<number> {
  const output = outputFile(flags);
  const { duration } = parseFlags(jobSchema.pick({ duration: true }), { duration: flags.duration });
  const diagnostics = new Diagnostics();
  try {
    const [input, options] = [oneInput(file, flags), { duration, needsLanguage: output.hasLanguage }];
    await output.write(await withReadingBar(sources, (watched) => readTrack(input, watched, diagnostics, options)));
  } catch (error) {
    printProblems(diagnostics.warnings, 'warning', 'the input');
    throw error;
  }
  return EXIT.done;
}
