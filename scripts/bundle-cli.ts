// Joins the compiled command line into one file, and records V8's bytecode for what a usual job runs.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import v8 from 'node:v8';
import { build, type Plugin } from 'esbuild';
import type * as loader from '../src/cli/bundle.js';

const ROOT = path.resolve(import.meta.dirname, '..');
const CLI = path.join(ROOT, 'dist/src/cli');
/** What every job loads. Other packages are loaded from node_modules when they are needed. */
const BUNDLED_PACKAGES = ['color-name', 'commander', 'entities', 'iso-639-2', 'zod'];

const leaveOut: Plugin = {
  name: 'leave-out',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^./]|^\.\/(?:serve|worker)\.js$/ }, ({ path: name }) =>
      BUNDLED_PACKAGES.includes(name.split('/')[0] ?? '') ? undefined : { path: name, external: true },
    );
  },
};

function licenceOf(name: string): string {
  const folder = path.join(ROOT, 'node_modules', name);
  const file = readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (file === undefined) throw new Error(`${name} has no licence file`);
  return `${name}\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
}

async function runUsualJobs(main: loader.Bundle['exports']['main']): Promise<void> {
  const out = mkdtempSync(path.join(tmpdir(), 'cuepack-build-'));
  const inputs = ['lighthouse.en.srt', 'lighthouse.de.vtt'].map((name) => path.join(ROOT, 'examples', name));
  const write = process.stderr.write.bind(process.stderr);
  let said = '';
  process.stderr.write = (text) => ((said += String(text)), true);
  try {
    for (const flags of [
      ['-o', `${out}/a`, '--dash', 'wvtt,stpp,tx3g', '--hls', 'webvtt', '--ts', 'sl'],
      ['-o', `${out}/b`, '--attach', `${out}/a/manifest.mpd`],
      ['-o', `${out}/c`, '--media', `${out}/a/stream.ts`, '--ts', 'sl'],
    ]) {
      if ((await main(['package', ...inputs, ...flags])) !== 0) throw new Error(`the bundle fails a job:\n${said}`);
    }
  } finally {
    process.stderr.write = write;
    rmSync(out, { recursive: true });
  }
}

const { BUNDLE_FILE, BYTECODE_FILE, loadBundle } = (await import(
  pathToFileURL(path.join(CLI, 'bundle.js')).href
)) as typeof loader;

await build({
  entryPoints: [path.join(CLI, 'main.js')],
  outfile: BUNDLE_FILE,
  bundle: true,
  platform: 'node',
  format: 'cjs',
  plugins: [leaveOut],
  minify: true,
  banner: { js: '(function (module, require, moduleUrl) { "use strict";' },
  footer: { js: '})' },
  define: { 'import.meta.url': 'moduleUrl' },
  // A script that starts from bytecode cannot use import().
  supported: { 'dynamic-import': false },
  logLevel: 'warning',
});
// esbuild leaves these in patterns and tagged templates, and one is enough to double the size of the text in memory.
const escape = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
writeFileSync(BUNDLE_FILE, readFileSync(BUNDLE_FILE, 'utf8').replace(/[\u0080-\uffff]/g, escape));
writeFileSync(path.join(CLI, 'bundled.licences.txt'), BUNDLED_PACKAGES.map(licenceOf).join('\n\n'));

await build({
  entryPoints: [path.join(CLI, '../main.js')],
  outfile: path.join(CLI, '../main.cjs'),
  bundle: true,
  platform: 'node',
  format: 'cjs',
  external: ['./cli/main.js'],
  // Only cli/bundle.js asks where it is.
  banner: {
    js: "'use strict';\nconst moduleUrl = require('node:url').pathToFileURL(`${__dirname}/cli/bundle.js`).href;",
  },
  define: { 'import.meta.url': 'moduleUrl' },
  logLevel: 'warning',
});

rmSync(BYTECODE_FILE, { force: true });
const bundle = loadBundle();
if (!bundle) throw new Error(`${BUNDLE_FILE} was not written`);
// Bytecode is accepted only under the flags that it was recorded with, and a job sets one after it has been loaded.
v8.setFlagsFromString = () => undefined;
await runUsualJobs(bundle.exports.main);
writeFileSync(BYTECODE_FILE, bundle.script.createCachedData());
