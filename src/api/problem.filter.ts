import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import type { Log } from '../queue/log.js';
import { type Problem, PROBLEM_TYPE, problemOf } from '../queue/problem.js';
import { Service } from '../queue/service.js';
import { redactText } from '../storage/redact.js';

/** Any other CuepackError is 503 if it may pass, and otherwise 400. */
const STATUS_OF_CODE = new Map([
  ['unauthorized', 401],
  ['cross-site-request', 403],
  ['signature-expired', 403],
  ['signature-invalid', 403],
  ['source-forbidden', 403],
  ['file-not-found', 404],
  ['job-not-found', 404],
  ['method-not-allowed', 405],
  ['idempotency-conflict', 409],
  ['job-delivering', 409],
  ['job-ended', 409],
  ['job-not-ended', 409],
  ['limit-job-size', 413],
  ['limit-upload-size', 413],
  ['range-not-satisfiable', 416],
  ['queue-full', 429],
  ['rate-limited', 429],
  ['record-unreadable', 500],
  ['source-unreadable', 500],
  ['write-failed', 500],
  ['storage-full', 507],
]);

const RETRY_SECONDS = 5;
const DRAIN_MILLISECONDS = 5000;

function describe(error: unknown): Problem {
  if (error instanceof CuepackError) {
    const status = STATUS_OF_CODE.get(error.code) ?? (error.retryable ? 503 : 400);
    return {
      ...problemOf(status, error.code, redactText(error.message)),
      input: error.input && redactText(error.input),
    };
  }
  if (error instanceof HttpException && error.getStatus() < 500) {
    const status = error.getStatus();
    // Nest's own message repeats the URL, which may hold a signature.
    if (status === 404) return problemOf(status, 'not-found', 'there is no such route; /docs lists them');
    return problemOf(status, 'request-invalid', redactText(error.message));
  }
  return problemOf(500, 'internal-error', "cuepack failed unexpectedly; the service's log has the cause");
}

/** A client that is still sending reads no answer until it has finished, so the rest is taken, for a while. */
function discardBody(request: IncomingMessage): void {
  if (request.complete) return;
  request.unpipe().resume();
  setTimeout(() => request.complete || request.destroy(), DRAIN_MILLISECONDS).unref();
}

export function sendProblem(error: unknown, request: FastifyRequest, reply: FastifyReply, log: Log): void {
  const problem = { ...describe(error), requestId: request.id };
  if (problem.status >= 500 && problem.code !== 'not-ready')
    log.error({ err: error, requestId: request.id }, problem.code);
  if (reply.raw.headersSent) {
    reply.raw.destroy();
    return;
  }
  if ([429, 503].includes(problem.status) && !reply.hasHeader('retry-after'))
    reply.header('retry-after', RETRY_SECONDS);
  for (const header of ['content-length', 'content-disposition', 'etag']) reply.removeHeader(header);
  discardBody(request.raw);
  void reply
    .code(problem.status)
    .headers({ 'content-type': PROBLEM_TYPE, 'cache-control': 'no-store', 'x-request-id': request.id })
    .send(Buffer.from(JSON.stringify(problem)));
}

const STATUS_OF_PARSER_FAULT = new Map([
  ['HPE_HEADER_OVERFLOW', 431],
  ['ERR_HTTP_REQUEST_TIMEOUT', 408],
]);

/** For a request that is not HTTP, and so reaches no route. */
export function refuseConnection({ code }: { code: string }, socket: Socket): void {
  const status = STATUS_OF_PARSER_FAULT.get(code) ?? 400;
  const problem = problemOf(status, 'request-invalid', `the request cannot be read as HTTP (${code})`);
  const body = JSON.stringify(problem);
  const headers = `Content-Type: ${PROBLEM_TYPE}\r\nContent-Length: ${body.length}\r\nConnection: close`;
  if (socket.writable) socket.write(`HTTP/1.1 ${status} ${problem.title}\r\n${headers}\r\n\r\n${body}`);
  socket.destroy();
}

/** Turns every fault into RFC 9457 problem details. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  constructor(private readonly service: Service) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    sendProblem(error, http.getRequest(), http.getResponse(), this.service.log);
  }
}
