import { isIPv4 } from 'node:net';
import { CuepackError } from '../model/diagnostics.js';
import type { Settings } from '../queue/settings.js';

const isLoopback = (host: string): boolean =>
  host === 'localhost' || host === '::1' || (isIPv4(host) && host.startsWith('127.'));

/** Refuses to offer the API to a network with no key, unless the operator has said so. */
export function checkExposure({ host, apiKeys, allowAnonymous }: Settings): void {
  if (isLoopback(host) || apiKeys.length > 0 || allowAnonymous) return;
  throw new CuepackError(
    'settings-invalid',
    `HOST ${host} is open to the network: set CUEPACK_API_KEYS, or CUEPACK_ALLOW_ANONYMOUS=true to let anyone in`,
  );
}
