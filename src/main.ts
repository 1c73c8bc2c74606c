#!/usr/bin/env node
import { loadBundle } from './cli/bundle.js';

const args = process.argv.slice(2);
// The service shares its modules with its threads and with Nest, so it runs from the modules themselves.
const bundle = args[0] === 'serve' || args[0] === 'worker' ? undefined : loadBundle();
const { main } = bundle?.exports ?? (await import('./cli/main.js'));
process.exitCode = await main(args);
