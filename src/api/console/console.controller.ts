import path from 'node:path';
import type {} from '@fastify/static';
import { Controller, Get, Param, Query, Res } from '@nestjs/common';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { Public } from '../access.guard.js';
import { clockInit, clockQuery, clockSegment, segmentNumber } from './clock.js';

/** Filled by scripts/build-console.ts. */
const BROWSER_FILES = path.join(import.meta.dirname, 'browser');

/** The console's scripts and styles, below `/console/`. They hold nothing of any job, and so need no key. */
export function serveConsoleFiles(app: NestFastifyApplication): void {
  app.useStaticAssets({ root: BROWSER_FILES, prefix: '/console/', index: false, wildcard: false });
}

@Public()
@ApiExcludeController()
@Controller()
export class ConsoleController {
  @Get()
  async getPage(@Res() reply: FastifyReply): Promise<void> {
    return reply.sendFile('index.html', BROWSER_FILES);
  }

  @Get('console/clock/init.mp4')
  async getClockInit(@Res() reply: FastifyReply): Promise<void> {
    return reply.type('audio/mp4').send(clockInit());
  }

  @Get('console/clock/:number.m4s')
  async getClockSegment(
    @Param('number', { schema: segmentNumber }) number: number,
    @Query({ schema: clockQuery }) { origin }: { origin: number },
    @Res() reply: FastifyReply,
  ): Promise<void> {
    return reply.type('audio/mp4').send(clockSegment(number, origin));
  }
}
