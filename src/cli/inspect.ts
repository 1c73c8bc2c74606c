import type { Sources } from '../bytes/source.js';
import { inspectInput } from '../packaging/inspect.js';
import { EXIT } from './exit-status.js';
import type { InputFlags, JsonFlag } from './flags/flags.js';
import { withReadingBar } from './display/progress-bar.js';
import { oneInput } from './flags/one-input.js';
import { printJson } from './display/terminal.js';
import { treeLines } from './display/tree.js';

export type InspectFlags = InputFlags & JsonFlag;

export async function run(file: string, flags: InspectFlags, sources: Sources): Promise<number> {
  const description = await withReadingBar(sources, (watched) => inspectInput(oneInput(file, flags), watched));
  if (flags.json) printJson(description);
  else process.stdout.write(`${[...treeLines(description)].join('\n')}\n`);
  return EXIT.done;
}
