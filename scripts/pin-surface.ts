// Adds what is new in the public surface to the pinned lists. It never takes a line out.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pinFile, pinned, SURFACE } from '../test/release/surface/pins.js';

for (const [part, facts] of Object.entries(SURFACE)) {
  const scratch = mkdtempSync(path.join(tmpdir(), 'cuepack-pin-'));
  const before = pinned(part);
  const all = [...new Set([...before, ...(await facts(scratch))])].sort();
  rmSync(scratch, { recursive: true });
  mkdirSync(path.dirname(pinFile(part)), { recursive: true });
  writeFileSync(pinFile(part), `${all.join('\n')}\n`);
  console.log(`${part}: ${all.length} pinned, ${all.length - before.length} new`);
}
