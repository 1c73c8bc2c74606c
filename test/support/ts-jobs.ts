import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { checkText, packageText, readText, type Job, type Report } from '../../src/index.js';
import { formatClock, fromSeconds } from '../../src/model/time.js';
import type { TsOptions } from '../../src/packaging/outputs/ts-options.js';
import { scratchFolder } from './scratch.js';

/** Start and end in seconds, and the text. */
export type Timed = [number, number, string];

export function saved(name: string, data: Uint8Array | string): string {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, data);
  return file;
}

export function srtFile(cues: readonly Timed[], name = 'film.en.srt'): string {
  const clock = (seconds: number): string => formatClock(fromSeconds(seconds), ',');
  return saved(
    name,
    cues.map(([start, end, text], at) => `${at + 1}\n${clock(start)} --> ${clock(end)}\n${text}\n\n`).join(''),
  );
}

export interface TsEntry {
  readonly path: string;
  readonly originPts: number;
  readonly placement: string;
  readonly nullPacketsReplaced?: number;
  readonly packetsAdded?: number;
  readonly tracks: readonly { id: string; pid: number; page?: number }[];
  readonly segments?: readonly { path: string; start: number; end: number }[];
}

export interface Packaged {
  readonly report: Report;
  readonly entry: TsEntry;
  readonly folder: string;
  /** The stream, or its first piece. */
  readonly file: string;
  readonly bytes: Buffer;
  /** That of the first track. */
  readonly pid: number;
}

/** Runs a job with one transport stream as its output. `job.inputs` takes the place of `cues`. */
export async function packageTs(
  cues: readonly Timed[],
  options: Partial<TsOptions> = {},
  job: Partial<Job> = {},
  folder = scratchFolder(),
): Promise<Packaged> {
  const report = await packageText(
    { inputs: [{ source: srtFile(cues) }], outputs: [{ type: 'ts', ...options }], ...job },
    folder,
  );
  const entry = report.outputs[0] as unknown as TsEntry;
  const file = path.join(folder, entry.path);
  return { report, entry, folder, file, bytes: readFileSync(file), pid: entry.tracks[0]!.pid };
}

const toMillisecond = (seconds: number): number => Math.round(seconds * 1000) / 1000;

export async function cuesIn(source: string, select?: string): Promise<Timed[]> {
  const { cues } = await readText({ source, select });
  return cues.map(({ start, end, text }) => [toMillisecond(start), toMillisecond(end), text]);
}

/** The different codes that `check` finds in a file. */
export const findingsIn = async (file: string): Promise<string[]> => [
  ...new Set((await checkText(file)).findings.map(({ code }) => code)),
];

export const violationsIn = ({ tracks }: Report): [string, number][] =>
  tracks.flatMap(({ htd }) =>
    htd.segments.flatMap(({ violations }) => violations.map(({ code, time }): [string, number] => [code, time])),
  );

export const warningsIn = ({ warnings }: Pick<Report, 'warnings'>): string[] => warnings.map(({ code }) => code);
