import { Readable } from 'node:stream';
import { Controller, Delete, Get, HttpCode, Param, Post, Query, Req, Res } from '@nestjs/common';
import { ApiHeader, ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { notFound } from '../queue/job-board.js';
import { hasEnded, type JobRecord, type Status } from '../queue/job-record.js';
import { type JobView, viewOf } from '../queue/job-view.js';
import { Service } from '../queue/service.js';
import { jobEvents, LAST_EVENT } from './job-events.js';
import { Answers, AnswersBytes, BINARY, JobId, Keyed, listQuery, Problems, ref, type Shape } from './schemas.js';
import { Submissions } from './submissions.js';

const JOB_BODY = {
  required: true,
  content: {
    'application/json': { schema: ref('JobRequest') },
    'multipart/form-data': {
      schema: {
        type: 'object',
        properties: {
          file: { type: 'array', items: BINARY },
          media: { ...BINARY, description: 'The programme that the text belongs to' },
          related: { type: 'array', items: BINARY, description: 'Files that others refer to, which are not inputs' },
          job: { type: 'string', description: "A job as JSON. An input's source may be left out, or be a file's name" },
        },
      },
    },
  },
};

@Keyed('jobs')
@Controller('v1/jobs')
export class JobsController {
  constructor(
    private readonly service: Service,
    private readonly submissions: Submissions,
  ) {}

  @Post()
  @ApiOperation({ summary: 'Queue a job, as JSON or together with its files', requestBody: JOB_BODY })
  @ApiHeader({ name: 'Idempotency-Key', required: false, description: 'The same key and body give the same job' })
  @Answers(201, 'The job is stored and will run. Location names it', 'Job')
  @Problems({
    400: 'job-invalid, source-invalid, source-not-found or destination-invalid',
    403: 'source-forbidden',
    409: 'idempotency-conflict',
    413: 'limit-job-size or limit-upload-size',
  })
  async createJob(@Req() request: FastifyRequest, @Res({ passthrough: true }) reply: FastifyReply): Promise<JobView> {
    const { record, replayed } = await this.submissions.accept(request);
    reply.header('location', `${this.service.settings.publicUrl ?? ''}/v1/jobs/${record.id}`);
    if (replayed) reply.header('idempotent-replayed', 'true');
    return this.view(record, request);
  }

  @Get()
  @ApiOperation({ summary: 'List jobs, newest first' })
  @Answers(200, 'A page', 'JobList')
  @Problems({ 400: 'request-invalid' })
  async listJobs(
    @Query({ schema: listQuery }) { status, cursor, limit = 50 }: { status?: Status; cursor?: string; limit?: number },
    @Req() request: FastifyRequest,
  ): Promise<Shape<'JobList'>> {
    const { records, next } = await this.service.ask((board) => board.page(status, cursor, limit));
    return { jobs: records.map((record) => this.view(record, request)), nextCursor: next };
  }

  @Get(':id')
  @JobId()
  @ApiOperation({ summary: 'Show a job' })
  @Answers(200, 'The job', 'Job')
  @Problems({ 404: 'job-not-found' })
  async getJob(@Param('id') id: string, @Req() request: FastifyRequest): Promise<JobView> {
    return this.view(await this.service.ask((board) => board.require(id)), request);
  }

  @Get(':id/events')
  @JobId()
  @ApiOperation({ summary: 'Follow a job until it ends' })
  @AnswersBytes(200, 'Server-sent events. The data of each is the whole job', 'text/event-stream')
  @ApiResponse({ status: 204, description: 'Last-Event-ID says that the client has seen the end' })
  @Problems({ 404: 'job-not-found' })
  async followJob(@Param('id') id: string, @Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    const record = await this.service.ask((board) => board.require(id));
    // An EventSource reconnects whenever a stream ends, until it is answered 204.
    if (hasEnded(record) && request.headers['last-event-id'] === LAST_EVENT) return reply.code(204).send();
    const isOpen = (): boolean => !reply.raw.destroyed && !reply.raw.writableEnded;
    const events = jobEvents(this.service, record, (now) => this.view(now, request), isOpen);
    return reply.type('text/event-stream').header('x-accel-buffering', 'no').send(Readable.from(events));
  }

  @Post(':id/cancel')
  @HttpCode(200)
  @JobId()
  @ApiOperation({ summary: 'Cancel a queued or running job' })
  @Answers(200, 'The canceled job', 'Job')
  @Problems({ 404: 'job-not-found', 409: 'job-ended or job-delivering' })
  async cancelJob(@Param('id') id: string, @Req() request: FastifyRequest): Promise<JobView> {
    const record = await this.service.ask((board) => board.cancel(id));
    this.service.metrics.outcomes.inc({ outcome: record.status });
    this.service.log.info({ jobId: id, requestId: request.id }, 'job canceled');
    return this.view(record, request);
  }

  @Delete(':id')
  @HttpCode(204)
  @JobId()
  @ApiOperation({ summary: 'Delete a job and its files, stopping it if it runs' })
  @ApiResponse({ status: 204, description: 'Deleted. What the job wrote to its destination stays' })
  @Problems({ 404: 'job-not-found' })
  async deleteJob(@Param('id') id: string): Promise<void> {
    const record = (await this.service.ask((board) => board.remove(id))) ?? notFound();
    await this.service.removeFiles(record).catch((err: unknown) => {
      this.service.log.warn({ err, jobId: id }, 'files were left for the sweep');
    });
  }

  private view(record: JobRecord, request: FastifyRequest): JobView {
    const protocol = request.headers['x-forwarded-proto'] === 'https' ? 'https' : 'http';
    return viewOf(record, this.service.settings, request.host ? `${protocol}://${request.host}` : '');
  }
}
