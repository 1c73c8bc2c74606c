#!/usr/bin/env node
import { loadBundle } from './cli/bundle.js';

// The kernel spares process 1, which this is in a container, every signal that it has no handler for.
if (process.pid === 1) (await import('./cli/first-process.js')).endOnSignals();

const args = process.argv.slice(2);
// The service shares its modules with Nest, and a stack trace should name real files.
const unbundled = args[0] === 'serve' || args[0] === 'worker' || Boolean(process.env.CUEPACK_DEBUG);
const bundle = unbundled ? undefined : loadBundle();
const { main } = bundle?.exports ?? (await import('./cli/main.js'));
process.exitCode = await main(args);
