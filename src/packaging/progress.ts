import { CuepackError } from '../model/diagnostics.js';

/** Takes the share of some work that is done, from 0 to 1. It throws if the job has been canceled. */
export type Progress = (fraction: number) => void;

const SMALLEST_STEP = 0.005;

/** Tells `listener` of each step forward that is worth showing. */
export function jobProgress(listener?: (fraction: number) => void, signal?: AbortSignal): Progress {
  let told = 0;
  return (fraction) => {
    if (signal?.aborted) throw new CuepackError('canceled', 'the job was canceled', { cause: signal.reason });
    if (fraction <= told || (fraction < told + SMALLEST_STEP && fraction < 1)) return;
    told = fraction;
    listener?.(fraction);
  };
}

/** The progress of a stage that runs from `from` to `to` of the whole. */
export const stageOf =
  (whole: Progress, from: number, to: number): Progress =>
  (fraction) =>
    whole(from + (to - from) * fraction);
