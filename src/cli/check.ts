import type { Sources } from '../bytes/source.js';
import { countWarnings, type Warning } from '../model/diagnostics.js';
import type { Finding } from '../model/finding.js';
import { checkInput } from '../packaging/check.js';
import { checkOptionsSchema } from '../packaging/job.js';
import { EXIT } from './exit-status.js';
import type { EditorialFlags, InputFlags, JsonFlag } from './flags/flags.js';
import { editorialFrom } from './flags/job-from-flags.js';
import { printProblems, printTracks } from './display/messages.js';
import { withReadingBar } from './display/progress-bar.js';
import { oneInput } from './flags/one-input.js';
import { parseFlags } from './flags/parse-flags.js';
import { count } from '../model/wording.js';
import { paint, printable, printJson, say } from './display/terminal.js';

export interface CheckFlags extends InputFlags, EditorialFlags, JsonFlag {
  readonly segmentDuration?: number;
  readonly htd?: string;
}

export async function run(file: string, flags: CheckFlags, sources: Sources): Promise<number> {
  const { segmentDuration, htd } = flags;
  const options = parseFlags(checkOptionsSchema, { segmentDuration, htd, editorial: editorialFrom(flags) });
  const report = await withReadingBar(sources, (watched) => checkInput(oneInput(file, flags), watched, options));
  const of = (level: Finding['severity']): Warning[] =>
    report.findings.filter(({ severity }) => severity === level).map(toProblem);
  const [errors, warnings] = [of('error'), [...report.warnings, ...of('warning')]];
  printProblems(warnings, 'warning', 'the output of --json');
  printProblems(errors, 'error', 'the output of --json');
  printTracks(report.tracks);
  if (report.tracks.length === 0) say('No text track was checked');
  const verdict = report.pass ? paint('green', 'pass') : paint('red', 'FAIL');
  say(
    `${printable(report.input)}: ${verdict} (${count(errors.length, 'error')}, ${count(countWarnings(warnings), 'warning')})`,
  );
  if (flags.json) printJson(report);
  return report.pass ? EXIT.done : EXIT.checkFailed;
}

function toProblem(finding: Finding): Warning {
  const { track, segment, message, clause } = finding;
  const place = [track !== undefined && `track ${track}`, segment !== undefined && `segment ${segment}`]
    .filter(Boolean)
    .join(', ');
  return { ...finding, message: `${place && `${place}: `}${message} (${clause})` };
}
