import { applyDecorators, Controller, Get, Param, Req, Res } from '@nestjs/common';
import { ApiHeader, ApiOperation, ApiParam, ApiTags } from '@nestjs/swagger';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import type { JobRecord } from '../queue/job-record.js';
import { Service } from '../queue/service.js';
import { judgeToken } from '../queue/signed-url.js';
import { mediaTypeOf } from '../storage/media-types.js';
import { Public } from './access.guard.js';
import { Outputs } from './outputs.js';
import { Answers, AnswersBytes, JobId, Keyed, Problems, type Shape } from './schemas.js';

/** Fastify's name for the rest of a path. */
const REST = '*';

const ServesFile = () =>
  applyDecorators(
    ApiParam({ name: 'path', schema: { type: 'string' }, description: 'May hold slashes: text/de/wvtt/1.m4s' }),
    ApiHeader({ name: 'Range', required: false, description: 'One range of bytes' }),
    AnswersBytes(200, 'The file, with its media type', '*/*'),
    AnswersBytes(206, 'The range', '*/*'),
    Problems({ 416: 'range-not-satisfiable' }),
  );

@Keyed('outputs')
@JobId()
@Problems({ 404: 'job-not-found or file-not-found', 409: 'job-not-ended' })
@Controller('v1/jobs/:id')
export class FilesController {
  constructor(
    private readonly service: Service,
    private readonly outputs: Outputs,
  ) {}

  @Get('files')
  @ApiOperation({ summary: "List a job's files" })
  @Answers(200, 'Every file, in the order written', 'FileList')
  async listFiles(@Param('id') id: string): Promise<Shape<'FileList'>> {
    const { files } = await this.outputs.of(await this.record(id));
    return { files: Array.from(files.values(), ({ path, size }) => ({ path, size, type: mediaTypeOf(path) })) };
  }

  @Get('files/*')
  @ApiOperation({ summary: 'Fetch a file' })
  @ServesFile()
  async getFile(@Param('id') id: string, @Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.outputs.send(await this.record(id), pathOf(request), request, reply);
  }

  @Get('report')
  @ApiOperation({ summary: 'Fetch the report, which a job that failed a strict check has too' })
  @Answers(200, 'report.json', 'Report')
  async getReport(@Param('id') id: string, @Req() request: FastifyRequest, @Res() reply: FastifyReply): Promise<void> {
    return this.outputs.send(await this.record(id), 'report.json', request, reply);
  }

  @Get('archive')
  @ApiOperation({ summary: 'Fetch all files as a zip' })
  @AnswersBytes(200, 'The archive', 'application/zip')
  async getArchive(@Param('id') id: string, @Res() reply: FastifyReply): Promise<void> {
    return this.outputs.sendArchive(await this.record(id), reply);
  }

  private record(id: string): Promise<JobRecord> {
    return this.service.ask((board) => board.require(id));
  }
}

@Public()
@ApiTags('outputs')
@Controller('v1/signed/:id/:token')
export class SignedFilesController {
  constructor(
    private readonly service: Service,
    private readonly outputs: Outputs,
  ) {}

  @Get('archive.zip')
  @JobId()
  @ApiOperation({ summary: "Fetch all files as a zip with no key, below a job's filesUrl" })
  @AnswersBytes(200, 'The archive', 'application/zip')
  @Problems({ 403: 'signature-invalid or signature-expired' })
  async getSignedArchive(
    @Param('id') id: string,
    @Param('token') token: string,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.outputs.sendArchive(await this.signed(id, token), reply);
  }

  @Get('*')
  @JobId()
  @ApiOperation({ summary: "Fetch a file with no key, below a job's filesUrl" })
  @ServesFile()
  @Problems({ 403: 'signature-invalid or signature-expired', 404: 'file-not-found' })
  async getSignedFile(
    @Param('id') id: string,
    @Param('token') token: string,
    @Req() request: FastifyRequest,
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return this.outputs.send(await this.signed(id, token), pathOf(request), request, reply);
  }

  private async signed(id: string, token: string): Promise<JobRecord> {
    const record = await this.service.ask((board) => board.find(id));
    const verdict = record && judgeToken(record, token);
    if (record && verdict === 'valid') return record;
    if (verdict === 'expired')
      throw new CuepackError('signature-expired', 'the URL has expired; the job shows a new one');
    throw new CuepackError('signature-invalid', 'the URL is not signed for any job');
  }
}

const pathOf = (request: FastifyRequest): string => (request.params as Record<string, string | undefined>)[REST] ?? '';
