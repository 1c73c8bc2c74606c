import 'reflect-metadata';
import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import multipart from '@fastify/multipart';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { listenFault, type Part, urlOf } from '../queue/lifecycle.js';
import type { Service } from '../queue/service.js';
import { ApiModule } from './api.module.js';
import { serveConsoleFiles } from './console/console.controller.js';
import { addHttpHooks } from './http-hooks.js';
import { serveOpenApi } from './openapi.js';
import { refuseConnection, sendProblem } from './problem.filter.js';

/** A connection that moves no byte for this long is closed. There is no limit on a whole request: uploads are large. */
const IDLE_MILLISECONDS = 120_000;

function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:=-]{1,128}$/.test(given) ? given : randomUUID();
}

/** Starts the HTTP API. Stopping lets the requests under way finish. */
export async function startApi(service: Service): Promise<Part> {
  const { settings, log } = service;
  const adapter = new FastifyAdapter({
    genReqId: requestIdOf,
    connectionTimeout: IDLE_MILLISECONDS,
    return503OnClosing: false,
    clientErrorHandler: refuseConnection,
    frameworkErrors(_error: Error, request: FastifyRequest, reply: FastifyReply) {
      sendProblem(new CuepackError('request-invalid', 'the URL is not valid'), request, reply, log);
    },
  });
  addHttpHooks(adapter.getInstance(), service);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest declares its plain options as a class.
  const app = await NestFactory.create<NestFastifyApplication>(ApiModule.over(service), adapter, {
    logger: false,
    bodyParser: false,
    abortOnError: false,
  });
  await app.register(multipart);
  serveConsoleFiles(app);
  serveOpenApi(app);
  await app.init();
  await app.listen(settings.port, settings.host).catch((cause: unknown) => {
    throw listenFault(settings, cause);
  });

  const server = app.getHttpServer();
  const url = urlOf(settings.host, (server.address() as AddressInfo).port);
  log.info({ url, queue: service.backend.kind }, `listening on ${url}`);
  return {
    async stop() {
      const deadline = Date.now() + settings.shutdownSeconds * 1000;
      const closer = setInterval(() => {
        if (Date.now() < deadline) server.closeIdleConnections();
        else server.closeAllConnections();
      }, 100);
      await app.close();
      clearInterval(closer);
    },
  };
}
