// Gives each screen the first time at which the decoder can have it, and keeps its duration.
import { lastAtMost } from '../../model/search.js';
import { flicks, fromMillis, MILLISECOND, type Flicks, type Interval } from '../../model/time.js';
import { BYTE_TIME, SAMPLE_BUFFER_BYTES } from '../../text-stream/delivery.js';
import { HEADER_BYTES, TtuType } from '../../text-stream/ttu.js';
import { Channel, type Cost } from './channel.js';

/** A moved cue gets this much to spare, as packets and other codecs' samples are not timed to the byte. */
const SPARE = fromMillis(10);
/** A wait shorter than this is filled by the text before it, which saves a flicker and an empty sample. */
const SHORT_WAIT = fromMillis(500);
const EMPTY: Cost = { held: 0, overhead: HEADER_BYTES[TtuType.WholeSample] };

/** A screen that shows something. */
export interface Showing extends Interval {
  readonly cost: Cost;
  /** Whether a cue of the screen before goes on, so that no silence may come between them. */
  readonly continues: boolean;
  /** How much sooner than `start` it is wanted. */
  readonly lead: number;
}

export interface Conditions {
  readonly edges: readonly Flicks[];
  /** What the descriptions that open a segment cost. */
  readonly descriptionBytes: number;
  /** For each segment, when its first bytes can arrive; empty if at any time. */
  readonly openings: readonly number[];
  /** How much later than by the HTD's model a sample has to be expected. */
  readonly delay: number;
  readonly maxShift: Flicks;
  /** Whether the programme can be made longer for text that is moved past its end. */
  readonly mayGrow?: boolean;
}

export interface Schedule {
  /** For each showing. The last may run past the programme's end. */
  readonly times: readonly Interval[];
  /** The showings, at their old times, that no move can help: too large to hold, or to repeat in every segment. */
  readonly tooLarge: readonly Interval[];
}

const upToMillisecond = (time: number): number => Math.ceil(time / MILLISECOND) * MILLISECOND;

class Scheduler {
  readonly times: { start: Flicks; end: Flicks }[] = [];
  readonly tooLarge: Interval[] = [];
  private readonly channel: Channel;
  private readonly origin: number;
  /** Everything before this time has been sent. */
  private now: number;
  private last?: Showing;

  constructor(private readonly conditions: Conditions) {
    this.now = this.origin = conditions.edges[0] ?? 0;
    this.channel = new Channel(conditions.delay);
  }

  place(showing: Showing): void {
    const duration = showing.end - showing.start;
    const fits = showing.cost.held <= SAMPLE_BUFFER_BYTES;
    const cost = fits ? showing.cost : EMPTY;
    const wanted = showing.continues ? this.now : Math.max(showing.start - showing.lead, this.now);
    const before = { undo: this.channel.mark(), now: this.now, end: this.times.at(-1)?.end };
    const attempt = (from: number): { start: number; sound: boolean } => {
      before.undo();
      this.now = before.now;
      this.endLastAt(before.end);
      const start = this.waitFor(showing, cost, from);
      return { start, sound: this.show(cost, start, start + duration) };
    };

    let { start, sound } = attempt(wanted);
    // Starting on the next edge saves the repeat that would have been late there.
    const edge = this.edgeAfter(start);
    if (!sound && edge - showing.start <= this.conditions.maxShift) ({ start, sound } = attempt(edge));
    if (!sound || !fits) this.tooLarge.push(showing);
    this.now = start + duration;
    this.times.push({ start: flicks(start), end: flicks(this.now) });
    this.last = showing;
  }

  /** The empty sample that ends the last screen has to arrive too. */
  finish(): void {
    if (this.now < (this.conditions.edges.at(-1) ?? 0)) this.endLastAt(this.readyFrom(this.now, EMPTY));
  }

