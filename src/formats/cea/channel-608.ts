import { rgba, type RunStyle } from '../../model/cue.js';
import { formatClock, fromMillis, type Flicks } from '../../model/time.js';
import { isVisible, PLAIN, textRow, type Cell } from '../grid/cells.js';
import { blocksOf } from '../grid/place-rows.js';
import { ScreenLog } from '../grid/screen-log.js';

const GRID = { columns: 32, rows: 15 };

/** A decoder would pile what is past column 32 into that column. The words are kept instead, up to here. */
const LAST_COLUMN = 255;

/** Codes 0x20 to 0x7F, the special characters and the two extended sets. */
const BASIC = ` !"#$%&'()á+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[é]íóúabcdefghijklmnopqrstuvwxyzç÷Ññ█`;
const SPECIAL = '®°½¿™¢£♪à èâêîôû';
const EXTENDED = `ÁÉÓÚÜü‘¡*'—©℠•“”ÀÂÇÈÊËëÎÏïÔÙùÛ«»ÃãÍÌìÒòÕõ{}\\^_|~ÄäÖöß¥¤│ÅåØø┌┐└┘`;

/** The upper of the two rows that a preamble address code's first byte names, counted from 0. */
const PREAMBLE_ROWS = [10, 0, 2, 11, 13, 4, 6, 8];

const WHITE = rgba(255, 255, 255);
const BLACK = rgba(0, 0, 0);
const COLOURS = [
  WHITE,
  rgba(0, 255, 0),
  rgba(0, 0, 255),
  rgba(0, 255, 255),
  rgba(255, 0, 0),
  rgba(255, 255, 0),
  rgba(255, 0, 255),
  BLACK,
];
const ITALICS = 7;

const Command = {
  ResumeLoading: 0x20,
  Backspace: 0x21,
  DeleteToEndOfRow: 0x24,
  RollUp2: 0x25,
  RollUp4: 0x27,
  FlashOn: 0x28,
  ResumeDirect: 0x29,
  TextRestart: 0x2a,
  ResumeText: 0x2b,
  EraseDisplayed: 0x2c,
  CarriageReturn: 0x2d,
  EraseNonDisplayed: 0x2e,
  EndOfCaption: 0x2f,
} as const;

/** Control codes are sent twice, a frame apart; at film rates the second may come a little later. */
const REPEAT_WITHIN = fromMillis(100);

const FLASH = fromMillis(150);

type Memory = (Cell | undefined)[][];
const emptyMemory = (): Memory => Array.from({ length: GRID.rows }, () => []);

/** Leaves out what is unset, and white on black, which is the player's own. */
const tidy = ({ color, background, italic, underline, blink }: RunStyle): RunStyle => ({
  ...(color !== undefined && color !== WHITE && { color }),
  ...(background !== undefined && background !== BLACK && { background }),
  ...(italic && { italic }),
  ...(underline && { underline }),
  ...(blink && { blink }),
});

/** The screen of one CEA-608 caption channel (47 CFR 79.101). */
export class Channel608 {
  private displayed = emptyMemory();
  private hidden = emptyMemory();
  private mode: 'pop-on' | 'roll-up' | 'paint-on' = 'pop-on';
  /** Whether the channel is carrying its text service, which is not captions. */
  private inText = false;
  /** The characters that have been loaded and not yet shown. */
  private readonly unseen = new Set<Cell | undefined>();
  /** When the pop-on caption that is showing appeared. */
  private poppedOn?: Flicks;
  /** Whether a carriage return, which only roll-up obeys, has come since the last row address. */
  private returnIgnored = false;
  private depth = 2;
  private row = GRID.rows - 1;
  private column = 0;
  private style = PLAIN;
  private lastCode?: { readonly pair: number; readonly time: Flicks };

  readonly log = new ScreenLog(() =>
    blocksOf(
      this.displayed.flatMap((cells, row) => textRow(cells, row) ?? []),
      GRID,
    ),
  );

