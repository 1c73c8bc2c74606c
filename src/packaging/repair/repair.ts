import type { HtdVerdict } from '../../checks/htd/verdict.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { fromSeconds, MILLISECOND, ZERO, type Flicks, type Interval } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import type { TextStream } from '../../text-stream/stream.js';
import { assessTrack, type Assessment, type StreamSettings } from './assess.js';
import { listChanges, type Draft, type RepairChange } from './draft.js';
import { dropRedundancy, dropStyling } from './lighten.js';
import { retime } from './retime.js';
import { splitSamples } from './split.js';
import { findTrouble } from './trouble.js';

export type { RepairChange } from './draft.js';

const DEFAULT_MAX_SHIFT = 5;
/** Each round at least halves what it splits. */
const SPLIT_ROUNDS = 5;

export interface RepairSettings extends StreamSettings {
  /** In seconds. */
  readonly maxShift?: number;
}

/** Where no repair passes, this is the track as it was, with its failing verdict and no changes. */
export interface RepairedTrack {
  readonly track: TextTrack;
  readonly verdict: HtdVerdict;
  /** Absent where a sample is too large for any stream to carry. */
  readonly stream?: TextStream;
  readonly changes: readonly RepairChange[];
  /** Set where the repair failed only because the programme ends too soon: the end with which it would pass. */
  readonly neededEnd?: Flicks;
}

interface Candidate extends Assessment {
  readonly track: TextTrack;
  readonly drafts: readonly Draft[];
}

/** The cues cut off at the programme's end, if that leaves each at least half its time. */
function endedBy(drafts: readonly Draft[], end: Flicks): Draft[] | undefined {
  if (drafts.some(({ cue }) => cue.end - end > end - cue.start)) return undefined;
  return drafts.map((draft) => (draft.cue.end > end ? { ...draft, cue: { ...draft.cue, end } } : draft));
}

class Repair {
  neededEnd?: Flicks;
  private readonly maxShift: Flicks;

  constructor(
    private readonly original: TextTrack,
    private readonly plan: SegmentPlan,
    private readonly settings: RepairSettings,
  ) {
    this.maxShift = fromSeconds(settings.maxShift ?? DEFAULT_MAX_SHIFT);
  }

  /** The HTD sends everything as early as it can, so the first step that is left is to send less. */
  run(): Candidate | undefined {
    let best = this.assess(this.original.cues.map((cue, origin) => ({ cue, origin, kinds: [] })));
    const savings = [
      ({ drafts }: Candidate) => dropRedundancy(drafts, this.trouble(best).spans),
      ({ drafts }: Candidate) => dropStyling(drafts, this.trouble(best).styled),
      ({ drafts }: Candidate) => dropStyling(drafts, this.trouble(best).styled),
    ];
    for (const save of savings) {
      if (best.verdict.pass) return best;
      best = this.changedTo(best, save(best));
    }
    for (let round = 0; !best.verdict.pass; round++) {
      const { passing, tooLarge } = this.move(best);
      if (passing || round === SPLIT_ROUNDS) return passing;
      const spans = tooLarge.length > 0 ? tooLarge : this.repeated(best);
      const split = this.changedTo(best, splitSamples(best.drafts, spans, this.partBytes(), this.maxShift));
      if (split === best) return undefined;
      best = split;
    }
    return best;
  }

  /** Later first; where that is too far or past the end, sooner by what is missing, and then by all that is allowed. */
  private move(from: Candidate): { passing?: Candidate; tooLarge: readonly Interval[] } {
    const { plan, maxShift } = this;
    const end = plan.edges.at(-1) ?? ZERO;
    const settings = { ...this.settings, maxShift };
    const late = retime(from.track, from.drafts, plan, settings);
    const { tooLarge } = late;
    if (tooLarge.length > 0) return { tooLarge };
    if (late.drafts && this.withinLimit(late.drafts, late.delay) && late.end > end) this.neededEnd ??= late.end;
    const missing = Math.ceil(Math.max(late.delay - maxShift, late.end - end) / MILLISECOND) * MILLISECOND;
    const { spans } = this.trouble(from);
    for (const by of new Set([0, Math.min(Math.max(missing, 0), maxShift), maxShift])) {
      const moved = by === 0 ? late : retime(from.track, from.drafts, plan, settings, { spans, by });
      if (!moved.drafts || moved.end > end || !this.withinLimit(moved.drafts, moved.delay)) continue;
      const candidate = this.assess(moved.drafts);
      if (candidate.verdict.pass) return { passing: candidate, tooLarge };
    }
    const clipped = late.drafts && this.withinLimit(late.drafts, late.delay) ? endedBy(late.drafts, end) : undefined;
    const candidate = clipped && this.assess(clipped);
    return { passing: candidate?.verdict.pass ? candidate : undefined, tooLarge };
  }

