import { button, h } from '../dom.js';
import { clockTime } from '../wording.js';
import { type Line, withCues } from './cue-log.js';
import type { Cue } from './shaka.js';

/** How many lines are listed before and after the one that is due. */
const [BEHIND, AHEAD] = [20, 60];
/** A seek lands this far inside a cue, so that rounding cannot leave it just before. */
const INSIDE = 0.01;

/** The cues that the player has decoded, near the playhead. Choosing one goes to it. */
export class CueList {
  private readonly list = h('ol', { 'aria-label': 'Cues' });
  private readonly empty = h('p', { class: 'note' }, 'No cues have been loaded near this time.');
  readonly element = h('div', { class: 'cues' }, this.list, this.empty);
  private lines: Line[] = [];
  private rows = new Map<Line, HTMLElement>();
  private due: Line | undefined;

  constructor(private readonly video: HTMLVideoElement) {
    for (const type of ['timeupdate', 'seeking']) video.addEventListener(type, () => this.show());
  }

  add(cues: readonly Cue[]): void {
    if (cues.length === 0) return;
    this.lines = withCues(this.lines, cues);
    this.show();
  }

  clear(): void {
    this.lines = [];
    this.show();
  }

  /** Goes to the cue before or after the playhead, if the player has loaded one. */
  step(direction: -1 | 1): boolean {
    const now = this.video.currentTime;
    const line =
      direction === 1
        ? this.lines.find(({ start }) => start > now)
        : this.lines.findLast(({ start }) => start < now - (this.video.paused ? 2 * INSIDE : 1));
    if (line) this.goTo(line);
    return line !== undefined;
  }

  private goTo({ start, end }: Line): void {
    this.video.currentTime = start + Math.min(INSIDE, (end - start) / 2);
  }

  private show(): void {
    const now = this.video.currentTime;
    const due = this.lines.find(({ end }) => end > now) ?? this.lines.at(-1);
    const at = due ? this.lines.indexOf(due) : 0;
    const near = this.lines.slice(Math.max(0, at - BEHIND), at + AHEAD);
    const rows = new Map(near.map((line) => [line, this.rows.get(line) ?? this.rowFor(line)]));
    for (const [line, row] of this.rows) if (!rows.has(line)) row.remove();
    const holdsFocus = this.list.contains(document.activeElement);
    [...rows].forEach(([line, row], index) => {
      const there = this.list.children.item(index);
      if (there !== row) this.list.insertBefore(row, there);
      row.ariaCurrent = line.start <= now && now < line.end ? 'true' : null;
      // The list is one stop for Tab; the buttons under the picture step through it.
      row.firstElementChild?.setAttribute('tabindex', line === due ? '0' : '-1');
    });
    const row = due && rows.get(due);
    if (row && due !== this.due && !holdsFocus) this.element.scrollTop = row.offsetTop - this.element.clientHeight / 3;
    [this.rows, this.due, this.empty.hidden] = [rows, due, near.length > 0];
  }

  private rowFor(line: Line): HTMLElement {
    const content = [h('time', {}, clockTime(line.start, 1)), h('span', { dir: 'auto' }, line.text)];
    return h(
      'li',
      {},
      button(content, () => this.goTo(line)),
    );
  }
}
