import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';

/** Refuses metadata that could not be echoed as it was sent. */
export function checkMetadata(value: unknown, path: string[] = ['metadata']): void {
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) {
    throw new CuepackError('job-invalid', `${path.join('.')}: a number this large loses digits; send it as a string`);
  }
  if (typeof value !== 'object' || value === null) return;
  // JSON.stringify would overflow the stack.
  if (path.length > LIMITS.nestingDepth) {
    throw new CuepackError('job-invalid', `metadata: the limit for nesting is ${LIMITS.nestingDepth} levels`);
  }
  for (const [key, item] of Object.entries(value)) {
    path.push(key);
    checkMetadata(item, path);
    path.pop();
  }
}
