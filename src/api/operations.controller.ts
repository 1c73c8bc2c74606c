import { Controller, Get, Res } from '@nestjs/common';
import { ApiOperation, ApiTags } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { CuepackError } from '../model/diagnostics.js';
import { Service } from '../queue/service.js';
import { webhookSecrets } from '../queue/webhook-signature.js';
import { Public } from './access.guard.js';
import { Answers, AnswersBytes, Keyed, Problems, type Shape } from './schemas.js';

@ApiTags('operations')
@Controller()
export class OperationsController {
  constructor(private readonly service: Service) {}

  @Public()
  @Get('healthz')
  @ApiOperation({ summary: 'Liveness: the process answers, whatever the state of the queue' })
  @Answers(200, 'Alive', 'Health')
  getHealth(): Shape<'Health'> {
    return { status: 'ok' };
  }

  @Public()
  @Get('readyz')
  @ApiOperation({ summary: 'Readiness: the queue answers, and the process is not stopping' })
  @Answers(200, 'Ready', 'Health')
  @Problems({ 503: 'not-ready' })
  async getReadiness(): Promise<Shape<'Health'>> {
    if (await this.service.isReady()) return { status: 'ok' };
    throw new CuepackError('not-ready', 'the queue does not answer, or this is stopping', { retryable: true });
  }

  @Keyed('operations')
  @Get('metrics')
  @ApiOperation({ summary: 'Prometheus metrics' })
  @AnswersBytes(200, 'The text exposition format', 'text/plain')
  getMetrics(@Res({ passthrough: true }) reply: FastifyReply): Promise<string> {
    const { registry } = this.service.metrics;
    reply.type(registry.contentType);
    return registry.metrics();
  }

  @Keyed('operations')
  @Get('v1/webhooks/secret')
  @ApiOperation({ summary: 'The secret that signs webhooks' })
  @Answers(200, 'For any Standard Webhooks library', 'WebhookSecret')
  async getWebhookSecret(): Promise<Shape<'WebhookSecret'>> {
    const { settings, backend } = this.service;
    const [secret = ''] = await this.service.ask(() => webhookSecrets(settings, backend.ledger));
    return { secret };
  }
}
