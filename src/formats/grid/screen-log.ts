import type { Cue } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import { LIMITS } from '../../model/limits.js';
import { add, formatClock, fromSeconds, ZERO, type Flicks } from '../../model/time.js';
import type { Block } from './place-rows.js';

/** How long text stays that nothing erases, where the end of the programme is not known. */
const UNERASED = fromSeconds(4);

/** Characters that follow each other within this time are shown together. */
const PAUSE = fromSeconds(0.5);

type OpenCue = { -readonly [Key in keyof Cue]: Cue[Key] };

/**
 * Turns the states of a decoder's screen into cues. The decoder calls `cut` or `type` before it changes the screen;
 * what `look` then returns has been showing since the cut before. Blocks that stay as they are stay one cue.
 */
export class ScreenLog {
  /** The line of the input that is being decoded, where the input has lines. */
  sourceLine?: number;
  private readonly cues: OpenCue[] = [];
  private open = new Map<string, OpenCue>();
  private since = ZERO;
  private sinceLine?: number;
  private changed?: Flicks;
  private typed = false;
  /** Kept until the track is read, since most of a stream's tracks are not. */
  private readonly notes = new Map<string, { message: string; line?: number }>();

  constructor(private readonly look: () => readonly Block[]) {}

  note(code: string, message: string): void {
    if (!this.notes.has(code)) this.notes.set(code, { message, line: this.sourceLine });
  }

  /** The screen changes at once. */
  cut(time: Flicks): void {
    if (time !== this.since) this.record(time > this.since ? time : undefined);
    this.since = this.changed = time;
    this.sinceLine = this.sourceLine;
    this.typed = false;
  }

  /** A character is written straight to the screen. It joins the cue of the last change, unless there was a pause. */
  type(time: Flicks): void {
    if (this.paused(time) || (!this.typed && this.look().length === 0)) this.cut(time);
    this.changed = time;
    this.typed = true;
  }

  /** More arrives of the change that the last cut began, or after a pause a change of its own. */
  amend(time: Flicks): void {
    if (this.paused(time)) this.cut(time);
  }

  /** The cursor jumps, so what follows may overwrite what has just been typed. */
  jump(time: Flicks): void {
    if (this.typed || this.paused(time)) this.cut(time);
  }

  /** Ends what is still showing, at the end of the programme if that is known. */
  close(end?: Flicks): void {
    this.record(end !== undefined && end > this.since ? end : undefined);
  }

  get count(): number {
    return this.cues.length;
  }

  /** The cues, with the warnings about them. */
  read(diagnostics: Diagnostics): readonly Cue[] {
    for (const [code, { message, line }] of this.notes) diagnostics.once(code, message, { line });
    return this.cues;
  }

  private paused(time: Flicks): boolean {
    return this.changed === undefined || time - this.changed > PAUSE || time < this.changed;
  }

  private record(until: Flicks | undefined): void {
    const { since: start, sinceLine: sourceLine, open } = this;
    const end = until ?? add(this.changed ?? start, UNERASED);
    this.open = new Map();
    for (const block of this.look()) {
      const key = JSON.stringify(block);
      let cue = open.get(key);
      if (cue?.end !== start)
        this.cues.push((cue = { start, end, ...block, ...(sourceLine !== undefined && { sourceLine }) }));
      cue.end = end;
      this.open.set(key, cue);
      if (until === undefined)
        this.note(
          'caption-not-erased',
          `nothing erases the text shown at ${formatClock(cue.start)}; it ends 4 s after its last change`,
        );
    }
    if (this.cues.length > LIMITS.cuesPerFile) {
      throw new CuepackError('limit-cues', `there are more than ${LIMITS.cuesPerFile} cues, which is the limit`);
    }
  }
}
