import { Diagnostics } from '../model/diagnostics.js';
import type { Job } from './job.js';

const SERVICE_FIELDS = ['destination', 'priority', 'metadata', 'webhook'] as const;

/** The warnings that a job starts with when it runs outside the service. */
export function localDiagnostics(job: Job): Diagnostics {
  const diagnostics = new Diagnostics();
  for (const field of SERVICE_FIELDS) {
    if (job[field] !== undefined) diagnostics.warn('field-ignored', `${field} applies only to the service; ignored`);
  }
  return diagnostics;
}
