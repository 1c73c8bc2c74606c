import type { Placement } from '../../model/cue.js';
import { SAFE_AREA } from '../grid/place-rows.js';
import { Attribute } from './attributes.js';
import type { ComposedRow } from './compose-rows.js';
import { COLUMNS, LAST_ROW, Mode, ROW_ADDRESS } from './packets.js';

/** One cue's rows. */
export interface Paragraph {
  readonly rows: readonly ComposedRow[];
  readonly placement?: Placement;
}

export interface PageLayout {
  /** 40 codes for each row that has text, from the top. */
  readonly rows: readonly { readonly number: number; readonly codes: Uint8Array }[];
  /** Packet 26's triplets, without the one that ends them. */
  readonly triplets: readonly number[];
  readonly doubleHeight: boolean;
  readonly rowsLost: number;
}

export const triplet = (address: number, mode: number, data: number): number => address | (mode << 6) | (data << 11);

const nearestWithin = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.round(value)));

/** The row at which a paragraph of `height` rows would begin if it were alone. */
function wantedRow(height: number, { area, anchor = 'bottom', vertical }: Placement = {}): number {
  const lowest = LAST_ROW + 1 - height;
  if (vertical) return lowest;
  const { top, height: room } = area ?? SAFE_AREA;
  const share = { top: 0, middle: 0.5, bottom: 1 }[anchor];
  return nearestWithin(
    1 + ((top + room * share - SAFE_AREA.top) / SAFE_AREA.height) * LAST_ROW - height * share,
    1,
    lowest,
  );
}

/** The column of a row's first character. The end of the box may fall off the right edge, which ends it too. */
function firstColumn(
  { lead, cells }: ComposedRow,
  { area, align = 'center', direction, vertical }: Placement = {},
): number {
  const { left, width } = (vertical ? undefined : area) ?? SAFE_AREA;
  const start = direction === 'rtl' ? 1 : 0;
  const share = vertical ? 0.5 : { left: 0, center: 0.5, right: 1, start, end: 1 - start }[align];
  const wanted = ((left + width * share - SAFE_AREA.left) / SAFE_AREA.width) * COLUMNS - cells.length * share;
  return nearestWithin(wanted, 1 + lead.length, COLUMNS - cells.length);
}

function codesOf({ lead, cells }: ComposedRow, column: number, doubleHeight: boolean): Uint8Array {
  const codes = new Uint8Array(COLUMNS).fill(0x20);
  if (doubleHeight) codes[0] = Attribute.DoubleHeight;
  codes.set(lead, column - lead.length);
  cells.forEach(({ code }, at) => (codes[column + at] = code));
  return codes.fill(Attribute.EndBox, column + cells.length, column + cells.length + 2);
}

/** Puts everything that is on screen at one time on a page. Paragraphs that want the same rows are stacked in order. */
export function layOutPage(paragraphs: readonly Paragraph[]): PageLayout {
  const count = paragraphs.reduce((sum, { rows }) => sum + rows.length, 0);
  const doubleHeight = count * 2 <= LAST_ROW;
  const step = doubleHeight ? 2 : 1;
  const placed = paragraphs
    .map((paragraph) => {
      const height = paragraph.rows.length * step;
      return {
        rows: paragraph.rows,
        placement: paragraph.placement,
        height,
        top: wantedRow(height, paragraph.placement),
        order: wantedRow(step, paragraph.placement),
      };
    })
    .sort((a, b) => a.order - b.order);
  placed.reduceRight((below, each) => (each.top = Math.min(each.top, below - each.height)), LAST_ROW + 1);

  const rows: PageLayout['rows'][number][] = [];
  const triplets: number[] = [];
  let number = 1;
  for (const { top, placement, rows: composed } of placed) {
    number = Math.max(number, top);
    for (const row of composed) {
      if (number > LAST_ROW) break;
      const column = firstColumn(row, placement);
      rows.push({ number, codes: codesOf(row, column, doubleHeight) });
      if (row.cells.some(({ overlay }) => overlay)) triplets.push(triplet(ROW_ADDRESS + number, Mode.SetRow, 0));
      row.cells.forEach(
        ({ overlay }, at) => overlay && triplets.push(triplet(column + at, overlay.mode, overlay.data)),
      );
      number += step;
    }
  }
  return { rows, triplets, doubleHeight, rowsLost: count - rows.length };
}
