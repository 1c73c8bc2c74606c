import { clamp } from '../../model/clamp.js';
import type { Area, Cue, Placement } from '../../model/cue.js';
import type { TextRow } from './cells.js';

/** The part of the picture that a decoder's grid covers. */
export const SAFE_AREA: Area = { left: 0.1, top: 0.1, width: 0.8, height: 0.8 };

export interface Grid {
  readonly columns: number;
  readonly rows: number;
}

/** Rows that belong together, and where they sit. */
export type Block = Pick<Cue, 'lines' | 'placement'>;

/** Text aligned between two columns. */
export interface Span {
  readonly align: 'left' | 'center' | 'right';
  readonly from: number;
  readonly to: number;
}

const rounded = (fraction: number): number => Math.round(fraction * 10_000) / 10_000;
const share = (cells: number, of: number): number => clamp(cells / of, 0, 1);
const spread = (values: readonly number[]): number => Math.max(...values) - Math.min(...values);

/** The alignment that the rows' columns suggest. Text in another font can keep that, but not the columns. */
export function spanOf(rows: readonly TextRow[], { columns }: Grid): Span {
  const lefts = rows.map(({ column }) => Math.min(column, columns - 1));
  const rights = rows.map(({ column, width }) => Math.min(column + width, columns));
  const middles = rows.map(({ column, width }) => column + width / 2);
  const [left, right] = [Math.min(...lefts), Math.max(...rights)];
  const ragged = spread(lefts) === 0 && (left === 0 || spread(middles) > 1);
  if (!ragged && middles.every((middle) => Math.abs(middle - columns / 2) <= 1.5)) {
    return { align: 'center', from: 0, to: columns };
  }
  // A row that runs off the grid is moved back onto it, so that it has room.
  const latest = Math.max(0, columns - Math.max(...rows.map(({ width }) => width)));
  if (spread(lefts) === 0) return { align: 'left', from: Math.min(left, latest), to: columns };
  if (spread(rights) === 0) return { align: 'right', from: 0, to: right };
  const margin = Math.min(left, columns - right);
  return { align: 'center', from: left - margin, to: right + margin };
}

/**
 * The placement of text from row `top` up to row `bottom`. It is anchored on the side of the nearer edge, so that larger
 * text grows into the picture. Centred text on the last row is where players put it anyway, and has no placement.
 */
function placementOf(top: number, bottom: number, { align, from, to }: Span, grid: Grid): Placement | undefined {
  if (bottom >= grid.rows && align === 'center' && from === 0 && to === grid.columns) return undefined;
  const anchor = top + bottom < grid.rows ? 'top' : 'bottom';
  const [upper, lower] = anchor === 'top' ? [share(top, grid.rows), 1] : [0, share(bottom, grid.rows)];
  const [left, right] = [share(from, grid.columns), share(to, grid.columns)];
  const area = {
    left: rounded(SAFE_AREA.left + left * SAFE_AREA.width),
    top: rounded(SAFE_AREA.top + upper * SAFE_AREA.height),
    width: rounded((right - left) * SAFE_AREA.width),
    height: rounded((lower - upper) * SAFE_AREA.height),
  };
  return { area, align, anchor };
}

export function blockOf(rows: readonly TextRow[], grid: Grid, span = spanOf(rows, grid)): Block {
  const top = Math.min(...rows.map(({ row }) => row));
  const bottom = Math.max(...rows.map(({ row, height }) => row + height));
  const placement = placementOf(top, bottom, span, grid);
  return { lines: rows.map(({ line }) => line), ...(placement && { placement }) };
}

/** A screen's rows, from the top, as blocks. More than one empty row parts two blocks. */
export function blocksOf(rows: readonly TextRow[], grid: Grid): Block[] {
  const groups: TextRow[][] = [];
  let bottom = -Infinity;
  for (const row of rows) {
    if (row.row - bottom > 1) groups.push([]);
    groups.at(-1)?.push(row);
    bottom = row.row + row.height;
  }
  return groups.map((group) => blockOf(group, grid));
}
