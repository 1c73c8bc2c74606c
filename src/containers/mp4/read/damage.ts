import type { BoxHeader } from '../../../bytes/box.js';
import { CuepackError, type Diagnostics } from '../../../model/diagnostics.js';

const DAMAGE = new Set(['truncated', 'box-invalid', 'mp4-box-missing', 'mp4-invalid', 'sidx-invalid']);

/** Whether the bytes are at fault, rather than the storage, a limit or cuepack. */
export const isDamage = (error: unknown): error is CuepackError =>
  error instanceof CuepackError && DAMAGE.has(error.code);

/** Turns damage into a warning that says what is lost by it. Any other error goes on. */
export function reportDamage(error: unknown, consequence: string, diagnostics: Diagnostics): void {
  if (!isDamage(error)) throw error;
  diagnostics.once('mp4-damaged', `${error.message}; ${consequence}`, { offset: error.offset });
}

export const invalid = (message: string, offset: number): CuepackError =>
  new CuepackError('mp4-invalid', message, { offset });

export function cutShort({ type, offset, size }: BoxHeader, left: number): CuepackError {
  const message = `the ${JSON.stringify(type)} box is cut short or damaged: it claims ${size} bytes and ${left} are left`;
  return new CuepackError('truncated', message, { offset });
}
