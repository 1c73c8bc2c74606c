import { createHmac, randomBytes } from 'node:crypto';
import type { Ledger } from './ledger.js';
import type { Settings } from './settings.js';

const PREFIX = 'whsec_';
const A_CENTURY = 36_500 * 86_400_000;

/** The operator's secrets, or else one that the first process to ask makes up for the whole installation. */
export async function webhookSecrets(settings: Settings, ledger: Ledger): Promise<readonly string[]> {
  if (settings.webhookSecrets.length > 0) return settings.webhookSecrets;
  return [await ledger.claim('webhook-secret', PREFIX + randomBytes(32).toString('base64'), A_CENTURY)];
}

/** The headers of the Standard Webhooks scheme, with a signature for each secret so that secrets can be rotated. */
export function signatureHeaders(id: string, body: string, secrets: readonly string[]): Record<string, string> {
  const timestamp = String(Math.floor(Date.now() / 1000));
  const sign = (secret: string): string =>
    createHmac('sha256', Buffer.from(secret.slice(PREFIX.length), 'base64'))
      .update(`${id}.${timestamp}.${body}`)
      .digest('base64');
  return {
    'webhook-id': id,
    'webhook-timestamp': timestamp,
    'webhook-signature': secrets.map((secret) => `v1,${sign(secret)}`).join(' '),
  };
}
