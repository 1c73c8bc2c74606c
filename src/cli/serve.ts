import { startWorkers } from '../../workers/start-workers.js';
import { checkExposure } from '../api/exposure.js';
import { startApi } from '../api/server.js';
import { runService } from '../queue/lifecycle.js';
import { readSettings } from '../queue/settings.js';

/** The API, until SIGTERM or SIGINT. Without Redis there can be no other process, so this one runs the jobs too. */
export async function run(): Promise<void> {
  const settings = readSettings(process.env);
  checkExposure(settings);
  await runService(settings, settings.redis ? [startApi] : [startApi, startWorkers]);
}
