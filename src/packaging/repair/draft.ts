import type { Cue } from '../../model/cue.js';
import { subtract, toSeconds, type Interval } from '../../model/time.js';
import { cueExcerpt } from '../report/cue-excerpt.js';

/** In the order in which they are tried. */
export const REPAIR_KINDS = ['trim', 'merge', 'drop-styling', 'shift', 'lengthen', 'split'] as const;
export type RepairKind = (typeof REPAIR_KINDS)[number];

/** One change to one cue, as it stands in a report. Times are in seconds. */
export interface RepairChange {
  readonly kind: RepairKind;
  /** The cue's number in the track as it was, counted from 1. */
  readonly cue: number;
  readonly line?: number;
  /** When the cue started before the repair. */
  readonly time: number;
  /** How far its start and its end moved in all; later is positive. */
  readonly movedSeconds: number;
  readonly endMovedSeconds: number;
  /** For a split, how many cues it became. */
  readonly parts?: number;
  /** The start of its text. */
  readonly text: string;
}

/** A cue under repair. */
export interface Draft {
  readonly cue: Cue;
  /** The position in the original track of the cue that it is, or is a part of. */
  readonly origin: number;
  readonly kinds: readonly RepairKind[];
  /** The origins of the cues that were merged into it. */
  readonly absorbed?: readonly number[];
}

export const changed = (draft: Draft, kind: RepairKind, cue: Cue): Draft => ({
  ...draft,
  cue,
  kinds: draft.kinds.includes(kind) ? draft.kinds : [...draft.kinds, kind],
});

/** A test of whether an interval touches any of `spans`, for intervals that are asked about in order of start. */
export function touching(spans: readonly Interval[]): (interval: Interval) => boolean {
  const sorted = spans.toSorted((a, b) => a.start - b.start);
  let next = 0;
  return ({ start, end }) => {
    while ((sorted[next]?.end ?? Infinity) <= start) next++;
    return (sorted[next]?.start ?? Infinity) < end;
  };
}

export function listChanges(original: readonly Cue[], drafts: readonly Draft[]): RepairChange[] {
  const parts = original.map((): Draft[] => []);
  const merged = new Map<number, Draft>();
  for (const draft of drafts) {
    parts[draft.origin]?.push(draft);
    for (const origin of draft.absorbed ?? []) merged.set(origin, draft);
  }
  const seconds = (time: number): number => Math.round(time * 1e6) / 1e6 + 0;
  return original.flatMap((cue, origin) => {
    const own = parts[origin] ?? [];
    const host = merged.get(origin);
    const kinds = host
      ? ['merge' as const]
      : REPAIR_KINDS.filter((kind) => own.some((part) => part.kinds.includes(kind)));
    const start = own[0]?.cue.start ?? cue.start;
    const end = own.at(-1)?.cue.end ?? cue.end;
    return kinds.map((kind) => ({
      kind,
      cue: origin + 1,
      ...(cue.sourceLine !== undefined && { line: cue.sourceLine }),
      time: seconds(toSeconds(cue.start)),
      movedSeconds: seconds(toSeconds(subtract(start, cue.start))),
      endMovedSeconds: seconds(toSeconds(subtract(end, cue.end))),
      ...(kind === 'split' && { parts: own.length }),
      text: cueExcerpt(cue),
    }));
  });
}