  /** Takes a byte pair. Parity is not checked: many files are written without it. */
  push(withParity: number, time: Flicks): void {
    const pair = withParity & 0x7f7f;
    if (pair === 0) return;
    const [first, second] = [pair >> 8, pair & 0x7f];
    const { lastCode } = this;
    this.lastCode = undefined;
    if (first >> 4 !== 1) {
      if (this.inText)
        this.log.note(
          'caption-text-skipped',
          'characters that are sent in text mode are not captions; they are left out',
        );
      else for (const code of [first, second]) this.write(BASIC[code - 0x20], time);
    } else if (lastCode?.pair !== pair || Math.abs(time - lastCode.time) > REPEAT_WITHIN) {
      this.lastCode = { pair, time };
      if (second >= 0x20) this.control(first & 7, second, time);
    }
  }

  close(end?: Flicks): void {
    this.log.close(end);
    if (this.unseen.size > 0)
      this.log.note('caption-never-shown', 'the captions end with text that is loaded but never shown; it is left out');
  }

  private control(group: number, code: number, time: Flicks): void {
    if ((group === 4 || group === 5) && code < 0x30) this.command(code, time);
    else if (this.inText) return;
    else if (code >= 0x40) this.preamble(group, code, time);
    else if (group === 1 && code >= 0x30) this.write(SPECIAL[code - 0x30], time);
    else if (group === 1) {
      this.write(' ', time);
      this.setPen(code, this.style);
    } else if (group === 2 || group === 3) {
      // An extended character replaces the basic one that was sent ahead of it for older decoders.
      this.column = Math.max(0, this.column - 1);
      this.unseen.delete(this.hidden[this.row]?.[this.column]);
      this.write(EXTENDED[(group - 2) * 32 + code - 0x20], time);
    } else if (group === 0 && code < 0x30) {
      const colour = COLOURS[(code >> 1) & 7] ?? BLACK;
      this.style = tidy({ ...this.style, background: code & 1 ? colour - 0x7f : colour });
    } else if (group === 7) {
      if (code <= 0x23) this.column = Math.min(LAST_COLUMN, this.column + (code & 3));
      else if (code === 0x2d) this.style = tidy({ ...this.style, background: rgba(0, 0, 0, 0) });
      else if (code === 0x2e || code === 0x2f)
        this.style = tidy({ ...this.style, color: BLACK, underline: code === 0x2f });
    }
  }

  /** A colour turns italics off; italics keep the colour. Either stops flashing. */
  private setPen(code: number, { color, background }: RunStyle): void {
    const index = (code >> 1) & 7;
    const italic = index === ITALICS;
    this.style = tidy({ color: italic ? color : COLOURS[index], background, italic, underline: (code & 1) === 1 });
  }

  private preamble(group: number, code: number, time: Flicks): void {
    let row = (PREAMBLE_ROWS[group] ?? 0) + (code >= 0x60 && group !== 0 ? 1 : 0);
    if (this.mode !== 'pop-on') this.log.jump(time);
    if (this.mode === 'roll-up') {
      row = Math.max(row, this.depth - 1);
      this.moveWindow(row, this.row);
    }
    [this.row, this.returnIgnored] = [row, false];
    const indented = (code & 0x10) !== 0;
    this.column = indented ? (code & 0x0e) * 2 : 0;
    this.setPen(indented ? code & 1 : code, PLAIN);
  }

  /** Keeps only the roll-up window's rows, with what was on row `from` now on row `base`. */
  private moveWindow(base: number, from: number): void {
    const before = this.displayed;
    this.displayed = before.map((_, row) =>
      row <= base && row > base - this.depth ? (before[row - base + from] ?? []) : [],
    );
  }

  private command(code: number, time: Flicks): void {
    if (code === Command.TextRestart || code === Command.ResumeText) this.inText = true;
    else if (code === Command.ResumeLoading) [this.mode, this.inText] = ['pop-on', false];
    else if (code === Command.ResumeDirect) [this.mode, this.inText] = ['paint-on', false];
    else if (code >= Command.RollUp2 && code <= Command.RollUp4) this.rollUp(code - Command.RollUp2 + 2, time);
    else if (code === Command.EraseNonDisplayed) this.eraseHidden();
    else if (code === Command.EraseDisplayed) {
      this.takeDown(time);
      this.displayed = emptyMemory();
    } else if (code === Command.EndOfCaption) this.popOn(time);
    else if (!this.inText) this.edit(code, time);
  }

