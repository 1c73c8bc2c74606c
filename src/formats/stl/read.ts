import type { Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { Midnight } from '../../model/midnight.js';
import type { Flicks, Interval } from '../../model/time.js';
import { fromTimecode, nominalRate, parseFrameRate, type FrameRate, type Timecode } from '../../model/timecode.js';
import type { NativeDocument, Subtitles } from '../../model/track.js';
import type { ReadContext } from '../format.js';
import type { TextRow } from '../grid/cells.js';
import { blockOf, spanOf, type Block as PlacedRows } from '../grid/place-rows.js';
import { PAGE_GRID } from '../teletext/packets.js';
import { BLOCK_BYTES, holdsText, readBlocks, type Block } from './blocks.js';
import { isVisualHebrew, sampleOf, warnOfOtherTable, withDollars } from './doubts.js';
import { HEADER_BYTES, languageOf, readHeader, startsHeader, type StlHeader } from './header.js';
import { programmeStartOf } from './programme-start.js';
import { characterTable, rowsOf, tokensOf, UNDEFINED_CHARACTER } from './text-field.js';

interface StlDocument extends NativeDocument {
  readonly format: 'stl';
  readonly header: StlHeader;
}

const ALIGNMENTS = [undefined, 'left', 'center', 'right'] as const;
const Cumulative = { First: 1, Middle: 2, Last: 3 } as const;

/** Reads EBU Tech 3264. */
export function readStl(data: Uint8Array, context: ReadContext): Subtitles {
  const { diagnostics } = context;
  if (!startsHeader(data)) {
    throw diagnostics.error(
      'stl-invalid',
      'the file does not begin as EBU STL does, with a code page and a disk format such as STL25.01',
      { offset: 0 },
    );
  }
  if (data.length < HEADER_BYTES) {
    throw diagnostics.error('truncated', `the file ends inside its header of ${HEADER_BYTES} bytes`, {
      offset: data.length,
    });
  }
  const header = readHeader(data);
  const frameRate = context.frameRate ?? frameRateOf(header, diagnostics);
  const cut = checkLength(data, header, diagnostics);
  if (header.TCS === '0') {
    diagnostics.warn(
      'stl-timecodes-unfit',
      'the header says that the time codes are not intended for use; check the timing',
      { offset: 255 },
    );
  }
  const { cues, lost } = readCues(data, header, frameRate, context);
  const native: StlDocument = { format: 'stl', header };
  return {
    format: 'stl',
    cues,
    lostCues: lost + cut,
    language: languageOf(header),
    programmeStart: context.programmeStartGiven ? undefined : programmeStartOf(header, cues, frameRate, diagnostics),
    frameRate,
    dropFrame: false,
    native,
  };
}

/** The standard has only STL25.01 and STL30.01, but editors write other rates in the same way. */
function frameRateOf({ DFC }: StlHeader, diagnostics: Diagnostics): FrameRate {
  const digits = DFC.slice(3, 5);
  const rate = parseFrameRate({ '23': '23.976', '29': '29.97', '59': '59.94' }[digits] ?? digits);
  if (['24', '30', '60'].includes(digits)) {
    const message = `${DFC} was read at exactly ${digits} frames a second; for non-drop time code at ${digits}000/1001, which runs 3.6 s an hour slower, set frameRate (--frame-rate)`;
    diagnostics.warn('frame-rate-assumed', message, { offset: 3 });
  }
  if (rate) return rate;
  throw diagnostics.error('stl-invalid', `the disk format ${DFC} names no frame rate; set frameRate (--frame-rate)`, {
    offset: 3,
  });
}

/** Warns of a file that is cut short, and returns how many subtitles that is known to have cost. */
function checkLength(data: Uint8Array, { TNB }: StlHeader, diagnostics: Diagnostics): number {
  const blocks = Math.floor((data.length - HEADER_BYTES) / BLOCK_BYTES);
  const offset = HEADER_BYTES + blocks * BLOCK_BYTES;
  // A few stray bytes, such as a line end or DOS's end-of-file mark, are not a block.
  if (data.length - offset > 2) {
    diagnostics.warn(
      'stl-truncated',
      `the file ends ${data.length - offset} bytes into a subtitle block, which is left out`,
      { offset },
    );
    return 1;
  }
  if (Number(TNB) > blocks) {
    diagnostics.warn(
      'stl-truncated',
      `the header counts ${Number(TNB)} subtitle blocks and the file has ${blocks}; it may be cut short`,
      { offset },
    );
  }
  return 0;
}

function readCues(
  data: Uint8Array,
  header: StlHeader,
  rate: FrameRate,
  context: ReadContext,
): { cues: Cue[]; lost: number } {
  const { diagnostics } = context;
  const table = characterTable(header, context);
  const blocks = [...readBlocks(data, diagnostics)].filter((block) => !block.comment && holdsText(block));
  const sample = sampleOf(blocks);
  const visual = isVisualHebrew(sample, table);
  if (visual) diagnostics.warn('stl-text-mended', 'the Hebrew is stored from left to right; it was turned around');
  else if (context.encoding === undefined) warnOfOtherTable(sample, table, diagnostics);
  const timesOf = clock(rate, diagnostics);
  const cues: Cue[] = [];
  let lost = 0;
  let setStart = 0;
  for (const block of blocks) {
    const { number, offset, timeIn, timeOut, cumulative } = block;
    const written = [...tokensOf(block.text, table)];
    const tokens = table.marksFirst ? withDollars(written) : written;
    if (tokens !== written) diagnostics.once('stl-text-mended', 'the sign ¤ beside a number was read as $', { offset });
    const rows = rowsOf(tokens, isTeletext(header), visual);
    if ([timeIn, timeOut].some(({ hours, minutes, seconds }) => hours > 99 || minutes > 59 || seconds > 59)) {
      diagnostics.warn('stl-timecode-invalid', `subtitle ${number} has a time code that cannot be; dropped`, {
        offset,
      });
      lost++;
      continue;
    }
    if (tokens.includes(UNDEFINED_CHARACTER)) {
      diagnostics.warn(
        'stl-character-undefined',
        `subtitle ${number} has a byte that its character table lacks, shown as U+FFFD; if the table is wrong, set encoding`,
        { offset },
      );
    }
    const { start, end } = timesOf(block);
    if (cumulative === Cumulative.Last) endTogether(cues, setStart, end);
    else if (cumulative === Cumulative.First) setStart = cues.length;
    cues.push({ start, end, ...(rows.length === 0 ? { lines: [] } : place(rows, block, header)) });
    if (cumulative !== Cumulative.First && cumulative !== Cumulative.Middle) setStart = cues.length;
  }
  return { cues, lost };
}

/** A part of a cumulative set that has no time code out of its own stays until the set is cleared. */
function endTogether(cues: Cue[], from: number, end: Flicks): void {
  for (const [index, cue] of cues.slice(from).entries()) if (cue.end <= cue.start) cues[from + index] = { ...cue, end };
}

/** Reads time codes in file order, counting on where they pass midnight. */
function clock(rate: FrameRate, diagnostics: Diagnostics): (block: Block) => Interval {
  const midnight = new Midnight();
  return ({ timeIn, timeOut, offset }) => {
    if (Math.max(timeIn.frames, timeOut.frames) >= nominalRate(rate)) {
      const message = `frame numbers reach past the ${nominalRate(rate)} of a second; if the rate is wrong, set frameRate (--frame-rate)`;
      diagnostics.once('timecode-frames', message, { offset });
    }
    midnight.note(timeIn);
    const timeOf = (code: Timecode): Flicks => fromTimecode({ ...code, hours: midnight.hoursOf(code.hours) }, rate);
    return { start: timeOf(timeIn), end: timeOf(timeOut) };
  };
}

const isTeletext = ({ DSC }: StlHeader): boolean => DSC === '1' || DSC === '2';

/** Teletext counts rows from 1 to 23, and open subtitles from 0 to the header's Maximum Number of Rows. */
function place(rows: readonly TextRow[], { verticalPosition, justification }: Block, header: StlHeader): PlacedRows {
  const declared = Number(header.MNR);
  const scale = PAGE_GRID.rows / (1 + (declared >= verticalPosition && declared > 3 ? declared : PAGE_GRID.rows));
  const top = isTeletext(header) ? Math.max(0, verticalPosition - 1) : Math.round(verticalPosition * scale);
  const placed = rows.map((row) => ({ ...row, row: row.row + top }));
  // Code 0 leaves the text where its leading spaces put it. Without any, it is meant to be centred.
  const align = ALIGNMENTS[justification] ?? (rows.every(({ column }) => column <= 4) ? 'center' : undefined);
  return blockOf(placed, PAGE_GRID, align ? { align, from: 0, to: PAGE_GRID.columns } : spanOf(rows, PAGE_GRID));
}
