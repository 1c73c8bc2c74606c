import type { HtdVerdict, HtdViolation } from '../../checks/htd/verdict.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { fromMillis, fromSeconds, MILLISECOND, ZERO, type Flicks, type Interval } from '../../model/time.js';
import type { SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import type { TextStream } from '../../text-stream/stream.js';
import { assessTrack, type Assessment, type StreamSettings } from './assess.js';
import type { Carrier } from './carrier.js';
import { listChanges, type Draft, type RepairChange } from './draft.js';
import { dropRedundancy, dropStyling } from './lighten.js';
import { retime, type Lead, type Retimed } from './retime.js';
import { splitSamples } from './split.js';
import { findTrouble, type Trouble } from './trouble.js';

export type { RepairChange } from './draft.js';

const DEFAULT_MAX_SHIFT = 5;
/** Each round at least halves what it splits. */
const SPLIT_ROUNDS = 5;
/** Each round at least doubles the delay that is allowed for. */
const DELAY_ROUNDS = 6;
const LEAD_STEP = fromMillis(100);

export interface RepairSettings extends StreamSettings {
  /** In seconds. */
  readonly maxShift?: number;
  readonly carrier?: Carrier;
  /** Whether the programme is made as long as `neededEnd` says, as it is where only its cues give it a length. */
  readonly mayGrow?: boolean;
}

/** Where no repair passes, this is the track as it was, with its failing verdict and no changes. */
export interface RepairedTrack {
  readonly track: TextTrack;
  readonly verdict: HtdVerdict;
  /** Absent where a sample is too large for any stream to carry. */
  readonly stream?: TextStream;
  readonly changes: readonly RepairChange[];
  /** Set where the programme ends too soon for cues to be simply moved later: the end that they would need. */
  readonly neededEnd?: Flicks;
}

interface Trial extends Assessment {
  /** What only delivery in the carrier breaks. */
  readonly delivered: readonly HtdViolation[];
  readonly pass: boolean;
}

interface Candidate extends Trial {
  readonly track: TextTrack;
  readonly drafts: readonly Draft[];
}

function tryTrack(track: TextTrack, plan: SegmentPlan, settings: RepairSettings): Trial {
  const assessed = assessTrack(track, plan, settings);
  const delivered = (assessed.stream && settings.carrier?.rehearse(assessed.stream)) ?? [];
  return { ...assessed, delivered, pass: assessed.verdict.pass && delivered.length === 0 };
}

/** How much sooner to start a burst: not at all, by what is missing, and then by ever more, up to the limit. */
function* leads(missing: number, limit: number): Generator<number> {
  yield 0;
  for (let by = Math.max(missing, MILLISECOND); by < limit; by = 1.25 * by + LEAD_STEP) {
    yield Math.ceil(by / MILLISECOND) * MILLISECOND;
  }
  yield limit;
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
      // What the first pass saves is an estimate, so a second may find more to drop.
      ({ drafts }: Candidate) => dropStyling(drafts, this.trouble(best).styled),
    ];
    for (const save of savings) {
      if (best.pass) return best;
      best = this.changedTo(best, save(best));
    }
    for (let round = 0; !best.pass; round++) {
      const { passing, tooLarge } = this.move(best);
      if (passing || round === SPLIT_ROUNDS) return passing;
      const spans = tooLarge.length > 0 ? tooLarge : this.repeated(best);
      const split = this.changedTo(best, splitSamples(best.drafts, spans, this.partBytes(), this.maxShift));
      if (split === best) return undefined;
      best = split;
    }
    return best;
  }

  /** The schedule knows when a carrier opens, but not where it has room. What that costs is found by trying. */
  private move(from: Candidate): { passing?: Candidate; tooLarge: readonly Interval[] } {
    const { plan, maxShift } = this;
    const openings = this.settings.carrier?.openings ?? [];
    for (let [round, delay] = [0, 0]; ; round++) {
      const settings = { ...this.settings, maxShift, openings, delay };
      const late = retime(from.track, from.drafts, plan, settings);
      if (late.tooLarge.length > 0) return { tooLarge: late.tooLarge };
      let nearest = Infinity;
      // A little more delay harms less than moving the whole burst.
      const worthMoving = (): boolean => nearest === Infinity || round >= DELAY_ROUNDS / 2;
      const sooner = (lead: Lead): Retimed | undefined =>
        worthMoving() ? retime(from.track, from.drafts, plan, settings, lead) : undefined;
      for (const drafts of this.moves(from, late, sooner)) {
        const candidate = this.assess(drafts);
        if (candidate.pass) return { passing: candidate, tooLarge: [] };
        const worst = candidate.delivered.reduce((most, { lateSeconds = 0 }) => Math.max(most, lateSeconds), 0);
        if (worst > 0) nearest = Math.min(nearest, fromSeconds(worst));
      }
      if (nearest === Infinity || round === DELAY_ROUNDS) return { tooLarge: [] };
      delay = 2 * delay + nearest;
    }
  }

  /** Later first; where that is too far or past the end, sooner; at last, later and cut off at the end. */
  private *moves(
    from: Candidate,
    late: Retimed,
    sooner: (lead: Lead) => Retimed | undefined,
  ): Generator<readonly Draft[]> {
    const { plan, maxShift } = this;
    const end = plan.edges.at(-1) ?? ZERO;
    const allowed = late.drafts && this.withinLimit(late.drafts, late.delay) ? late.drafts : undefined;
    if (allowed && late.end > end) this.neededEnd ??= late.end;
    const { spans } = this.trouble(from);
    for (const by of leads(Math.max(late.delay - maxShift, late.end - end), maxShift)) {
      const moved = by === 0 ? late : sooner({ spans, by });
      if (!moved) break;
      if (moved.drafts && moved.end <= end && this.withinLimit(moved.drafts, moved.delay)) yield moved.drafts;
    }
    const clipped = allowed && late.end > end && endedBy(allowed, end);
    if (clipped) yield clipped;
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

  private trouble({ measured, delivered }: Candidate): Trouble {
    return findTrouble(measured, delivered);
  }

  private changedTo(from: Candidate, drafts: readonly Draft[]): Candidate {
    const same = drafts.length === from.drafts.length && drafts.every((draft, at) => draft === from.drafts[at]);
    return same ? from : this.assess(drafts);
  }

  private assess(drafts: readonly Draft[]): Candidate {
    const { native, ...rest } = this.original;
    // A WebVTT header says nothing of the cues. Any other document would bring the old cues back.
    const track = { ...rest, ...(native?.format === 'webvtt' && { native }), cues: drafts.map(({ cue }) => cue) };
    return { track, drafts, ...tryTrack(track, this.plan, this.settings) };
  }
}

/** Makes a failing track pass the HTD with the least harm. No word is dropped or changed; a passing track is left alone. */
export function repairTrack(
  track: TextTrack,
  plan: SegmentPlan,
  settings: RepairSettings,
  diagnostics: Diagnostics,
): RepairedTrack {
  const { verdict, stream, pass } = tryTrack(track, plan, settings);
  if (pass) return { track, verdict, stream, changes: [] };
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
  return {
    track: repaired.track,
    verdict: repaired.verdict,
    stream: repaired.stream,
    changes,
    neededEnd: repair.neededEnd,
  };
}
