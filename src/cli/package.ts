import { toDotPath } from 'zod/v4/core';
import type { Sources } from '../bytes/source.js';
import { blaming } from '../model/diagnostics.js';
import { jobSchema, parseWith, type Job } from '../packaging/job.js';
import { localDiagnostics } from '../packaging/local-job.js';
import { runJob } from '../packaging/pipeline.js';
import { CheckFailedError, type Report } from '../packaging/report/report.js';
import { openDestination } from '../storage/destination.js';
import { TRUSTED } from '../storage/policy.js';
import { redactUrl } from '../storage/redact.js';
import { EXIT, usageError } from './exit-status.js';
import { inputsFrom, outputsFrom, settingsFrom, type PackageFlags } from './flags/job-from-flags.js';
import { flagAt, flagOf, parseFlags } from './flags/parse-flags.js';
import { postponeOptimising } from './optimiser.js';
import { printProblems, printTracks, printViolations } from './display/messages.js';
import { progressBar } from './display/progress-bar.js';
import { printable, printJson, say } from './display/terminal.js';

const REPORTS = ['report.json', 'report.html'];

export async function run(files: readonly string[], flags: PackageFlags, sources: Sources): Promise<number> {
  if (flags.output === '-') throw usageError('package writes a folder; convert writes one file to standard output');
  const job = await jobOf(files, flags, sources);
  const sink = await openDestination(flags.output, TRUSTED, { alone: true });
  const diagnostics = localDiagnostics(job);
  postponeOptimising();
  const bar = progressBar();
  let report: Report;
  try {
    report = await runJob(job, { sources, sink, diagnostics, onProgress: bar.update }).finally(() => bar.clear());
  } catch (error) {
    printProblems(diagnostics.warnings, 'warning', 'the input');
    if (error instanceof CheckFailedError) {
      printViolations(error.report.tracks, 'error');
      printTracks(error.report.tracks);
      say(printable(`Wrote only ${REPORTS.join(', ')} to ${flags.output}`));
    }
    throw error;
  }
  printProblems(report.warnings, 'warning', 'the report');
  printViolations(report.tracks, 'warning');
  printTracks(report.tracks);
  const paths = [...new Set(report.outputs.map(({ path }) => path)), ...REPORTS];
  say(printable(`Wrote ${paths.join(', ')} to ${flags.output}`));
  if (flags.json) printJson(report);
  return EXIT.done;
}

async function jobOf(files: readonly string[], flags: PackageFlags, sources: Sources): Promise<Job> {
  const outputs = await outputsFrom(flags, sources);
  const fromFlags = { ...settingsFrom(flags), ...(outputs.length > 0 && { outputs }) };
  if (flags.job === undefined) {
    if (files.length === 0) throw usageError('name at least one INPUT, or a job with --job FILE');
    const inputs = inputsFrom(files, flags).map((input, index) =>
      flags.default && index === 0 ? { ...input, default: true } : input,
    );
    return parseFlags(jobSchema, { inputs, ...fromFlags });
  }
  const [inputField] = Object.keys(inputsFrom([''], flags)[0] ?? {}).filter((field) => field !== 'source');
  if (files.length > 0 || inputField !== undefined || flags.default) {
    const extra = files.length > 0 ? 'INPUT' : flagOf(inputField ?? 'default');
    throw usageError(`--job names and describes the inputs, so ${extra} cannot be given with it`);
  }
  const { readJobFile } = await import('./files/job-file.js');
  const written = await readJobFile(flags.job, sources);
  const nameOf = (path: readonly PropertyKey[]): string =>
    Object.hasOwn(fromFlags, path[0] ?? '') ? flagAt(path, fromFlags) : toDotPath(path);
  return blaming(redactUrl(flags.job), () => parseWith(jobSchema, { ...written, ...fromFlags }, nameOf));
}
