import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { packageText, type Job, type Report } from '../../src/index.js';
import { formatClock, fromSeconds } from '../../src/model/time.js';
import { scratchFolder } from './scratch.js';

export const example = (name: string): string => path.resolve(import.meta.dirname, '../../examples', name);

/** A file in a folder of its own. */
export function fileWith(name: string, data: string | Uint8Array): string {
  const file = path.join(scratchFolder(), name);
  writeFileSync(file, data);
  return file;
}

/** SubRip for `[start, end, text]` in seconds; cue `n` has its times on line `4n - 2` if every text is one line. */
export const srt = (...cues: (readonly [number, number, string])[]): string =>
  cues
    .map(([start, end, text], index) => {
      const times = [start, end].map((time) => formatClock(fromSeconds(time), ',')).join(' --> ');
      return `${index + 1}\n${times}\n${text}\n`;
    })
    .join('\n');

export async function packaged(job: Job): Promise<{ report: Report; out: string }> {
  const out = scratchFolder();
  return { report: await packageText(job, { outDir: out }), out };
}

/** Every file below a folder, sorted. */
export const filesIn = (folder: string): string[] =>
  (existsSync(folder) ? readdirSync(folder, { recursive: true, withFileTypes: true }) : [])
    .filter((entry) => entry.isFile())
    .map((entry) => path.relative(folder, path.join(entry.parentPath, entry.name)))
    .sort();

/** Every file below a folder with its bytes, one to a character. */
export const contentsOf = (folder: string): [string, string][] =>
  filesIn(folder).map((file) => [file, readFileSync(path.join(folder, file), 'latin1')]);
