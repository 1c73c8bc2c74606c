import type { SegmentPlan } from '../../../model/timeline.js';
import type { Job } from '../../job.js';

export const samePlan = (a: SegmentPlan, b: SegmentPlan): boolean =>
  a.timescale === b.timescale && a.edges.length === b.edges.length && a.edges.every((edge, at) => edge === b.edges[at]);

interface Claim<Request, Result> {
  readonly request: Request;
  readonly written: Promise<Result>;
}

/** Lets the outputs of one job share a folder where they want the same files, and keeps them apart where they do not. */
export class SharedFolders<Request, Result> {
  private readonly byJob = new WeakMap<Job, Map<string, Claim<Request, Result>>>();

  constructor(private readonly givesSameFiles: (a: Request, b: Request) => boolean) {}

  /** `write` runs only for a new request. Its folder is `wanted`, or where that is taken `wanted-2`, `wanted-3` … */
  claim(job: Job, wanted: string, request: Request, write: (folder: string) => Promise<Result>): Promise<Result> {
    const claims = this.byJob.get(job) ?? new Map<string, Claim<Request, Result>>();
    this.byJob.set(job, claims);
    for (let attempt = 1; ; attempt++) {
      const folder = attempt === 1 ? wanted : `${wanted}-${attempt}`;
      const claim = claims.get(folder) ?? { request, written: write(folder) };
      claims.set(folder, claim);
      if (claim.request === request || this.givesSameFiles(claim.request, request)) return claim.written;
    }
  }
}
