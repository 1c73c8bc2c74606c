import type { Sources } from './bytes/source.js';
import { cueText, type Cue, type Run } from './model/cue.js';
import { CuepackError, Diagnostics, type Warning } from './model/diagnostics.js';
import { toSeconds } from './model/time.js';
import type { Role } from './model/track.js';
import { checkInput, type CheckReport } from './packaging/check.js';
import {
  checkOptionsSchema,
  inputSchema,
  parseJob,
  parseWith,
  type CheckRequest,
  type JobInput,
  type JobRequest,
} from './packaging/job.js';
import { localDiagnostics } from './packaging/local-job.js';
import { runJob } from './packaging/pipeline.js';
import { readTrack } from './packaging/read-track.js';
import type { Report } from './packaging/report/report.js';
import { openDestination } from './storage/destination.js';
import { TRUSTED } from './storage/policy.js';
import { createSources } from './storage/sources.js';

export type { HtdSegment, HtdVerdict, HtdViolation } from './checks/htd/verdict.js';
export type { CuepackError, Warning } from './model/diagnostics.js';
export type { Finding } from './model/finding.js';
export type { CheckReport } from './packaging/check.js';
export type { CheckRequest as CheckOptions, JobInput, JobRequest as Job } from './packaging/job.js';
export type { CheckFailedError, Report, TrackReport } from './packaging/report/report.js';

export interface PackageOptions {
  /** A folder or `s3://bucket/prefix/`. */
  readonly outDir: string;
  /** Takes the share done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
  readonly signal?: AbortSignal;
}

/** A stretch of a line in one style. Colours are 0xRRGGBBAA. */
export type TextRun = Omit<Run, 'karaoke'> & { readonly karaoke?: number };

/** Times are programme time in seconds. */
export interface TextCue extends Pick<Cue, 'id' | 'placement' | 'images'> {
  readonly start: number;
  readonly end: number;
  /** Plain, with `\n` between lines. */
  readonly text: string;
  readonly lines: readonly (readonly TextRun[])[];
}

export interface Text {
  readonly format: string;
  readonly language: string;
  readonly role: Role;
  readonly label?: string;
  readonly cues: readonly TextCue[];
  readonly warnings: readonly Warning[];
}

/**
 * Runs a job and gives its report. A fault rejects with a `CuepackError`; under `strict` or `repair`, a failed check
 * rejects with one whose `code` is `htd-failed` and which holds the `report`.
 */
export async function packageText(request: JobRequest, options: PackageOptions | string): Promise<Report> {
  const job = parseJob(request);
  const { outDir, onProgress, signal }: Partial<PackageOptions> =
    typeof options === 'string' ? { outDir: options } : { ...options };
  if (typeof outDir !== 'string' || outDir === '') {
    throw new CuepackError('usage', 'packageText needs { outDir }: the folder to write to, as a string');
  }
  const sink = await openDestination(outDir, TRUSTED);
  return runJob(job, { sources: createSources(TRUSTED), sink, onProgress, signal, diagnostics: localDiagnostics(job) });
}

/** The cues of anything that cuepack reads, as a job would package them. */
export function readText(input: string | URL | JobInput): Promise<Text> {
  return withInput(input, async (parsed, sources) => {
    const { track, diagnostics } = await readTrack(parsed, sources, new Diagnostics());
    const { format, language, role, label } = track;
    return { format, language, role, label, cues: track.cues.map(toTextCue), warnings: diagnostics.warnings };
  });
}

/** The HTD and the other checks, on anyone's file or manifest. A failed check resolves, with `pass` false. */
export function checkText(input: string | URL | JobInput, options: CheckRequest = {}): Promise<CheckReport> {
  return withInput(input, (parsed, sources) => checkInput(parsed, sources, parseWith(checkOptionsSchema, options)));
}

async function withInput<T>(
  input: string | URL | JobInput,
  work: (input: JobInput, sources: Sources) => Promise<T>,
): Promise<T> {
  if (ArrayBuffer.isView(input)) throw new CuepackError('usage', "the input is a file's location, not its bytes");
  const fields = typeof input === 'string' || input instanceof URL ? { source: String(input) } : { ...input };
  const sources = createSources(TRUSTED);
  try {
    return await work(parseWith(inputSchema, fields), sources);
  } finally {
    await sources.close?.();
  }
}

function toTextCue(cue: Cue): TextCue {
  const { id, placement, images } = cue;
  const toRun = (run: Run): TextRun => (run.karaoke === undefined ? run : { ...run, karaoke: toSeconds(run.karaoke) });
  return {
    start: toSeconds(cue.start),
    end: toSeconds(cue.end),
    text: cueText(cue),
    lines: cue.lines.map((line) => line.map(toRun)),
    ...(id && { id }),
    ...(placement && { placement }),
    ...(images && { images }),
  };
}
