// Refusals at each limit, and growth below them: `npm run bench:limits [-- WORDS...]` runs the cases with those words.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { growth } from './limits/growth.js';
import { refusals } from './limits/refusals.js';

const asked = process.argv.slice(2);
const wanted = (name: string): boolean => asked.length === 0 || asked.some((words) => name.includes(words));

const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-limits-'));
try {
  await refusals(scratch, wanted);
  await growth(scratch, wanted);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
