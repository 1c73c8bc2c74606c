import { Injectable } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { type Job, parseJob } from '../packaging/job.js';
import { newId, timeOf } from '../queue/ids.js';
import type { Submission } from '../queue/job-board.js';
import { type JobRecord, sourcesOf, withSources } from '../queue/job-record.js';
import { Service } from '../queue/service.js';
import { openUpload, uploadFolder, uploadIdOf, uploadNotFound } from '../queue/uploads.js';
import { asFolder } from '../storage/keys.js';
import { parseLocation } from '../storage/location.js';
import { checkLocation } from '../storage/policy.js';
import { fingerprint, idempotencyKey } from './idempotency.js';
import { readMultipartJob } from './multipart-job.js';
import { readJobJson } from './request-body.js';

export interface Submitted {
  readonly record: JobRecord;
  /** An earlier request with the same Idempotency-Key made the job. */
  readonly replayed: boolean;
}

/** A bare name means a file of the same request, and those have become uploads by now. */
function notSent(name: string): CuepackError {
  const message = `no file named ${JSON.stringify(name)} came with the job; send it as a part, or upload it first`;
  return new CuepackError('source-not-found', message, { input: name });
}

/** Turns a request into a stored and queued job. */
@Injectable()
export class Submissions {
  /** Admitted but perhaps not yet in the queue's count. */
  private arriving = 0;

  constructor(private readonly service: Service) {}

  async accept(request: FastifyRequest): Promise<Submitted> {
    const key = idempotencyKey(request.headers['idempotency-key']);
    const ownUploads: string[] = [];
    let inUse = false;
    try {
      const { job, files } = request.isMultipart()
        ? await readMultipartJob(request, this.service, ownUploads)
        : { job: parseJob(await readJobJson(request.raw)), files: [] };
      this.checkAccess(job);
      // A repeated request stores its files anew, so they count by name and content.
      const contents = new Map(files.map(({ source, name, digest }) => [source, `${name} ${digest}`]));
      const print = fingerprint([withSources(job, (source) => contents.get(source) ?? source), [...contents.values()]]);
      const submitted = await this.submitOnce({ request: job, requestId: request.id, ownUploads }, key, print);
      inUse = submitted.record.ownUploads[0] === ownUploads[0];
      return submitted;
    } catch (error) {
      // A queue that did not answer may yet take the job.
      inUse = error instanceof CuepackError && error.code === 'queue-unavailable';
      throw error;
    } finally {
      if (!inUse) await Promise.allSettled(ownUploads.map((id) => this.service.store.remove(uploadFolder(id))));
    }
  }

  /** The first request to claim a key chooses the job's id. Any request with that key may then store the job. */
  private async submitOnce(submission: Submission, key: string | undefined, print: string): Promise<Submitted> {
    if (key === undefined) return { record: await this.admit(submission), replayed: false };
    const { backend, settings } = this.service;
    const mine = `${newId()} ${print}`;
    const claim = await this.service.ask(() => backend.ledger.claim(key, mine, settings.retentionSeconds * 1000));
    const [id = '', firstPrint] = claim.split(' ');
    if (firstPrint !== print) {
      throw new CuepackError('idempotency-conflict', 'this Idempotency-Key has been used for another request');
    }
    const keyed = { ...submission, id, idempotency: { key, claim } };
    const exists = claim !== mine && (await this.service.ask((board) => board.find(id))) !== undefined;
    if (exists) return { record: await this.service.ask((board) => board.submit(keyed)), replayed: true };
    try {
      return { record: await this.admit(keyed), replayed: claim !== mine };
    } catch (error) {
      // A request that can never be accepted leaves its key free for the corrected one. After a 429 or a 503 the claim
      // stays, since a twin of this request may be storing the job.
      if (error instanceof CuepackError && error.code === 'source-not-found') {
        await this.service.ask(() => backend.ledger.release(key, mine));
      }
      throw error;
    }
  }

  private async admit(submission: Submission): Promise<JobRecord> {
    const { settings, metrics, log } = this.service;
    await this.checkUploads(submission);
    const ahead = this.arriving++;
    try {
      const record = await this.service.ask(async (board) => {
        if ((await board.count('queued')) + ahead < settings.maxQueued) return board.submit(submission);
        throw new CuepackError('queue-full', `${settings.maxQueued} jobs are waiting, which is the limit`);
      });
      metrics.submitted.inc();
      log.info({ jobId: record.id, requestId: submission.requestId }, 'job queued');
      return record;
    } finally {
      this.arriving--;
    }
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

  private async checkUploads({ request, ownUploads = [] }: Submission): Promise<void> {
    const { store, settings } = this.service;
    const checks = [...new Set(sourcesOf(request))].map(async (location) => {
      const id = uploadIdOf(location);
      if (id === undefined || ownUploads.includes(id)) return;
      if (timeOf(id) + settings.uploadRetentionSeconds * 1000 < Date.now()) throw uploadNotFound(location);
      await openUpload(store, location);
    });
    await Promise.all(checks);
  }
}
