import { PutObjectCommand } from '@aws-sdk/client-s3';
import type { Shape } from '../../src/api/schemas.js';
import { ApiClient } from '../../test/support/api-client.js';
import type { Origin } from '../../test/support/origin.js';
import { audit, type Breach } from './audit.js';
import { type Title, titleOf } from './catalogue.js';
import type { Fault } from './faults.js';
import { API_KEY, BUCKET, type Fleet } from './fleet.js';
import { fetchResult, type Result } from './results.js';
import { inLanes, Round, sourceKey } from './round.js';

export interface Findings {
  readonly breaches: { readonly title: number; readonly kind: Breach; readonly detail: string }[];
  readonly acknowledged: number;
  readonly succeeded: number;
  readonly filesCompared: number;
  /** Jobs in the service that no acknowledgement named: a repeated submit must not make a second one. */
  readonly surplusJobs: number;
  readonly repeatedJobs: number;
  readonly repeatedSubmits: number;
  readonly repeatedWebhooks: number;
  readonly invalidWebhooks: number;
  readonly slowestRefusalSeconds: number;
  readonly takeoverSeconds: readonly number[];
  readonly strayLines: readonly string[];
}

export interface Watcher {
  log?(line: string): void;
  /** Wraps the sending of a round. */
  during?(round: 'undisturbed' | 'disturbed', sending: Promise<void>): Promise<void>;
}

function httpSources(origin: Origin): (title: Title, when?: Promise<void>) => string {
  const urls = new Map<Title, string>();
  const gates = new Map<Title, Promise<void> | undefined>();
  return (title, when) => {
    gates.set(title, when);
    const reply = (): Promise<{ body: string }> => Promise.resolve(gates.get(title)).then(() => ({ body: title.text }));
    const url = urls.get(title) ?? origin.route(title.name, reply).url;
    urls.set(title, url);
    return url;
  };
}

async function countJobs(api: ApiClient, cursor?: string): Promise<number> {
  const page = await api.get<Shape<'JobList'>>(`/v1/jobs?limit=1000${cursor ? `&cursor=${cursor}` : ''}`);
  return page.jobs.length + (page.nextCursor === undefined ? 0 : await countJobs(api, page.nextCursor));
}

/** Sends a catalogue through the fleet twice, the second time through the faults, and compares the two. */
export async function faultRun(
  fleet: Fleet,
  jobs: number,
  faults: readonly Fault[],
  watcher: Watcher = {},
): Promise<Findings> {
  const log = (line: string): void => watcher.log?.(line);
  const titles = Array.from({ length: jobs }, (_, number) => titleOf(number));
  await inLanes(titles, async (title) => {
    if (title.way !== 's3') return;
    await fleet.s3.client.send(new PutObjectCommand({ Bucket: BUCKET, Key: sourceKey(title), Body: title.text }));
  });

  const serve = httpSources(fleet.origin);
  async function play(name: 'undisturbed' | 'disturbed', itsFaults: readonly Fault[]): Promise<Round> {
    log(`sending ${jobs} jobs, ${name}`);
    const round = new Round(name, fleet, serve);
    const sending = round.send(titles, itsFaults, log);
    await (watcher.during?.(name, sending) ?? sending);
    return round;
  }
  const calm = await play('undisturbed', []);
  const rough = await play('disturbed', faults);

  log('comparing the results');
  const api = new ApiClient(fleet.apis[1]?.url ?? '', API_KEY);
  const resultOf = (round: Round, title: Title): Promise<Result | undefined> => {
    const destination = title.hasDestination ? round.destinationOf(title) : undefined;
    return fetchResult(api, fleet.s3.client, round.ids.get(title) ?? '', destination);
  };
  const breaches: Findings['breaches'] = [];
  const counts = { succeeded: 0, filesCompared: 0, repeatedJobs: 0, repeatedWebhooks: 0 };
  await inLanes(titles, async (title) => {
    const [undisturbed, disturbed] = await Promise.all([resultOf(calm, title), resultOf(rough, title)]);
    const messages = rough.receiver.messages.get(rough.ids.get(title) ?? '') ?? [];
    const breach = audit({ title, undisturbed, disturbed, messages });
    if (breach) breaches.push({ title: title.number, kind: breach[0], detail: breach[1] });
    if (!disturbed) return;
    if (disturbed.job.status === 'succeeded') counts.succeeded++;
    if (disturbed.job.attempts > 1) counts.repeatedJobs++;
    counts.filesCompared += disturbed.served.size + disturbed.delivered.size;
    counts.repeatedWebhooks += Math.max(0, messages.length - 1);
  });

  return {
    ...counts,
    breaches,
    acknowledged: new Set(rough.ids.values()).size,
    surplusJobs: (await countJobs(api)) - calm.ids.size - rough.ids.size,
    repeatedSubmits: rough.client.repeats,
    invalidWebhooks: calm.receiver.invalid + rough.receiver.invalid,
    slowestRefusalSeconds: rough.client.slowestRefusalSeconds,
    takeoverSeconds: fleet.journal.takeoverSeconds(),
    strayLines: fleet.journal.strayLines(),
  };
}
