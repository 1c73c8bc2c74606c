#!/usr/bin/env node
// The build makes main.cjs of this, which starts without Node's loader of ES modules, so there is no top-level await.
import { loadBundle } from './cli/bundle.js';
import { EXIT } from './cli/exit-status.js';

async function start(args: readonly string[]): Promise<number> {
  // The kernel spares process 1, which this is in a container, every signal that it has no handler for.
  if (process.pid === 1) (await import('./cli/first-process.js')).endOnSignals();

  // The service shares its modules with Nest, and a stack trace should name real files.
  const unbundled = args[0] === 'serve' || args[0] === 'worker' || Boolean(process.env.CUEPACK_DEBUG);
  const bundle = unbundled ? undefined : loadBundle();
  const { main } = bundle?.exports ?? (await import('./cli/main.js'));
  return main(args);
}

// Node ends when it has nothing to wait for, and a command that never finished must not pass for done.
process.once('beforeExit', () => (process.exitCode ??= EXIT.fault));
void start(process.argv.slice(2)).then((status) => (process.exitCode = status));
