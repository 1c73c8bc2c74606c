import { CuepackError } from '../src/model/diagnostics.js';
import { runService } from '../src/queue/lifecycle.js';
import { readSettings } from '../src/queue/settings.js';
import { startProbeServer } from './probe-server.js';
import { startWorkers } from './start-workers.js';

/** A worker process, until SIGTERM or SIGINT. */
export async function runWorker(): Promise<void> {
  const settings = readSettings(process.env);
  if (!settings.redis) {
    const message = 'REDIS_URL: a separate worker needs it; without Redis, `cuepack serve` runs the jobs itself';
    throw new CuepackError('settings-invalid', message);
  }
  await runService(settings, [startProbeServer, startWorkers]);
}
