import type { Line, Run, RunStyle } from '../../model/cue.js';

/** One place on the character grid of a broadcast decoder. */
export interface Cell {
  readonly char: string;
  readonly style: RunStyle;
}

/** A row of the grid from its first visible character to its last. */
export interface TextRow {
  /** Counted from 0, like `column`. */
  readonly row: number;
  /** 2 for double height. */
  readonly height: number;
  readonly column: number;
  readonly width: number;
  readonly line: Line;
}

export const PLAIN: RunStyle = {};

const KEYS = ['color', 'background', 'italic', 'underline', 'blink'] as const;
const alike = (a: RunStyle, b: RunStyle): boolean => a === b || KEYS.every((key) => a[key] === b[key]);

export const isVisible = (cell: Cell | undefined): boolean => cell !== undefined && cell.char !== ' ';

/**
 * Cells as runs, without the blanks at either end. Control codes take cells too, so the blanks between two words count
 * as one space, which is underlined or italic only if both words are.
 */
export function lineOf(cells: readonly (Cell | undefined)[]): Line {
  const runs: { text: string; style: RunStyle }[] = [];
  const append = (text: string, style: RunStyle): void => {
    const last = runs.at(-1);
    if (last && alike(last.style, style)) last.text += text;
    else runs.push({ text, style });
  };
  let gap = false;
  for (const cell of cells) {
    if (!cell || !isVisible(cell)) {
      gap = true;
      continue;
    }
    const before = runs.at(-1)?.style;
    if (gap && before) append(' ', weight(before) <= weight(cell.style) ? before : cell.style);
    append(cell.char, cell.style);
    gap = false;
  }
  return runs.map(({ text, style }): Run => ({ ...style, text: text.normalize('NFC') }));
}

const weight = (style: RunStyle): number => KEYS.filter((key) => style[key] !== undefined).length;

export function textRow(cells: readonly (Cell | undefined)[], row: number, height = 1): TextRow | undefined {
  const column = cells.findIndex(isVisible);
  if (column === -1) return undefined;
  return { row, height, column, width: cells.findLastIndex(isVisible) + 1 - column, line: lineOf(cells) };
}
