import type { Diagnostics } from '../../model/diagnostics.js';
import { flicks, type Flicks } from '../../model/time.js';
import { ArrivalCurve, PcrLog } from './arrival-curve.js';
import { clockDifference, FLICKS_PER_TICK, TS_CLOCK, unwrapClock, wrapClock } from './clock.js';

/** From `offset` in the file on, the clock value `pts` stands for `ticks` of programme time. */
export interface Anchor {
  readonly offset: number;
  readonly pts: number;
  readonly ticks: number;
}

/** A stretch of the file with one unbroken clock. Its values do not wrap. */
interface TimeBase {
  /** The first clock value, and one more each hour, so that a 33-bit value is never far from one of them. */
  readonly marks: { readonly offset: number; readonly clock: number }[];
  readonly pcrs: PcrLog;
  firstPcr?: number;
  lastPcr?: number;
  /** The first and last frames shown. */
  earliest: number;
  latest: number;
  frameTicks: number;
}

export interface Frame {
  readonly base: TimeBase;
  readonly pts: number;
  readonly offset: number;
}

export interface Timeline {
  readonly anchors: readonly Anchor[];
  readonly arrivals: ArrivalCurve;
  readonly duration: Flicks;
  readonly timeOf: (frame: Frame) => Flicks;
}

const MARK_INTERVAL = 3600 * TS_CLOCK;
/** A clock that leaps further ahead than this has been reset; a shorter leap is a hole in the capture. */
const LONGEST_HOLE = 10 * TS_CLOCK;
const LONGEST_FIRST_STEP = 600 * TS_CLOCK;

/** Lays the time bases of a programme end to end (ISO/IEC 13818-1, 2.4.3.5), so that programme time never jumps. */
export class TimeBases {
  private readonly bases: TimeBase[] = [];
  private base = this.open();
  private offset = 0;
  private clock: number | undefined;
  private pcrStep = LONGEST_FIRST_STEP;
  private signalled = false;
  private previous: { dts: number; bytes: number } | undefined;

  constructor(
    private readonly stride: number,
    private readonly diagnostics: Diagnostics,
  ) {}

  get discontinuities(): number {
    return this.bases.length - 1;
  }

  /** The next PCR starts a new time base. */
  signalDiscontinuity(): void {
    this.signalled = true;
  }

  /** `padded` says that null packets have been seen, so that the rate may well be constant. */
  pcr(value: number, offset: number, padded: boolean): void {
    const { lastPcr } = this.base;
    if (lastPcr !== undefined) {
      const step = clockDifference(value, lastPcr);
      const leaps = step < 0 || step > Math.max(LONGEST_HOLE, 4 * this.pcrStep);
      if (leaps && !this.signalled) {
        const message = `the PCR jumps by ${(step / TS_CLOCK).toFixed(3)} s with no discontinuity_indicator; programme time runs on across the jump`;
        this.diagnostics.once('ts-clock-jump', message, { offset });
      }
      if (leaps || this.signalled) {
        this.base = this.open();
        this.offset = offset;
        this.clock = this.previous = undefined;
      } else this.pcrStep = step;
    }
    this.signalled = false;
    this.base.lastPcr = this.advance(value, offset);
    this.base.firstPcr ??= this.base.lastPcr;
    this.base.pcrs.push(Math.floor(offset / this.stride), this.base.lastPcr, padded);
  }

  /** `bytes` is given for audio, whose PES packets last in proportion to their size. */
  frame(rawPts: number, rawDts: number, offset: number, bytes = 0): Frame {
    const { base, previous } = this;
    const dts = this.advance(rawDts, offset);
    const pts = unwrapClock(rawPts, dts);
    base.earliest = Math.min(base.earliest, pts);
    base.latest = Math.max(base.latest, pts);
    if (previous && dts > previous.dts) {
      base.frameTicks = Math.round(
        (dts - previous.dts) * (bytes > 0 && previous.bytes > 0 ? bytes / previous.bytes : 1),
      );
    }
    this.previous = { dts, bytes };
    return { base, pts, offset };
  }

  /** `framesLast` says whether the last frame of a time base has a duration of its own. */
  finish(framesLast: boolean): Timeline {
    const slots: number[] = [];
    const times: number[] = [];
    const anchors: Anchor[] = [];
    const shifts = new Map<TimeBase, number>();
    let end = 0;
    let arrival: number | undefined;
    for (const base of this.bases) {
      const shown = base.earliest <= base.latest;
      const byClock = Math.round((arrival ?? 0) - (base.firstPcr ?? 0));
      // Sparse streams such as text say nothing of where one time base meets the next, so the PCR has to.
      const shift = shown && (framesLast || arrival === undefined) ? end - base.earliest : byClock;
      shifts.set(base, shift);
      base.pcrs.appendTo(slots, times, shift);
      if (shown) end = Math.max(end, base.latest + shift + (framesLast ? base.frameTicks : 0));
      if (base.lastPcr !== undefined) arrival = base.lastPcr + shift;
      for (const { offset, clock } of base.marks) anchors.push({ offset, pts: wrapClock(clock), ticks: clock + shift });
    }
    return {
      anchors,
      arrivals: new ArrivalCurve(slots, times),
      duration: flicks(end * FLICKS_PER_TICK),
      timeOf: ({ base, pts }) => flicks((pts + (shifts.get(base) ?? 0)) * FLICKS_PER_TICK),
    };
  }

  private open(): TimeBase {
    const base = { marks: [], pcrs: new PcrLog(), earliest: Infinity, latest: -Infinity, frameTicks: 0 };
    this.bases.push(base);
    return base;
  }

  private advance(value: number, offset: number): number {
    const clock = (this.clock = unwrapClock(value, this.clock ?? value));
    const mark = this.base.marks.at(-1);
    if (!mark || clock - mark.clock > MARK_INTERVAL) {
      this.base.marks.push({ offset: mark ? offset : this.offset, clock: Math.floor(clock) });
    }
    return clock;
  }
}
