import { add, flicks, fromSeconds, later, MILLISECOND, subtract, ZERO, type Flicks } from '../../../model/time.js';
import type { Session } from '../session.js';
import type { Bundle, Payload } from './bundle.js';

/** Between copies, so that one burst of loss does not take them all; and between the last copy and its sample. */
const SPACING = fromSeconds(0.1);
/** The least that RFC 3550 (6.2) advises. */
const REPORT_SECONDS = 5;

/** A session and all that will be sent in it. */
export interface PackedSession {
  readonly session: Session & Required<Pick<Session, 'own'>>;
  readonly mtu: number;
  /** For each flow, its bundles in order. */
  readonly bundles: readonly (readonly Bundle[])[];
}

export interface Pacing {
  /** How many times each packet is sent. */
  readonly repeat: number;
  /** Real seconds after which a sample that still lasts is sent again; 0 for never. */
  readonly refresh: number;
  /** Programme seconds in a real second. */
  readonly speed: number;
}

/** Something to send at a programme time, which is below 0 for the first packets. */
export type Departure = { readonly at: Flicks } & (
  | {
      readonly kind: 'packets';
      readonly time: Flicks;
      readonly payloads: readonly Payload[];
      readonly repeated?: boolean;
    }
  | { readonly kind: 'report' | 'bye' }
);

/** The items of lists that are each in order of `at`, in that order. Of equal ones, an earlier list's goes first. */
export function* merged<T extends { readonly at: Flicks }>(lists: readonly Iterator<T, void>[]): Generator<T, void> {
  const heads = lists.map((list) => ({ list, next: list.next() }));
  const timeOf = ({ next }: (typeof heads)[number]): number => (next.done ? Infinity : next.value.at);
  while (heads.length > 0) {
    const first = heads.reduce((best, head) => (timeOf(head) < timeOf(best) ? head : best));
    if (first.next.done) return;
    yield first.next.value;
    first.next = first.list.next();
  }
}

/** When a session's packets go out. Every copy leaves before its sample is due, and the goodbye at the programme's end. */
export function* departures({ session, bundles }: PackedSession, pacing: Pacing): Generator<Departure, void> {
  const end = session.own.duration;
  const period = (seconds: number): Flicks => later(fromSeconds(seconds * pacing.speed), MILLISECOND);
  const leads = Array.from({ length: pacing.repeat }, (_, copy) => flicks((pacing.repeat - copy) * SPACING));
  yield* merged([
    ...bundles.flatMap((flow) => leads.map((lead, copy) => copies(flow, lead, copy > 0))),
    ...(pacing.refresh > 0 ? bundles.map((flow) => refreshes(flow, period(pacing.refresh), end)) : []),
    reports(period(REPORT_SECONDS), end),
  ]);
  for (let copy = 0; copy < pacing.repeat; copy++) yield { kind: 'bye', at: end };
}

function* copies(flow: readonly Bundle[], lead: Flicks, repeated: boolean): Generator<Departure, void> {
  for (const { time, payloads } of flow) yield { kind: 'packets', at: subtract(time, lead), time, payloads, repeated };
}

function* refreshes(flow: readonly Bundle[], period: Flicks, end: Flicks): Generator<Departure, void> {
  for (const [position, { time, standalone }] of flow.entries()) {
    const until = (flow[position + 1]?.time ?? end) - SPACING;
    for (let at = add(time, period); at < until; at = add(at, period)) {
      yield { kind: 'packets', at, time, payloads: standalone };
    }
  }
}

function* reports(period: Flicks, end: Flicks): Generator<Departure, void> {
  for (let at = ZERO; at < end; at = add(at, period)) yield { kind: 'report', at };
}
