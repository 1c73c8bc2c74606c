import { setTimeout as sleep } from 'node:timers/promises';
import { CuepackError } from '../model/diagnostics.js';

const PAUSES_MS = [200, 800];

/** Rides out a blip. A longer outage is for the queue, which runs the whole job again later. */
export async function retrying<T>(work: () => Promise<T>): Promise<T> {
  for (const pause of PAUSES_MS) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof CuepackError && error.retryable)) throw error;
      await sleep(pause);
    }
  }
  return work();
}
