import { Controller, Post, Query, Req } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiOperation } from '@nestjs/swagger';
import type { FastifyRequest } from 'fastify';
import { newId, timeOf } from '../queue/ids.js';
import { Service } from '../queue/service.js';
import { saveUpload, uploadName } from '../queue/uploads.js';
import { limited, uploadTooLarge } from './request-body.js';
import { Answers, BINARY, Keyed, Problems, type Shape, uploadQuery } from './schemas.js';
import { Submissions } from './submissions.js';

@Keyed('uploads')
@Controller('v1/uploads')
export class UploadsController {
  constructor(
    private readonly service: Service,
    private readonly submissions: Submissions,
  ) {}

  @Post()
  @ApiOperation({ summary: 'Store a file, sent as the raw body with any content type' })
  @ApiConsumes('application/octet-stream')
  @ApiBody({ schema: BINARY })
  @Answers(201, "Use `source` in a job's inputs", 'Upload')
  @Problems({ 400: 'upload-name-invalid', 413: 'limit-upload-size', 507: 'storage-full' })
  async createUpload(
    @Query({ schema: uploadQuery }) query: { name: string },
    @Req() request: FastifyRequest,
  ): Promise<Shape<'Upload'>> {
    const { store, settings } = this.service;
    const tooLarge = () => uploadTooLarge(settings.maxUploadBytes);
    if (Number(request.headers['content-length']) > settings.maxUploadBytes) throw tooLarge();
    const id = newId();
    const body = limited(request.raw, settings.maxUploadBytes, tooLarge);
    const upload = await saveUpload(store, id, uploadName(query.name), body);
    this.submissions.rememberUpload(upload.source);
    return { ...upload, expiresAt: new Date(timeOf(id) + settings.uploadRetentionSeconds * 1000).toISOString() };
  }
}
