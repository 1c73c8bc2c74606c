import type { Reception } from '../../../containers/rtp/receive/receiver.js';
import { unitsIn } from '../../../containers/rtp/receive/unpack-units.js';
import type { Flow, Session } from '../../../containers/rtp/session.js';
import type { ReadContext } from '../../../formats/format.js';
import { choose, type Choice } from '../../../formats/selection.js';

/** One flow of one session. */
export interface FlowChoice<T> extends Choice {
  readonly from: T;
  readonly flow: Flow;
}

function numbered<T extends { readonly session: Session }>(flows: readonly (readonly [T, Flow])[]): FlowChoice<T>[] {
  return flows.map(([from, flow], at) => {
    const { carriage, port } = from.session;
    const contentId = carriage.format === 'timedgraphics' && `content id ${flow.contentId}`;
    const summary = [carriage.format, `port ${port}`, contentId, flow.language, flow.role].filter(Boolean).join(', ');
    return { select: String(at + 1), summary, from, flow };
  });
}

/** The tracks that an SDP announces, numbered from 1. */
export const announcedTracks = <T extends { readonly session: Session }>(all: readonly T[]): FlowChoice<T>[] =>
  numbered(all.flatMap((each) => each.session.flows.map((flow) => [each, flow] as const)));

/** A standard SDP does not list content ids, so there the packets tell which flows a session has. */
export function flowsOf({ session, payloads }: Reception): readonly Flow[] {
  if (session.carriage.format !== 'timedgraphics') return session.flows;
  const heard = new Set(payloads.flatMap((payload) => unitsIn(payload).map(({ contentId = 0 }) => contentId)));
  const listed = session.own ? session.flows : [];
  const others = [...heard].filter((id) => !listed.some(({ contentId }) => contentId === id)).sort((a, b) => a - b);
  const language = session.own ? undefined : session.flows[0]?.language;
  return heard.size === 0 ? session.flows : [...listed, ...others.map((contentId) => ({ contentId, language }))];
}

/** The tracks of a recording, numbered from 1. */
export const recordedTracks = <T extends Reception>(all: readonly T[]): FlowChoice<T>[] =>
  numbered(all.flatMap((each) => flowsOf(each).map((flow) => [each, flow] as const)));

/** The track that `select` names, or else all. */
export function selectedTracks(all: readonly Reception[], context: ReadContext): FlowChoice<Reception>[] {
  const tracks = recordedTracks(all);
  return context.select === undefined ? tracks : [choose(tracks, context)];
}
