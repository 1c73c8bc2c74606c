import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { type Job, parseJob } from '../packaging/job.js';
import { timeOf } from '../queue/ids.js';
import type { Submission, Submitted } from '../queue/job-board.js';
import { sourcesOf } from '../queue/job-record.js';
import { Service } from '../queue/service.js';
import { openUpload, uploadFolder, uploadIdOf, uploadNotFound } from '../queue/uploads.js';
import { asFolder } from '../storage/keys.js';
import { parseLocation } from '../storage/location.js';
import { checkLocation } from '../storage/policy.js';
import { fingerprint, idempotencyKey } from './idempotency.js';
import { checkMetadata } from './metadata.js';
import { readMultipartJob } from './multipart-job.js';
import { readJobJson } from './request-body.js';

const REMEMBERED_UPLOADS = 10_000;

/** A bare name means a file of the same request, and those have become uploads by now. */
function notSent(name: string): CuepackError {
  const message = `no file named ${JSON.stringify(name)} came with the job; send it as a part, or upload it first`;
  return new CuepackError('source-not-found', message, { input: name });
}

/** Turns a request into a stored and queued job. */
@Injectable()
export class Submissions {
  /** Oldest first. These need no look-up, which on S3 would take longer than all the rest of a submit. */
  private readonly recentUploads = new Set<string>();

  constructor(private readonly service: Service) {}

  /** For an upload that belongs to no job, and so stays until it expires. */
  rememberUpload(source: string): void {
    this.recentUploads.add(source);
    const [oldest = ''] = this.recentUploads;
    if (this.recentUploads.size > REMEMBERED_UPLOADS) this.recentUploads.delete(oldest);
  }

  async accept(request: FastifyRequest): Promise<Submitted> {
    const { deadline, settings, store } = this.service;
    const key = idempotencyKey(request.headers['idempotency-key']);
    const [option] = Object.keys(request.query as object);
    if (option !== undefined) {
      throw new CuepackError('request-invalid', `${option}: a job's options go in its JSON, not in the URL's query`);
    }
    // Before any file is stored for a job that could not be queued.
    deadline.check();
    const ownUploads: string[] = [];
    let inUse = false;
    try {
      const { job, files } = request.isMultipart()
        ? await readMultipartJob(request, this.service, ownUploads)
        : { job: parseJob(await readJobJson(request.raw)), files: [] };
      checkMetadata(job.metadata);
      this.checkAccess(job);
      const milliseconds = settings.retentionSeconds * 1000;
      const idempotency = key === undefined ? undefined : { key, print: fingerprint(job, files), milliseconds };
      const submitted = await this.submit({ request: job, requestId: request.id, ownUploads, idempotency });
      inUse = !submitted.replayed;
      return submitted;
    } catch (error) {
      // A queue that did not answer may yet take the job.
      inUse = error instanceof CuepackError && error.code === 'queue-unavailable';
      throw error;
    } finally {
      if (!inUse) await Promise.allSettled(ownUploads.map((id) => store.remove(uploadFolder(id))));
    }
  }

  private async submit(submission: Submission): Promise<Submitted> {
    const { settings, metrics, log } = this.service;
    const fault = await this.checkUploads(submission).catch((error: unknown) => ({ error }));
    if (fault && !submission.idempotency) throw fault.error;
    // A repeated request is answered with its job even if its uploads have gone, but there is no room for a new one.
    const submitted = await this.service.ask((board) => board.submit(submission, fault ? 0 : settings.maxQueued));
    if (!submitted) {
      if (fault) throw fault.error;
      throw new CuepackError('queue-full', `${settings.maxQueued} jobs are waiting, which is the limit`);
    }
    if (!submitted.replayed) {
      metrics.submitted.inc();
      log.info({ jobId: submitted.record.id, requestId: submission.requestId }, 'job queued');
    }
    return submitted;
  }

  /** Workers check again, on every redirect and link; this only spares the client a job that cannot succeed. */
  private checkAccess(job: Job): void {
    const { policy } = this.service.settings;
    for (const location of sourcesOf(job)) {
      if (!/[/:]/.test(location)) throw notSent(location);
      checkLocation(location, policy);
    }
    if (job.webhook) checkLocation(job.webhook.url, policy);
    if (job.destination === undefined) return;
    const place = parseLocation(job.destination);
    if (place.kind === 'http' || place.kind === 'upload') {
      throw new CuepackError('destination-invalid', 'a destination is s3://bucket/prefix/ or a folder');
    }
    checkLocation(place.kind === 's3' ? { ...place, key: asFolder(place.key) } : place, policy);
  }

  private async checkUploads({ request, ownUploads = [] }: Submission): Promise<undefined> {
    const { store, settings } = this.service;
    const checks = [...new Set(sourcesOf(request))].map(async (location) => {
      const id = uploadIdOf(location);
      if (id === undefined || ownUploads.includes(id)) return;
      if (timeOf(id) + settings.uploadRetentionSeconds * 1000 < Date.now()) throw uploadNotFound(location);
      if (!this.recentUploads.has(location)) await openUpload(store, location);
    });
    await Promise.all(checks);
  }
}
