import { lineOf, textRow, type Cell, type TextRow } from '../grid/cells.js';
import { blocksOf, type Block } from '../grid/place-rows.js';
import { Attribute, RowAttributes } from './attributes.js';
import { characterSet, DIACRITICS, FIRST_CODE, LATIN_G0, type CharacterSet } from './character-sets.js';
import { COLUMNS, LAST_ROW, Mode, PAGE_GRID, ROW_ADDRESS } from './packets.js';
import { turnAround } from './visual-order.js';

/** A page as a decoder stores it. */
export interface PageMemory {
  /** By row number; a byte that failed its parity check is `undefined`. */
  readonly rows: Map<number, readonly (number | undefined)[]>;
  /** The triplets of each packet 26, by its designation code. */
  readonly enhancements: (readonly number[] | undefined)[];
  first: number;
  second: number;
  /** On subtitle and newsflash pages, only what is in a box is shown. */
  boxedOnly: boolean;
}

const REPLACEMENT = '\ufffd';

function overlayCharacter(mode: number, data: number, set: CharacterSet): string | undefined {
  const at = data - FIRST_CODE;
  if (mode === Mode.G2) return set.g2[at];
  if (mode === Mode.G0 && data === 0x2a) return '@';
  const base = (set.script === 'latin' ? LATIN_G0 : set.g0)[at];
  if (mode === Mode.G0 || mode === Mode.PlainG0) return base;
  return mode > Mode.G0 && base !== undefined ? (base + DIACRITICS.charAt(mode - Mode.G0)).normalize('NFC') : undefined;
}

/** The characters that packet 26 places (EN 300 706, 12.3), by `row * COLUMNS + column`. */
function overlaysOf(page: PageMemory, set: CharacterSet): Map<number, string> {
  const overlays = new Map<number, string>();
  let row = 0;
  for (const triplet of page.enhancements.flatMap((triplets) => triplets ?? [])) {
    const [address, mode, data] = [triplet & 0x3f, (triplet >> 6) & 0x1f, triplet >> 11];
    if (address < ROW_ADDRESS) {
      const char = overlayCharacter(mode, data, set);
      if (char !== undefined) overlays.set(row * COLUMNS + address, char);
    } else if (mode === Mode.End) break;
    else if (mode === Mode.SetRow || mode === Mode.RowColour) row = address - ROW_ADDRESS || 24;
    else if (mode === Mode.HeaderRow) row = 0;
  }
  return overlays;
}

/** What a viewer sees of a page. `onDamage` is called for each visible character that was lost. */
export function renderPage(page: PageMemory, onDamage: () => void): Block[] {
  if (page.rows.size === 0) return [];
  const sets = [characterSet(page.first), characterSet(page.second)] as const;
  const overlays = overlaysOf(page, sets[0]);
  const rows: TextRow[] = [];
  for (let number = 1; number <= LAST_ROW; number++) {
    const codes = page.rows.get(number);
    if (!codes) continue;
    const attributes = new RowAttributes();
    let [boxed, second, mosaic, concealed] = [false, false, false, false];
    const cells = codes.map((code, column): Cell => {
      const isAttribute = code !== undefined && code < FIRST_CODE;
      if (isAttribute) {
        attributes.apply(code);
        if (code === Attribute.StartBox || code === Attribute.EndBox) boxed = code === Attribute.StartBox;
        else if (code === Attribute.Escape) second = !second;
        else if (code === Attribute.Conceal) concealed = true;
        else if ((code & 0x0f) < 8) [mosaic, concealed] = [code >= 0x10, false];
      }
      const { style } = attributes;
      if (concealed || (page.boxedOnly && !boxed)) return { char: ' ', style };
      const overlay = overlays.get(number * COLUMNS + column);
      if (overlay !== undefined) return { char: overlay, style };
      if (code === undefined) onDamage();
      // In mosaic mode only the capitals' columns are still letters.
      else if (isAttribute || (mosaic && code & 0x20)) return { char: ' ', style };
      return { char: code === undefined ? REPLACEMENT : sets[second ? 1 : 0].g0.charAt(code - FIRST_CODE), style };
    });
    const row = textRow(cells, number - 1, attributes.doubleHeight ? 2 : 1);
    if (!row) continue;
    rows.push(sets[0].script === 'hebrew' ? { ...row, line: lineOf(turnAround(cells)) } : row);
    // The lower half of double-height text hides the next row, which some inserters fill with a copy.
    if (attributes.doubleHeight) number++;
  }
  return blocksOf(rows, PAGE_GRID);
}
