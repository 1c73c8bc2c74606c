// Times whole processes side by side: `npm run bench [-- CASE...]`. TMPDIR chooses the disk.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import path from 'node:path';
import { mainJob, webVttToDash } from './speed/dash.js';
import { insertion } from './speed/insertion.js';
import { scale } from './speed/scale.js';
import { titles } from './speed/titles.js';

const CASES = new Map<string, (scratch: string) => Promise<void>>([
  ['2h', (scratch) => webVttToDash(2, 21, scratch)],
  ['20h', (scratch) => webVttToDash(20, 9, scratch)],
  ['main-job', (scratch) => mainJob(5, scratch)],
  ['titles', titles],
  ['scale', (scratch) => scale(1, scratch)],
  ['insert-mpeg2', (scratch) => insertion('MPEG-2', 600, 21, scratch)],
  ['insert-h264', (scratch) => insertion('H.264', 600, 21, scratch)],
  ['insert-large', (scratch) => insertion('MPEG-2', 6000, 3, scratch)],
]);

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !CASES.has(name));
if (unknown !== undefined) throw new Error(`${unknown} is not one of ${[...CASES.keys()].join(', ')}`);

console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, Node ${process.version}`,
);
const root = mkdtempSync(path.join(tmpdir(), 'cuepack-bench-'));
try {
  for (const [name, run] of CASES) {
    if (asked.length > 0 && !asked.includes(name)) continue;
    mkdirSync(path.join(root, name));
    await run(path.join(root, name));
  }
} finally {
  rmSync(root, { recursive: true, force: true });
}
