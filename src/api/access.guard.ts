import { createHash, timingSafeEqual } from 'node:crypto';
import { type CanActivate, type ExecutionContext, Injectable, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { Service } from '../queue/service.js';
import { RateLimit } from './rate-limit.js';

const PUBLIC = Symbol('public');

/** Opens a route to clients with no key. Every other route needs one. */
export const Public = () => SetMetadata(PUBLIC, true);

/** Digests have one length, so a comparison reveals not even a key's. */
const digest = (key: string): Buffer => createHash('sha256').update(key).digest();

/** Keys and the request rate. It runs before any of a body is read. */
@Injectable()
export class AccessGuard implements CanActivate {
  private readonly keys: readonly Buffer[];
  private readonly limit: RateLimit | undefined;

  constructor(
    { settings }: Service,
    private readonly reflector: Reflector,
  ) {
    this.keys = settings.apiKeys.map(digest);
    this.limit = settings.requestsPerSecond > 0 ? new RateLimit(settings.requestsPerSecond) : undefined;
  }

  canActivate(context: ExecutionContext): boolean {
    if (this.reflector.getAllAndOverride<true | undefined>(PUBLIC, [context.getHandler(), context.getClass()]))
      return true;
    const request = context.switchToHttp().getRequest<FastifyRequest>();
    const reply = context.switchToHttp().getResponse<FastifyReply>();
    const client = this.keys.length > 0 ? this.authenticate(request, reply) : admitAnonymous(request);
    // Monitoring matters most when clients are being turned away.
    const wait = request.routeOptions.url === '/metrics' ? 0 : (this.limit?.take(client) ?? 0);
    if (wait === 0) return true;
    reply.header('retry-after', Math.ceil(wait));
    throw new CuepackError('rate-limited', 'more requests a second than CUEPACK_RATE_LIMIT allows');
  }

  private authenticate(request: FastifyRequest, reply: FastifyReply): string {
    const given = digest(/^Bearer +(\S.*)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '');
    const match = this.keys.map((key) => timingSafeEqual(key, given)).indexOf(true);
    if (match !== -1) return `key ${match}`;
    reply.header('www-authenticate', 'Bearer realm="cuepack"');
    throw new CuepackError('unauthorized', 'send a valid API key as "Authorization: Bearer KEY"');
  }
}

/** With no key to ask for, any web page that the user has open could otherwise post a form to the service. */
function admitAnonymous(request: FastifyRequest): string {
  if (request.method === 'POST' && request.headers['sec-fetch-site'] === 'cross-site') {
    throw new CuepackError('cross-site-request', 'a page on another site may not post to a service that has no keys');
  }
  return request.ip;
}
