import { CuepackError } from '../model/diagnostics.js';

/** The result of `reading`, unless the title is at fault. A fault that may pass, such as a server's, still fails. */
export async function unlessFaulty<T>(
  reading: Promise<T>,
  onFault?: (error: CuepackError) => void,
): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (!(error instanceof CuepackError) || error.retryable) throw error;
    onFault?.(error);
    return undefined;
  }
}
