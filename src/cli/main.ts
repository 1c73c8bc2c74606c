import { CommanderError } from 'commander';
import { CuepackError, describeProblem } from '../model/diagnostics.js';
import { redactText } from '../storage/redact.js';
import { EXIT, exitStatusOf, usageError } from './exit-status.js';
import { createProgram } from './program.js';
import { paint, printable, printJson, say } from './display/terminal.js';

/** Runs a command line and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // A reader such as `head` may leave early, which is no fault.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE') return;
    say(`error: cannot write to standard output: ${error.message} [write-failed]`);
    process.exit(EXIT.fault);
  });
  // Nor may a terminal or a log that has gone stop the work: a recording is written after it.
  process.stderr.on('error', () => undefined);
  let status: number = EXIT.done;
  const program = createProgram(async (command) => {
    const [{ createSources }, { TRUSTED }] = await Promise.all([
      import('../storage/sources.js'),
      import('../storage/policy.js'),
    ]);
    const sources = createSources(TRUSTED, { standardInput: () => process.stdin, alone: true });
    status = await command(sources).finally(() => sources.close?.());
  });
  try {
    // Commander's own help command goes only one level deep.
    const deepHelp = args[0] === 'help' && args.length > 2;
    await program.parseAsync(deepHelp ? [...args.slice(1), '--help'] : args, { from: 'user' });
    return status;
  } catch (error) {
    return fail(error, args.includes('--json'));
  }
}

function fail(error: unknown, json: boolean): number {
  if (error instanceof CommanderError) {
    // Commander has printed the help, the version or the mistake.
    if (error.exitCode === 0) return EXIT.done;
    if (json) printJson({ error: usageError(error.message.replace(/^error: /, '')) });
    return EXIT.usage;
  }
  const problem =
    error instanceof CuepackError
      ? error
      : new CuepackError('internal', `a fault in cuepack: ${redactText(String(error))}`);
  say(`${paint('red', 'error:')} ${printable(describeProblem(problem))}`);
  if (process.env.CUEPACK_DEBUG && error instanceof Error) say(error.stack ?? '');
  const report = 'report' in problem && typeof problem.report === 'object' ? problem.report : undefined;
  if (json) printJson({ ...report, error: problem });
  return exitStatusOf(problem);
}
