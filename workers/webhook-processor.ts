import { CuepackError } from '../src/model/diagnostics.js';
import type { JobRecord, WebhookState } from '../src/queue/job-record.js';
import { viewOf } from '../src/queue/job-view.js';
import type { Service } from '../src/queue/service.js';
import { signatureHeaders, webhookSecrets } from '../src/queue/webhook-signature.js';
import { guardedRequest } from '../src/storage/http/request.js';
import { retryDelay } from './retry-delay.js';
import type { Redraw } from './ticket-worker.js';

const TIMEOUT_SECONDS = 15;
const LONGEST_RETRY_SECONDS = 3600;
/** By the Standard Webhooks scheme, a receiver that answers 410 wants no more. */
const GONE = 410;

type Result = Pick<WebhookState, 'status' | 'lastStatus' | 'lastError'>;

async function call({ settings, backend }: Service, record: JobRecord, url: string): Promise<Result> {
  const data = viewOf(record, settings);
  const body = JSON.stringify({ type: `job.${record.status}`, timestamp: data.finishedAt, data });
  // A job ends once, so its id identifies the message, however often that is sent.
  const signature = signatureHeaders(`msg_${record.id}`, body, await webhookSecrets(settings, backend.ledger));
  const request = { method: 'POST', headers: { 'content-type': 'application/json', ...signature }, body } as const;
  try {
    const response = await guardedRequest(url, request, { ...settings.policy, timeoutSeconds: TIMEOUT_SECONDS });
    response.discard();
    const lastStatus = response.status;
    if (lastStatus >= 200 && lastStatus < 300) return { status: 'delivered', lastStatus };
    const status = lastStatus === GONE ? 'failed' : 'pending';
    return { status, lastStatus, lastError: `the receiver answered ${lastStatus}` };
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    return { status: error.retryable ? 'pending' : 'failed', lastError: error.message };
  }
}

/** Calls a job's webhook and only then notes it on the job: at least once. */
export async function sendWebhook(service: Service, id: string): Promise<Redraw> {
  const { board, settings, metrics, log } = service;
  const record = await board.find(id);
  if (record?.webhook?.status !== 'pending' || !record.request.webhook) return undefined;
  const attempts = record.webhook.attempts + 1;
  const result = await call(service, record, record.request.webhook.url);
  const exhausted = result.status === 'pending' && attempts >= settings.webhookAttempts;
  const webhook: WebhookState = { ...result, attempts, status: exhausted ? 'failed' : result.status };
  await board.update(id, (now) => (now.webhook?.status === 'pending' ? { ...now, webhook } : undefined));

  metrics.webhooks.inc({ outcome: webhook.status === 'pending' ? 'retried' : webhook.status });
  const level = webhook.status === 'delivered' ? 'info' : 'warn';
  log[level]({ jobId: id, requestId: record.requestId, webhook }, `webhook ${webhook.status}`);
  if (webhook.status !== 'pending') return undefined;
  return { afterMilliseconds: retryDelay(attempts, settings.retrySeconds, LONGEST_RETRY_SECONDS) };
}
