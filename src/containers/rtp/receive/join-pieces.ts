// RFC 3640 (3.2.3.1) lets a sender cut an access unit at any byte, and so through the middle of a text unit.
import type { HeldPayload } from './receiver.js';
import { soundUnits } from './sound-payload.js';

export interface Joined {
  readonly payloads: HeldPayload[];
  /** How many payloads are neither whole units nor part of a whole access unit. */
  readonly malformed: number;
}

/** Pieces make an access unit if they share a timestamp, run without a gap up to a marker, and hold whole units. */
export function joinPieces(held: readonly HeldPayload[]): Joined {
  const pieces = held.filter(({ piece }) => piece);
  const inOrder = pieces
    .flatMap((payload) => payload.sequences.map((sequence) => ({ sequence, payload })))
    .sort((a, b) => a.sequence - b.sequence);
  const wholes = new Map<HeldPayload, HeldPayload>();
  const used = new Set<HeldPayload>();
  let run: typeof inOrder = [];
  for (const next of inOrder) {
    const last = run.at(-1);
    if (last?.sequence !== next.sequence - 1 || last.payload.ticks !== next.payload.ticks || last.payload.marker)
      run = [];
    run.push(next);
    if (!next.payload.marker || wholes.has(next.payload)) continue;
    const { data, damaged } = soundUnits(Buffer.concat(run.flatMap(({ payload }) => payload.piece ?? [])), true);
    if (damaged) continue;
    const sequences = [...new Set(run.map(({ payload }) => payload))].flatMap((payload) => payload.sequences);
    wholes.set(next.payload, { ticks: next.payload.ticks, marker: true, data, damaged, sequences });
    for (const { payload } of run) used.add(payload);
  }
  return {
    payloads: held.flatMap((each) => wholes.get(each) ?? (used.has(each) || each.data.length === 0 ? [] : each)),
    malformed: pieces.length - used.size,
  };
}
