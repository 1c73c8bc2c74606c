import { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { attemptFolder, openFile, readIndex, type StoredFile } from '../queue/job-files.js';
import { hasEnded, type JobRecord } from '../queue/job-record.js';
import { Service } from '../queue/service.js';
import { mediaTypeOf } from '../storage/media-types.js';
import { archiveOf } from './archive.js';
import { parseRange } from './byte-range.js';

/** About 50 MB, or the segments of a hundred titles. */
const CACHED_FILES = 200_000;

export interface OutputFolder {
  readonly folder: string;
  readonly files: ReadonlyMap<string, StoredFile>;
}

const fileNotFound = (why: string): CuepackError => new CuepackError('file-not-found', why);

function asMissingFile(error: unknown): never {
  const gone = error instanceof CuepackError && error.code === 'source-not-found';
  throw gone ? fileNotFound("the job's files are not in this service's storage") : error;
}

/** Serves what jobs wrote. A path is only ever looked up in a job's index, so none can lead anywhere else. */
@Injectable()
export class Outputs {
  /** Oldest use first. An ended job's folder never changes. */
  private readonly indexes = new Map<string, OutputFolder['files']>();
  private cachedFiles = 0;

  constructor(private readonly service: Service) {}

  async of(record: JobRecord): Promise<OutputFolder> {
    if (!hasEnded(record)) throw new CuepackError('job-not-ended', `the job is still ${record.status}`);
    if (!record.summary || record.attempt === undefined)
      throw fileNotFound(`the job is ${record.status}, and has no files`);
    const folder = attemptFolder(record.id, record.attempt);
    const files = this.indexes.get(folder) ?? (await readIndex(this.service.store, folder).catch(asMissingFile));
    this.remember(folder, files);
    return { folder, files };
  }

  async send(record: JobRecord, path: string, request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const { folder, files } = await this.of(record);
    const file = files.get(path);
    if (!file) throw fileNotFound('the job has no such file');
    const etag = `"${record.attempt ?? ''}"`;
    reply.headers({
      etag,
      'accept-ranges': 'bytes',
      'cache-control': 'private, max-age=300',
      // Outputs hold users' text. Opened in a browser, they get no access to this origin, where the console keeps a key.
      'content-security-policy': 'sandbox allow-scripts',
    });
    if (request.headers['if-none-match']?.includes(etag)) return reply.code(304).send();

    const current = (request.headers['if-range'] ?? etag) === etag;
    const range = current ? parseRange(request.headers.range, file.size) : undefined;
    if (range === 'unsatisfiable') {
      reply.header('content-range', `bytes */${file.size}`);
      throw new CuepackError('range-not-satisfiable', `the file has ${file.size} bytes`);
    }
    const { start, end } = range ?? { start: 0, end: file.size };
    const until = request.method === 'HEAD' ? start : end;
    const chunks = await openFile(this.service.store, folder, file, start, until).catch(asMissingFile);
    if (range) reply.code(206).header('content-range', `bytes ${start}-${end - 1}/${file.size}`);
    reply.type(mediaTypeOf(path)).header('content-length', end - start);
    return reply.send(Readable.from(chunks, { objectMode: false }));
  }

  async sendArchive(record: JobRecord, reply: FastifyReply): Promise<void> {
    const { folder, files } = await this.of(record);
    reply.type('application/zip').header('content-disposition', `attachment; filename="cuepack-${record.id}.zip"`);
    // Fastify answers HEAD by reading the body to its end.
    if (reply.request.method === 'HEAD') return reply.send(Readable.from([]));
    return reply.send(
      archiveOf(this.service.store, folder, files.values(), new Date(record.finishedAt ?? record.createdAt)),
    );
  }

  private remember(folder: string, files: OutputFolder['files']): void {
    if (!this.indexes.delete(folder)) this.cachedFiles += files.size;
    this.indexes.set(folder, files);
    for (const [oldest, { size }] of this.indexes) {
      if (this.cachedFiles <= CACHED_FILES || oldest === folder) break;
      this.indexes.delete(oldest);
      this.cachedFiles -= size;
    }
  }
}
