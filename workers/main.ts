// `node dist/workers/main.js` does what `cuepack worker` does.
import { CuepackError, describeProblem } from '../src/model/diagnostics.js';
import { runWorker } from './run-worker.js';

try {
  await runWorker();
} catch (error) {
  if (!(error instanceof CuepackError)) throw error;
  process.stderr.write(`${describeProblem(error)}\n`);
  process.exitCode = 1;
}
