import type { FastifyInstance } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { ID_PATTERN } from '../queue/ids.js';
import type { Service } from '../queue/service.js';
import { policyFor } from './page-policy.js';

/** What a player on any origin may read. */
const PLAYABLE = ['/v1/jobs/:id/files/*', '/v1/signed/:id/:token/*'];
/** Stands for the many files of the console and of `/docs`, each of which would otherwise be a metric's series. */
const PAGE_FILES = 'page-files';
/** Routes that are called too often to be worth a line each. */
const QUIET = ['/healthz', '/readyz', '/metrics', PAGE_FILES, ...PLAYABLE];

const CORS = {
  'access-control-allow-origin': '*',
  'access-control-expose-headers': 'Accept-Ranges, Content-Length, Content-Range, Date, ETag',
};

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, HEAD',
  // The wildcard covers players' own headers, such as CMCD, but never Authorization.
  'access-control-allow-headers': 'Authorization, Range, *',
  'access-control-max-age': 86_400,
};

function methodsAt(fastify: FastifyInstance, url: string): string {
  // Fastify's types omit the null that it gives for no route.
  const takes = (method: string): boolean => Boolean(fastify.findRoute({ method, url }));
  return ['GET', 'HEAD', 'POST', 'DELETE'].filter(takes).join(', ');
}

/** What holds for every request, whichever controller takes it. */
export function addHttpHooks(fastify: FastifyInstance, { log, metrics, stopping }: Service): void {
  // Controllers read bodies themselves, as streams, and only after the key has been checked.
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (_request, _body, done) => done(null));

  for (const route of PLAYABLE) fastify.options(route, (_, reply) => reply.code(204).headers(PREFLIGHT).send());

  fastify.addHook('onRequest', (request, reply, done) => {
    const route = request.routeOptions.url ?? '';
    reply.headers({ 'x-request-id': request.id, 'x-content-type-options': 'nosniff' });
    if (route.startsWith('/v1/')) reply.header('cache-control', 'no-store');
    if (PLAYABLE.includes(route)) reply.headers(CORS);
    const policy = policyFor(route);
    if (policy !== undefined) reply.headers({ 'content-security-policy': policy, 'referrer-policy': 'no-referrer' });
    // An upload is raw bytes even when its type says multipart, or is no media type at all.
    if (route === '/v1/uploads') request.raw.headers['content-type'] = 'application/octet-stream';
    const allowed = request.is404 ? methodsAt(fastify, request.url) : '';
    if (allowed !== '') {
      reply.header('allow', allowed);
      done(new CuepackError('method-not-allowed', `this route takes ${allowed}, not ${request.method}`));
      return;
    }
    const refused = stopping.aborted && route.startsWith('/v1/');
    done(refused ? new CuepackError('not-ready', 'this process is stopping', { retryable: true }) : undefined);
  });

  fastify.addHook('onResponse', (request, reply, done) => {
    // The route's pattern stands for the URL, which may hold a signature.
    const route = (request.routeOptions.url ?? 'unknown').replace(/^\/(?:console|docs)\/.*/, PAGE_FILES);
    const labels = { method: request.method, route, status: reply.statusCode };
    metrics.requestSeconds.observe(labels, reply.elapsedTime / 1000);
    const { id = '' } = (request.params ?? {}) as { id?: string };
    const entry = {
      ...labels,
      requestId: request.id,
      jobId: ID_PATTERN.test(id) ? id : undefined,
      milliseconds: Math.round(reply.elapsedTime),
    };
    log[QUIET.includes(route) && reply.statusCode < 400 ? 'debug' : 'info'](entry, 'request');
    done();
  });
}
