import { Webhook } from 'standardwebhooks';
import * as z from 'zod';
import { type JobView, jobViewSchema } from '../../src/queue/job-view.js';
import type { Origin, Reply, Route } from '../../test/support/origin.js';
import { WEBHOOK_SECRET } from './fleet.js';

const messageSchema = z.object({ data: jobViewSchema });

/** Takes webhooks as an ingest system would, checking each signature with the scheme's own library. */
export class Receiver {
  /** Every message that was accepted, by job. */
  readonly messages = new Map<string, JobView[]>();
  failing = false;
  refused = 0;
  invalid = 0;
  private readonly verifier = new Webhook(WEBHOOK_SECRET);
  private readonly route: Route;

  constructor(origin: Origin) {
    this.route = origin.route('hook', (earlier) => this.take(earlier));
  }

  get url(): string {
    return this.route.url;
  }

  private take(number: number): Reply {
    if (this.failing) {
      this.refused++;
      return { status: 500 };
    }
    const { body = '', headers = {} } = this.route.calls[number] ?? {};
    try {
      const { data } = messageSchema.parse(this.verifier.verify(body, headers as Record<string, string>));
      this.messages.set(data.id, [...(this.messages.get(data.id) ?? []), data]);
    } catch {
      this.invalid++;
    }
    return { status: 204 };
  }
}
