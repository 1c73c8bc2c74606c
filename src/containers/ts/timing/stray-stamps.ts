import { clockDifference, TS_CLOCK } from '../clock.js';

/** The timestamps of a frame as they were read, and the last PCR before it. */
export interface Stamps {
  readonly pts: number;
  readonly dts: number;
  readonly pcr: number | undefined;
}

/** Neighbouring frames are decoded closer together than this, or else the PCR moves on with them. */
const FAR = TS_CLOCK;
/** Far more than any codec reorders, even at a frame a second. */
const LONGEST_REORDERING = 30 * TS_CLOCK;

function apart(a: Stamps, b: Stamps, firstPcr: number): boolean {
  const step = clockDifference(a.dts, b.dts);
  return Math.abs(step) > FAR && Math.abs(step - clockDifference(a.pcr ?? firstPcr, b.pcr ?? firstPcr)) > FAR;
}

/**
 * Picks out the frames of one time base whose timestamps are damaged: one such would move time 0, and all text with it.
 * It takes two neighbours that agree to outvote a frame, so each is held until they are known.
 */
export class StrayFilter<Item extends Stamps> {
  private readonly waiting: Item[] = [];
  private last: Item | undefined;
  private lastButOne: Item | undefined;

  constructor(private readonly onJudged: (item: Item, stray: boolean) => void) {}

  push(item: Item): void {
    this.waiting.push(item);
    while (this.waiting.length > (this.last ? 1 : 2)) this.judgeNext();
  }

  /** The time base has ended. */
  flush(): void {
    while (this.waiting.length > 0) this.judgeNext();
    this.last = this.lastButOne = undefined;
  }

  private judgeNext(): void {
    const item = this.waiting.shift();
    if (!item) return;
    const one = this.last ?? this.waiting[1];
    const other = this.waiting[0] ?? this.lastButOne;
    const stray = one !== undefined && other !== undefined && outvoted(item, one, other);
    if (!stray) {
      this.lastButOne = this.last;
      this.last = item;
    }
    this.onJudged(item, stray);
  }
}

function shownInTime({ pts, dts }: Stamps): boolean {
  const wait = clockDifference(pts, dts);
  return wait > -FAR / 2 && wait < LONGEST_REORDERING;
}

function outvoted(item: Stamps, one: Stamps, other: Stamps): boolean {
  if (!shownInTime(item)) return shownInTime(one) || shownInTime(other);
  const pcr = item.pcr ?? other.pcr ?? one.pcr;
  return pcr !== undefined && apart(item, one, pcr) && apart(item, other, pcr) && !apart(one, other, pcr);
}
