import { CuepackError } from '../model/diagnostics.js';
import type { Backend } from './backend.js';

export const ANSWER_MILLISECONDS = 1500;

const unavailable = (cause?: unknown): CuepackError =>
  new CuepackError('queue-unavailable', 'the queue does not answer; try again', { retryable: true, cause });

/** For callers who must not wait for Redis to come back, as workers do. */
export class Deadline {
  /** Work has run out of time, and Redis has not answered since. */
  private silent = false;

  constructor(private readonly backend: Backend) {}

  /** Throws if the queue is known to be away. */
  check(): void {
    if (this.silent || !this.backend.isConnected()) throw unavailable();
  }

  /** Work that has begun is not withdrawn when the time is up, so it may yet take effect. */
  async run<T>(work: () => Promise<T>): Promise<T> {
    this.check();
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<'late'>((resolve) => {
      // The embedded database runs on this thread: it can be slow, but it cannot be away.
      if (this.backend.kind === 'embedded') return;
      // An answer that arrived while this process was busy is read before immediates run, and still counts.
      timer = setTimeout(() => setImmediate(resolve, 'late'), ANSWER_MILLISECONDS);
    });
    try {
      const answer = await Promise.race([work().then((value) => ({ value })), late]);
      if (answer !== 'late') return answer.value;
    } catch (error) {
      throw error instanceof CuepackError ? error : unavailable(error);
    } finally {
      clearTimeout(timer);
    }
    this.refuseUntilAnswered();
    throw unavailable();
  }

  /** Otherwise every submit that is refused during a silence would pile up, and become a job when it ends. */
  private refuseUntilAnswered(): void {
    if (this.silent) return;
    this.silent = true;
    const answered = (): void => void (this.silent = false);
    this.backend.ledger.count('running').then(answered, answered);
  }
}
