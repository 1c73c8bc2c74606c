import { Readable } from 'node:stream';
import { jobForm } from '../../test/support/api-client.js';
import { until } from '../../test/support/service.js';
import type { Title } from './catalogue.js';
import { PatientClient } from './client.js';
import type { Fault } from './faults.js';
import { BUCKET, type Fleet, JOBS_PER_WORKER } from './fleet.js';
import { Receiver } from './receiver.js';

const SUBMITS_AT_ONCE = 4;
/** More than the worker that is never killed can hold, so that another one is sure to be busy. */
const KEPT_BACK = JOBS_PER_WORKER + 1;

export function inLanes<T>(items: readonly T[], work: (item: T) => Promise<void>): Promise<void> {
  return Readable.from(items).forEach((item: T) => work(item), { concurrency: SUBMITS_AT_ONCE });
}

export const sourceKey = (title: Title): string => `sources/${title.name}`;

/** One pass of a catalogue through the fleet. */
export class Round {
  readonly client: PatientClient;
  readonly receiver: Receiver;
  /** The acknowledged job of each title. */
  readonly ids = new Map<Title, string>();

  constructor(
    private readonly name: string,
    private readonly fleet: Fleet,
    /** The HTTP sources. They keep their URLs from round to round, since a report names its inputs. */
    private readonly serve: (title: Title, when?: Promise<void>) => string,
  ) {
    this.client = new PatientClient(fleet);
    this.receiver = new Receiver(fleet.origin);
  }

  destinationOf(title: Title): string {
    return `${this.name}/${title.number}/`;
  }

  /** Sends the titles in a batch for each fault, and waits for their webhooks. Whether all came is for the audit. */
  async send(titles: readonly Title[], faults: readonly Fault[], log: (line: string) => void): Promise<void> {
    const size = Math.ceil(titles.length / Math.max(faults.length, 1));
    if (faults.length === 0) await inLanes(titles, (title) => this.submit(title));
    for (const [index, fault] of faults.entries()) {
      log(`${this.receiver.messages.size} jobs have ended; next: ${fault.name}`);
      await this.sendThrough(fault, titles.slice(index * size, (index + 1) * size));
    }
    await this.drain();
  }

  //  titles  |---- before ----|---- during ----|-- after --|
  //  fault                    ^ strikes   struck ^
  // A few jobs sent just before it get their sources only once the fault has struck, so it always meets running jobs.
  private async sendThrough(fault: Fault, batch: readonly Title[]): Promise<void> {
    let struck = (): void => undefined;
    const hasStruck = new Promise<void>((resolve) => (struck = resolve));
    const keptBack = batch.filter(({ way, bad }) => way === 'http' && !bad).slice(-KEPT_BACK);
    const rest = batch.filter((title) => !keptBack.includes(title));
    const [first, second] = [Math.floor(rest.length / 3), Math.floor((rest.length * 2) / 3)];
    await inLanes(rest.slice(0, first), (title) => this.submit(title));
    await inLanes(keptBack, (title) => this.submit(title, hasStruck));
    const during = inLanes(rest.slice(first, second), (title) => this.submit(title));
    const after = hasStruck.then(() => inLanes(rest.slice(second), (title) => this.submit(title)));
    await Promise.all([during, after, fault.strike({ fleet: this.fleet, round: this, struck })]);
    await this.drain(batch.length / 4);
  }

  /** Waits until at most `left` jobs lack a webhook, or none has come for a long time. */
  private async drain(left = 0): Promise<void> {
    const { messages } = this.receiver;
    while (this.ids.size - messages.size > left) {
      const before = messages.size;
      if (!(await until('a webhook', () => messages.size > before).catch(() => false))) return;
    }
  }

  private async submit(title: Title, when?: Promise<void>): Promise<void> {
    const { number, name, text, way, outputs, hasDestination } = title;
    const job = {
      outputs,
      priority: 50 + (number % 2),
      webhook: { url: this.receiver.url },
      ...(hasDestination && { destination: `s3://${BUCKET}/${this.destinationOf(title)}` }),
    };
    const source = way === 'http' ? this.serve(title, when) : `s3://${BUCKET}/${sourceKey(title)}`;
    const request = way === 'multipart' ? jobForm([[name, text]], job) : { ...job, inputs: [{ source }] };
    this.ids.set(title, await this.client.submit(request, `${this.name}-${number}`));
  }
}
