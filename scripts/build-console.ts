// Puts the console's browser files into dist, with Shaka Player, so that an installation needs no other host.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

const ROOT = path.resolve(import.meta.dirname, '..');
const SOURCE = path.join(ROOT, 'src/api/console/browser');
const TARGET = path.join(ROOT, 'dist/src/api/console/browser');
const SHAKA = path.join(ROOT, 'node_modules/shaka-player');

function target(name: string): string {
  const file = path.join(TARGET, name);
  mkdirSync(path.dirname(file), { recursive: true });
  return file;
}

// Browsers load the modules as they are. `npm run typecheck` checks their types.
const compilerOptions = { module: ts.ModuleKind.ES2022, target: ts.ScriptTarget.ES2022, verbatimModuleSyntax: true };

for (const name of readdirSync(SOURCE, { recursive: true, encoding: 'utf8' })) {
  const file = path.join(SOURCE, name);
  if (/\.(?:html|css|svg)$/.test(name)) copyFileSync(file, target(name));
  if (!name.endsWith('.ts')) continue;
  const { outputText } = ts.transpileModule(readFileSync(file, 'utf8'), { fileName: name, compilerOptions });
  writeFileSync(target(name.replace(/\.ts$/, '.js')), outputText);
}

copyFileSync(path.join(SHAKA, 'dist/shaka-player.compiled-es2021.js'), target('player/shaka-player.js'));
copyFileSync(path.join(SHAKA, 'LICENSE'), target('player/shaka-player.LICENSE.txt'));
