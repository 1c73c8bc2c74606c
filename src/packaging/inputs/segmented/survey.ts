import { findingsAmong } from '../../../checks/reading-faults.js';
import type { ReadContext } from '../../../formats/format.js';
import { CuepackError, Diagnostics } from '../../../model/diagnostics.js';
import type { Finding } from '../../../model/finding.js';
import type { ContainerCheck, TrackToCheck } from '../container.js';
import { isNotFound } from './segment-files.js';

/** Faults that say that cuepack cannot read a track, and not that the track is wrong. */
const BEYOND_US = new Set(['codec-unsupported', 'mp4-encrypted', 'hls-encrypted']);

/** One part that cannot be read should not hide the others. */
export async function unlessUnreadable<T>(
  reading: Promise<T>,
  what: string,
  diagnostics: Diagnostics,
): Promise<T | undefined> {
  try {
    return await reading;
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    diagnostics.warn(error.code, `${what}: ${error.message}`, error);
    return undefined;
  }
}

/** Gathers the findings about a title, going on past whatever part of it cannot be read. */
export class Survey {
  readonly tracks: TrackToCheck[] = [];
  /** Read with this, so that the readers' warnings of broken rules become findings. */
  readonly reading: ReadContext;
  private readonly findings: Finding[][] = [];

  /** `missing` is the finding for a file that is not there. */
  constructor(
    private readonly context: ReadContext,
    private readonly missing: Pick<Finding, 'code' | 'clause'>,
  ) {
    this.reading = { ...context, diagnostics: new Diagnostics(context.diagnostics.input) };
  }

  add(findings: readonly Finding[], track?: string): void {
    this.findings.push(findings.map((finding) => (track === undefined ? finding : { ...finding, track })));
  }

  hasErrors(track: string): boolean {
    return this.findings.flat().some((finding) => finding.track === track && finding.severity === 'error');
  }

  async attempt<T>(track: string | undefined, work: () => Promise<T>): Promise<T | undefined> {
    try {
      return await work();
    } catch (error) {
      // A fault that might pass, such as a server's, says nothing about the title.
      if (!(error instanceof CuepackError) || error.retryable) throw error;
      const { code, message, input, line, offset } = error;
      const fault = isNotFound(error)
        ? { ...this.missing, message: 'the manifest lists this file, and it is not there' }
        : { code, message };
      const place = { ...(input !== undefined && { input }), line, offset, clause: this.missing.clause };
      this.add([{ ...fault, severity: BEYOND_US.has(code) ? 'warning' : 'error', ...place }], track);
      return undefined;
    }
  }

  finish(): ContainerCheck {
    this.add(findingsAmong(this.reading.diagnostics.warnings, this.context.diagnostics));
    return { findings: this.findings.flat(), tracks: this.tracks };
  }
}