  /** A split may have moved a cue already, so its first part is measured against the original. */
  private withinLimit(drafts: readonly Draft[], delay: number): boolean {
    const seen = new Set<number>();
    return (
      delay <= this.maxShift &&
      drafts.every(({ cue, origin }) => {
        if (seen.has(origin)) return true;
        seen.add(origin);
        return Math.abs(cue.start - (this.original.cues[origin]?.start ?? 0)) <= this.maxShift;
      })
    );
  }

  /** The troubled cues whose text is sent more than once, for an overlap or an edge: a split saves some of that. */
  private repeated(from: Candidate): Interval[] {
    const { spans } = this.trouble(from);
    const starts = new Set<number>(from.drafts.map(({ cue }) => Math.round(cue.start / MILLISECOND)));
    const large = new Set<number>(
      from.measured.accessUnits.filter(({ sampleBytes }) => sampleBytes > this.partBytes() / 4).map(({ time }) => time),
    );
    return spans.filter(({ start }) => large.has(start) && !starts.has(Math.round(start / MILLISECOND)));
  }

  /** Two parts fit the buffer together, and one can be sent well within a segment. */
  private partBytes(): number {
    const [first = 0, second = 0] = this.plan.edges;
    return Math.max(Math.min(SAMPLE_BUFFER_BYTES / 2, Math.floor((0.8 * (second - first)) / BYTE_TIME)), 64);
  }

  private trouble({ measured }: Candidate): ReturnType<typeof findTrouble> {
    return findTrouble(measured, this.settings.preroll);
  }

  private changedTo(from: Candidate, drafts: readonly Draft[]): Candidate {
    const same = drafts.length === from.drafts.length && drafts.every((draft, at) => draft === from.drafts[at]);
    return same ? from : this.assess(drafts);
  }

  private assess(drafts: readonly Draft[]): Candidate {
    const { native, ...rest } = this.original;
    // A WebVTT header says nothing of the cues. Any other document would bring the old cues back.
    const track = { ...rest, ...(native?.format === 'webvtt' && { native }), cues: drafts.map(({ cue }) => cue) };
    return { track, drafts, ...assessTrack(track, this.plan, this.settings) };
  }
}

/** Makes a failing track pass the HTD with the least harm. No word is dropped or changed; a passing track is left alone. */
export function repairTrack(
  track: TextTrack,
  plan: SegmentPlan,
  settings: RepairSettings,
  diagnostics: Diagnostics,
): RepairedTrack {
  const { verdict, stream } = assessTrack(track, plan, settings);
  if (verdict.pass) return { track, verdict, stream, changes: [] };
  const repair = new Repair(track, plan, settings);
  const repaired = repair.run();
  if (!repaired) {
    const limit = settings.maxShift ?? DEFAULT_MAX_SHIFT;
    const cause = repair.neededEnd
      ? 'the programme ends before the moved cues would'
      : `no repair that moves cues by at most ${limit} s passes the HTD; shorten the text or raise repair.maxShift`;
    diagnostics.warn('htd-repair-failed', `the track is left as it was: ${cause}`);
    return { track, verdict, stream, changes: [], neededEnd: repair.neededEnd };
  }
  if (track.native && !repaired.track.native) {
    const message = `the repaired track is written afresh from its cues, without what only ${track.native.format} can say`;
    diagnostics.warn('htd-repair-rewritten', message);
  }
  const changes = listChanges(track.cues, repaired.drafts);
  if (changes.length > 0) {
    const cues = new Set(changes.map(({ cue }) => cue)).size;
    diagnostics.warn(
      'htd-repaired',
      `${cues} of ${track.cues.length} cues were changed to pass the HTD; the report lists how`,
    );
  }
  return { track: repaired.track, verdict: repaired.verdict, stream: repaired.stream, changes };
}
