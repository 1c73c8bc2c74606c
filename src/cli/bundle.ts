// Node takes longer to find and compile 250 modules than cuepack takes to package a film, so the build joins the
// command line into one file and keeps V8's bytecode for it (scripts/bundle-cli.ts).
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import type * as commandLine from './main.js';

export const BUNDLE_FILE = fileURLToPath(new URL('bundled.js', import.meta.url));
export const BYTECODE_FILE = fileURLToPath(new URL('bundled.bytecode', import.meta.url));

export interface Bundle {
  readonly exports: typeof commandLine;
  readonly script: Script;
}

/** Undefined where only the compiler has run. V8 ignores bytecode from another Node version, and compiles anew. */
export function loadBundle(): Bundle | undefined {
  if (!existsSync(BUNDLE_FILE)) return undefined;
  const script = new Script(readFileSync(BUNDLE_FILE, 'latin1'), {
    filename: BUNDLE_FILE,
    cachedData: existsSync(BYTECODE_FILE) ? readFileSync(BYTECODE_FILE) : undefined,
  });
  const module = { exports: {} as Bundle['exports'] };
  (script.runInThisContext() as (...args: unknown[]) => void)(module, createRequire(import.meta.url), import.meta.url);
  return { exports: module.exports, script };
}
