import { hasEnded, type Job, jobEvents } from '../api.js';
import { type Cause, causeOf } from '../fault.js';

const RETRY_MILLISECONDS = 2000;
const LONGEST_WAIT_MILLISECONDS = 600_000;

export interface Follower {
  show(job: Job): void;
  trouble(cause: Cause): void;
}

/** Half of what is left of the signature's life, by a clock that may be wrong. */
function renewalWait({ filesUrlExpiresAt = '' }: Job): number {
  const half = (Date.parse(filesUrlExpiresAt) - Date.now()) / 2;
  return Math.min(Math.max(half, RETRY_MILLISECONDS), LONGEST_WAIT_MILLISECONDS);
}

/** Shows a job at each change, across restarts of the service, and after its end whenever its signed URL is renewed. */
export async function follow(id: string, follower: Follower, signal: AbortSignal): Promise<void> {
  for (let background = false; !signal.aborted; background = true) {
    let wait = RETRY_MILLISECONDS;
    try {
      for await (const job of jobEvents(id, { signal, background })) {
        follower.show(job);
        if (!hasEnded(job)) continue;
        if (job.filesUrl === undefined) return;
        wait = renewalWait(job);
      }
    } catch (error) {
      if (error instanceof DOMException && error.name === 'AbortError') return;
      const cause = causeOf(error);
      follower.trouble(cause);
      if (cause.code === 'job-not-found') return;
    }
    await new Promise((resolve) => setTimeout(resolve, wait));
  }
}
