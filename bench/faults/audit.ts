import { isDeepStrictEqual } from 'node:util';
import type { JobView } from '../../src/queue/job-view.js';
import type { Title } from './catalogue.js';
import type { Digests, Result } from './results.js';

export interface Evidence {
  readonly title: Pick<Title, 'bad' | 'hasDestination'>;
  readonly undisturbed: Result | undefined;
  readonly disturbed: Result | undefined;
  /** The disturbed job, as each of its webhooks showed it. */
  readonly messages: readonly JobView[];
}

export type Breach = 'reference' | 'lost' | 'outcome' | 'output' | 'webhook' | 'ended-twice';

const differing = (a: Digests, b: Digests): string[] =>
  [...new Set([...a.keys(), ...b.keys()])].filter((name) => a.get(name) !== b.get(name));

/** Two runs that both went wrong could agree, so the undisturbed one must first be what the title calls for. */
function isSound({ job, served, delivered }: Result, { bad, hasDestination }: Evidence['title']): boolean {
  if (bad) return job.status === 'failed' && job.error?.retryable === false && served.size + delivered.size === 0;
  const whole = served.has('report.json') && job.outputs?.every(({ path }) => served.has(path)) === true;
  return job.status === 'succeeded' && whole && (!hasDestination || differing(served, delivered).length === 0);
}

/** The first promise that the service broke for one title, and how. */
export function audit({ title, undisturbed, disturbed, messages }: Evidence): [Breach, string] | undefined {
  if (!undisturbed || !isSound(undisturbed, title)) return ['reference', JSON.stringify(undisturbed?.job ?? null)];
  if (disturbed?.job.finishedAt === undefined) return ['lost', `the job is ${disturbed?.job.status ?? 'unknown'}`];
  const { status, error, finishedAt } = disturbed.job;
  if (status !== undisturbed.job.status || !isDeepStrictEqual(error, undisturbed.job.error)) {
    return ['outcome', `${status}: ${JSON.stringify(error ?? null)}`];
  }
  const files = [
    ...differing(undisturbed.served, disturbed.served),
    ...differing(undisturbed.delivered, disturbed.delivered),
  ];
  if (files.length > 0) return ['output', `${files.length} files differ, such as ${files[0] ?? ''}`];
  if (messages.length === 0) return ['webhook', JSON.stringify(disturbed.job.webhook)];
  const other = messages.find((message) => message.status !== status || message.finishedAt !== finishedAt);
  return other && ['ended-twice', `${other.status} at ${other.finishedAt ?? ''}, and ${status} at ${finishedAt}`];
}