  private popOn(time: Flicks): void {
    this.takeDown(time);
    if (this.unseen.size > 0) {
      this.poppedOn = time;
      if (this.hidden.some((cells) => cells.some((cell) => isVisible(cell) && !this.unseen.has(cell)))) {
        const message = `the caption at ${formatClock(time)} shows what is left of an earlier one, as on a receiver; is an erase code missing?`;
        this.log.note('caption-leftover', message);
      }
    }
    [this.displayed, this.hidden] = [this.hidden, this.displayed];
    [this.mode, this.inText] = ['pop-on', false];
    this.unseen.clear();
  }

  /** The usual cause of a flash is an erase, meant for the caption before, that had to wait while this one was sent. */
  private takeDown(time: Flicks): void {
    const { poppedOn } = this;
    if (poppedOn !== undefined && time >= poppedOn && time - poppedOn < FLASH) {
      const message = `the caption at ${formatClock(poppedOn)} is taken down before it can be read, as on a receiver`;
      this.log.note('caption-flashed', message);
    }
    this.poppedOn = undefined;
    this.log.cut(time);
  }

  private eraseHidden(): void {
    if (this.unseen.size > 0) this.noteUnseen('erased', 'is an End Of Caption code missing?');
    this.unseen.clear();
    this.hidden = emptyMemory();
  }

  private noteUnseen(fate: string, question: string): void {
    this.log.note(
      `caption-${fate}-unseen`,
      `text is loaded and then ${fate} before it is shown, so it is left out; ${question}`,
    );
  }

  private edit(code: number, time: Flicks): void {
    if (code === Command.FlashOn) {
      this.write(' ', time);
      this.style = { ...this.style, blink: true };
    } else if (code === Command.Backspace && this.column > 0) {
      const cells = this.cells(time);
      this.unseen.delete(cells[--this.column]);
      cells[this.column] = undefined;
    } else if (code === Command.DeleteToEndOfRow) {
      if (this.mode !== 'pop-on') this.log.jump(time);
      for (const cell of this.cells(time).splice(this.column)) this.unseen.delete(cell);
    } else if (code === Command.CarriageReturn && this.mode !== 'roll-up') this.returnIgnored = true;
    else if (code === Command.CarriageReturn) {
      this.log.cut(time);
      this.moveWindow(this.row, this.row + 1);
      [this.column, this.style] = [0, PLAIN];
    }
  }

  private rollUp(depth: number, time: Flicks): void {
    this.inText = false;
    if (this.mode === 'roll-up' && depth === this.depth) return;
    if (this.mode !== 'roll-up') {
      this.log.cut(time);
      this.displayed = emptyMemory();
      this.eraseHidden();
      [this.mode, this.row, this.column, this.style] = ['roll-up', GRID.rows - 1, 0, PLAIN];
    } else this.log.jump(time);
    const from = this.row;
    [this.depth, this.row] = [depth, Math.max(from, depth - 1)];
    this.moveWindow(this.row, from);
  }

  /** The cursor's row, about to be changed. */
  private cells(time: Flicks): Memory[number] {
    if (this.mode !== 'pop-on') this.log.type(time);
    return (this.mode === 'pop-on' ? this.hidden : this.displayed)[this.row] ?? [];
  }

  private write(char: string | undefined, time: Flicks): void {
    if (char === undefined) return;
    const cell = { char, style: this.style };
    const cells = this.cells(time);
    if (this.returnIgnored && this.mode !== 'roll-up' && cells.some(isVisible)) {
      const message = 'a carriage return starts a row only in roll-up, so two rows run together, as on a receiver';
      this.log.note('caption-rows-joined', message);
    }
    this.returnIgnored = false;
    const old = cells[this.column];
    if (this.unseen.delete(old) && old?.char !== char && this.column < LAST_COLUMN)
      this.noteUnseen('overwritten', 'do two rows have one address?');
    cells[this.column] = cell;
    if (isVisible(cell)) {
      if (this.mode === 'pop-on') this.unseen.add(cell);
      if (this.column === LAST_COLUMN) this.log.note('caption-row-cut', `a row is cut after ${LAST_COLUMN} characters`);
      else if (this.column >= GRID.columns) {
        this.log.note(
          'caption-row-long',
          `a row runs past the ${GRID.columns} columns of CEA-608; all its text is kept`,
        );
      }
    }
    this.column = Math.min(LAST_COLUMN, this.column + 1);
  }
}
