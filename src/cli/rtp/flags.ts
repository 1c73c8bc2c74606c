import type { z } from 'zod';
import { parseEndpoint, type Endpoint } from '../../containers/rtp/session.js';
import { usageError } from '../exit-status.js';
import { parseFlags } from '../flags/parse-flags.js';

/** The flags that `schema` knows, checked. */
export function checkedFlags<Schema extends z.ZodObject>(schema: Schema, flags: object): z.output<Schema> {
  const known = Object.entries(flags).filter(([name]) => name in schema.shape);
  return parseFlags(schema, Object.fromEntries(known));
}

export function endpointFlag(flag: string, text: string, leastPort = 1): Endpoint {
  const endpoint = parseEndpoint(text, leastPort);
  if (endpoint) return endpoint;
  throw usageError(
    `${flag} must be a host and a port from ${leastPort} to 65534, such as 127.0.0.1:5004 or [::1]:5004`,
  );
}
