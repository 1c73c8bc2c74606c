import type { z } from 'zod';
import { parseEndpoint, type Endpoint } from '../../containers/rtp/session.js';
import { usageError } from '../exit-status.js';
import { flagOf } from '../job-from-flags.js';

/** The flags that `schema` knows, checked. The error names each flag at fault. */
export function checkedFlags<Schema extends z.ZodObject>(schema: Schema, flags: object): z.output<Schema> {
  const known = Object.entries(flags).filter(([name]) => name in schema.shape);
  const result = schema.safeParse(Object.fromEntries(known));
  if (result.success) return result.data;
  throw usageError(result.error.issues.map(({ path, message }) => `${flagOf(String(path[0]))}: ${message}`).join('; '));
}

export function endpointFlag(flag: string, text: string, leastPort = 1): Endpoint {
  const endpoint = parseEndpoint(text, leastPort);
  if (endpoint) return endpoint;
  throw usageError(
    `${flag} must be a host and a port from ${leastPort} to 65534, such as 127.0.0.1:5004 or [::1]:5004`,
  );
}
