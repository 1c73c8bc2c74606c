import type { Diagnostics } from '../../../model/diagnostics.js';
import { flicks, type Flicks } from '../../../model/time.js';
import { clockDifference, FLICKS_PER_TICK, TS_CLOCK, unwrapClock, wrapClock } from '../clock.js';
import { ArrivalCurve } from './arrival-curve.js';
import { PcrLog } from './pcr-log.js';
import { StrayFilter, type Stamps } from './stray-stamps.js';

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
  /** The first and last frames decoded. */
  first?: { readonly offset: number; readonly dts: number };
  lastDts?: number;
}

export interface Frame extends Stamps {
  readonly base: TimeBase;
  readonly offset: number;
  /** Given for audio, whose PES packets last in proportion to their size. */
  readonly bytes: number;
  /** Its PTS without wraps, once that has proved sound. */
  shown?: number;
}

export interface Timeline {
  readonly anchors: readonly Anchor[];
  readonly arrivals: ArrivalCurve;
  readonly duration: Flicks;
  /** Undefined for a frame whose timestamps are damaged. */
  readonly timeOf: (frame: Frame) => Flicks | undefined;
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
  private readonly strays = new StrayFilter<Frame>((frame, stray) => (stray ? this.reject(frame) : this.accept(frame)));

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
        this.strays.flush();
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

  /** Frames that are `regular`, as those of video and audio are, can be checked against their neighbours. */
  frame(pts: number, dts: number, offset: number, bytes: number, regular: boolean): Frame {
    const frame: Frame = { base: this.base, pts, dts, pcr: this.base.lastPcr, offset, bytes, shown: undefined };
    if (regular) this.strays.push(frame);
    else this.accept(frame);
    return frame;
  }

  private reject({ offset }: Frame): void {
    this.previous = undefined;
    const message = "a frame's timestamps are far from those around it, and do not count towards programme time";
    this.diagnostics.once('ts-timestamp-stray', message, { offset });
  }

  private accept(frame: Frame): void {
    const { base, previous } = this;
    const { offset, bytes } = frame;
    const dts = this.advance(frame.dts, offset);
    const pts = (frame.shown = unwrapClock(frame.pts, dts));
    base.first ??= { offset, dts };
    base.lastDts = dts;
    base.earliest = Math.min(base.earliest, pts);
    base.latest = Math.max(base.latest, pts);
    if (previous && dts > previous.dts) {
      base.frameTicks = Math.round(
        (dts - previous.dts) * (bytes > 0 && previous.bytes > 0 ? bytes / previous.bytes : 1),
      );
    }
    this.previous = { dts, bytes };
  }

  /** `framesLast` says whether frames follow each other without a gap, as in video and audio but not in text. */
  finish(framesLast: boolean, entryPoints: readonly Frame[]): Timeline {
    this.strays.flush();
    const slots: number[] = [];
    const times: number[] = [];
    const anchors: Anchor[] = [];
    const shifts = new Map<TimeBase, number>();
    const entered = new Set(
      entryPoints.filter(({ base, offset }) => base.first?.offset === offset).map(({ base }) => base),
    );
    // How far showing, decoding and arrival have come.
    let end = 0;
    let decoded: number | undefined;
    let arrived: number | undefined;
    // Whatever comes before the first frame on another clock has no place in programme time.
    const start = this.bases.findIndex(({ first }) => first);
    for (const base of this.bases.slice(Math.max(0, start))) {
      const { first, lastDts = 0, frameTicks } = base;
      let shift = end - base.earliest;
      if (!first || (!framesLast && decoded !== undefined)) shift = Math.round((arrived ?? 0) - (base.firstPcr ?? 0));
      // Between key frames, pictures from both sides of the join are shown in turn, but are still decoded in order.
      else if (decoded !== undefined && !entered.has(base)) shift = decoded - first.dts;
      shifts.set(base, shift);
      if (first) {
        end = Math.max(end, base.latest + shift + (framesLast ? frameTicks : 0));
        decoded = lastDts + shift + frameTicks;
      }
      if (base.lastPcr !== undefined) arrived = base.lastPcr + shift;
      base.pcrs.appendTo(slots, times, shift);
      for (const { offset, clock } of base.marks) anchors.push({ offset, pts: wrapClock(clock), ticks: clock + shift });
    }
    return {
      anchors,
      arrivals: new ArrivalCurve(slots, times),
      // A timestamp does not say how long its text lasts, but the clock runs for as long.
      duration: flicks(Math.max(end, framesLast ? 0 : Math.round(arrived ?? 0)) * FLICKS_PER_TICK),
      timeOf: ({ base, shown }) =>
        shown === undefined ? undefined : flicks((shown + (shifts.get(base) ?? 0)) * FLICKS_PER_TICK),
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