  /** Fills the time until `showing` can start, at `from` or later, and returns that start. */
  private waitFor(showing: Showing, cost: Cost, from: number): number {
    const { last } = this;
    let start = this.readyFrom(from, cost);
    if (start === this.now) return start;
    const delayed = start > from || from > showing.start;
    const bridges = delayed && start - this.now <= SHORT_WAIT && this.edgeAfter(this.now - 1) >= start;
    const clears = last ? this.readyFrom(this.now, EMPTY) : this.now;
    const lengthens = last !== undefined && (showing.continues || bridges || clears >= start);
    if (!lengthens) {
      this.endLastAt(clears);
      this.channel.send(this.at(clears, EMPTY), clears);
      start = this.readyFrom(start, cost);
    }
    const filler = lengthens && last.cost.held <= SAMPLE_BUFFER_BYTES ? last.cost : EMPTY;
    // A screen that takes longer than a segment to send would never get its turn between the repeats.
    const limit = showing.start + 2 * this.conditions.maxShift;
    for (let edge = this.edgeAfter(lengthens ? this.now - 1 : clears); edge < start; edge = this.edgeAfter(edge)) {
      const repeat = this.at(edge, filler);
      if (lengthens && this.channel.readyAt(repeat) > edge) this.tooLarge.push(last);
      this.channel.send(repeat, edge);
      if (start <= limit) start = this.readyFrom(start, cost);
    }
    if (lengthens) this.endLastAt(start);
    return start;
  }

  /** Sends a screen and its repeats, and tells whether they, and the opening of the next segment, are in time. */
  private show(cost: Cost, start: number, end: number): boolean {
    this.channel.send(this.at(start, cost), start);
    let edge = this.edgeAfter(start);
    for (; edge < end; edge = this.edgeAfter(edge)) {
      const repeat = this.at(edge, cost);
      if (this.channel.readyAt(repeat) > edge) return false;
      this.channel.send(repeat, edge);
    }
    if (edge === this.conditions.edges.at(-1)) return true;
    return this.channel.readyAt(this.at(edge, EMPTY)) + EMPTY.overhead * BYTE_TIME <= edge;
  }

  /** The first time from `time` on at which a sample is complete. */
  private readyFrom(time: number, cost: Cost): number {
    const ready = this.channel.readyAt(this.at(time, cost));
    if (ready <= time) return time;
    const moved = upToMillisecond(ready + SPARE);
    return this.channel.readyAt(this.at(moved, cost)) <= moved ? moved : this.readyFrom(moved, cost);
  }

  /** What a sample costs at `time`: on an edge, the descriptions come with it. */
  private at(time: number, cost: Cost): Cost {
    const opens = time === this.origin || this.edgeAfter(time - MILLISECOND / 2) < time + MILLISECOND / 2;
    const { edges, openings, descriptionBytes } = this.conditions;
    const from = openings[Math.min(lastAtMost(edges, time + MILLISECOND / 2), openings.length - 1)];
    return { held: cost.held, overhead: cost.overhead + (opens ? descriptionBytes : 0), from };
  }

  private endLastAt(time: number | undefined): void {
    const last = this.times.at(-1);
    if (last && time !== undefined) last.end = flicks(time);
  }

  /** Past the programme's end, edges go on as a longer programme would have them, if there can be one. */
  private edgeAfter(time: number): number {
    const { edges, mayGrow } = this.conditions;
    const lastStart = edges.at(-2) ?? 0;
    if (time >= lastStart && !mayGrow) return Infinity;
    const step = Math.max((edges[1] ?? 0) - this.origin, (edges.at(-1) ?? 0) - lastStart, MILLISECOND);
    if (time >= lastStart) return lastStart + (Math.floor((time - lastStart) / step) + 1) * step;
    return edges[lastAtMost(edges, time) + 1] ?? Infinity;
  }
}

/** It stops early once a screen is so late that no repair can come of it. */
export function schedule(showings: readonly Showing[], conditions: Conditions): Schedule {
  const scheduler = new Scheduler(conditions);
  for (const showing of showings) {
    scheduler.place(showing);
    if ((scheduler.times.at(-1)?.start ?? 0) - showing.start > 3 * conditions.maxShift) break;
  }
  scheduler.finish();
  return scheduler;
}
