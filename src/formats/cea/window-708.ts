import { clamp } from '../../model/clamp.js';
import { rgba, type Rgba } from '../../model/cue.js';
import { PLAIN, textRow, type Cell } from '../grid/cells.js';
import { blockOf, spanOf, type Block } from '../grid/place-rows.js';

/** A 16:9 screen, in characters. An absolute anchor counts five steps to a character. */
const GRID = { columns: 42, rows: 15 };
const STEPS = 5;
export const LAST_COLUMN = 255;

const ALIGNMENTS = [undefined, 'right', 'center', undefined] as const;
const CENTRED_STYLES = [3, 6];
const Opacity = { Flash: 1, Translucent: 2, Transparent: 3 } as const;

/** Two bits each of opacity, red, green and blue. */
function colourOf(bits: number): Rgba {
  const alpha = { [Opacity.Translucent]: 128, [Opacity.Transparent]: 0 }[bits >> 6] ?? 255;
  return rgba(((bits >> 4) & 3) * 85, ((bits >> 2) & 3) * 85, (bits & 3) * 85, alpha);
}

/** One of a CEA-708 service's eight windows, with its pen. */
export class Window708 {
  visible = false;
  top = 0;
  private left = 0;
  private height = 1;
  private width = GRID.columns;
  private align: (typeof ALIGNMENTS)[number];
  private rows: (Cell | undefined)[][] = [];
  private row = 0;
  private column = 0;
  private style = PLAIN;
  private definition?: readonly number[];
  /** The rows that have been written while the window was hidden, and not shown since. */
  private readonly unseen = new Set<(Cell | undefined)[] | undefined>();

  /** `onErasedUnseen` is told of text that goes without ever having been shown. */
  constructor(private readonly onErasedUnseen: () => void) {}

  get hasUnseenText(): boolean {
    return this.unseen.size > 0;
  }

  setVisible(visible: boolean): void {
    this.visible = visible;
    if (visible) this.unseen.clear();
  }

  isDefinedAs(parameters: readonly number[]): boolean {
    const [flags = 0] = parameters;
    return (
      this.visible === ((flags & 0x20) !== 0) && parameters.every((byte, index) => byte === this.definition?.[index])
    );
  }

  /** Whether a pen at this location could overwrite text. */
  hasTextAt([row = 0, column = 0]: readonly number[]): boolean {
    return (this.rows[row & 15]?.length ?? 0) > (column & 0x3f);
  }

  /** DefineWindow. A window that exists already keeps its text and its pen's place. */
  define(parameters: readonly number[]): void {
    const [flags = 0, vertical = 0, horizontal = 0, rows = 0, columns = 0, styles = 0] = (this.definition = parameters);
    this.setVisible((flags & 0x20) !== 0);
    this.height = (rows & 15) + 1;
    this.width = (columns & 0x3f) + 1;
    const relative = vertical >= 0x80;
    const anchor = Math.min(8, rows >> 4);
    const y = relative ? ((vertical & 0x7f) * GRID.rows) / 100 : vertical / STEPS;
    const x = relative ? (horizontal * GRID.columns) / 100 : horizontal / STEPS;
    this.top = Math.max(
      0,
      Math.min(GRID.rows - this.height, Math.round(y - (Math.floor(anchor / 3) * this.height) / 2)),
    );
    this.left = clamp(Math.round(x - ((anchor % 3) * this.width) / 2), 0, GRID.columns - 1);
    const windowStyle = (styles >> 3) & 7;
    if (windowStyle !== 0) this.align = CENTRED_STYLES.includes(windowStyle) ? 'center' : undefined;
    if ((styles & 7) !== 0) this.style = PLAIN;
  }

  setAttributes([, , layout = 0]: readonly number[]): void {
    this.align = ALIGNMENTS[layout & 3];
  }

  setPenAttributes([, flags = 0]: readonly number[]): void {
    const { italic, underline, ...colours } = this.style;
    this.style = {
      ...colours,
      ...(flags & 0x80 ? { italic: true } : {}),
      ...(flags & 0x40 ? { underline: true } : {}),
    };
  }

  /** White, at either of its two levels, on solid black is the player's own. */
  setPenColour([foreground = 0, background = 0]: readonly number[]): void {
    const { color, background: before, blink, ...rest } = this.style;
    const flashing = foreground >> 6 === Opacity.Flash;
    const solid = flashing ? foreground & 0x3f : foreground;
    this.style = {
      ...rest,
      ...(solid !== 0x2a && solid !== 0x3f && { color: colourOf(solid) }),
      ...(background !== 0 && { background: colourOf(background) }),
      ...(flashing && { blink: true }),
    };
  }

  setPenLocation([row = 0, column = 0]: readonly number[]): void {
    [this.row, this.column] = [row & 15, column & 0x3f];
  }

  /** Whether there was room for the character. */
  write(char: string): boolean {
    if (this.column > LAST_COLUMN) return false;
    (this.rows[this.row] ??= [])[this.column++] = { char, style: this.style };
    if (!this.visible && char !== ' ') this.unseen.add(this.rows[this.row]);
    return true;
  }

  backspace(): void {
    if (this.column > 0) (this.rows[this.row] ??= [])[--this.column] = undefined;
  }

  carriageReturn(): void {
    this.column = 0;
    if (this.row + 1 < this.height) this.row++;
    else this.forget(this.rows.shift());
  }

  clearRow(): void {
    this.forget(this.rows[this.row]);
    [this.rows[this.row], this.column] = [[], 0];
  }

  clear(): void {
    for (const cells of this.rows) this.forget(cells);
    [this.rows, this.row, this.column] = [[], 0, 0];
  }

  private forget(cells: (Cell | undefined)[] | undefined): void {
    if (this.unseen.delete(cells)) this.onErasedUnseen();
  }

  look(): Block | undefined {
    if (!this.visible) return undefined;
    const { align, left, top, width } = this;
    const rows = this.rows
      .flatMap((cells, row) => textRow(cells, top + row) ?? [])
      .map((row) => ({ ...row, column: row.column + left }));
    if (rows.length === 0) return undefined;
    return blockOf(
      rows,
      GRID,
      align ? { align, from: left, to: Math.min(GRID.columns, left + width) } : spanOf(rows, GRID),
    );
  }
}
