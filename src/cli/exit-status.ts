import { CuepackError } from '../model/diagnostics.js';

export const EXIT = { done: 0, fault: 1, usage: 2, checkFailed: 3 } as const;

export const usageError = (message: string): CuepackError => new CuepackError('usage', message);

export function exitStatusOf(error: unknown): number {
  if (!(error instanceof CuepackError)) return EXIT.fault;
  if (error.code === 'htd-failed') return EXIT.checkFailed;
  return ['usage', 'job-invalid'].includes(error.code) ? EXIT.usage : EXIT.fault;
}
