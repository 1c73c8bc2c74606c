/**
 * The V8 of Node 20 optimises a function so early that, in a run of under a second, compiling costs more than it saves.
 * This is 30 times its own budget. Later versions do not know the flag.
 */
export function postponeOptimising(): void {
  if (!process.versions.v8.startsWith('11.')) return;
  process.getBuiltinModule('node:v8').setFlagsFromString('--interrupt-budget=2000000');
}
