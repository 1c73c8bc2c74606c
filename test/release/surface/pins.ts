import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { startServe } from '../../support/service.js';
import { codeFacts } from './codes.js';
import { exportFacts, flagFacts, openApiFacts, schemaFacts, shippedSchema } from './facts.js';

/** Each part of the public surface as it is now. `scratch` is an empty folder. */
export const SURFACE = {
  job: () => schemaFacts(shippedSchema('job'), 'job'),
  report: () => schemaFacts(shippedSchema('report'), 'report'),
  flags: () => flagFacts(),
  exports: exportFacts,
  codes: codeFacts,
  async openapi(scratch: string) {
    const server = await startServe({ CUEPACK_DATA_DIR: scratch });
    const answer = await fetch(`${server.url}/openapi.json`);
    const document = (await answer.json().finally(() => server.stop())) as Record<string, unknown>;
    return openApiFacts(document);
  },
} satisfies Record<string, (scratch: string) => Iterable<string> | Promise<Iterable<string>>>;

export const pinFile = (part: string): string => path.join(import.meta.dirname, 'pinned', `${part}.txt`);

export const pinned = (part: string): string[] =>
  existsSync(pinFile(part)) ? readFileSync(pinFile(part), 'utf8').trimEnd().split('\n') : [];
