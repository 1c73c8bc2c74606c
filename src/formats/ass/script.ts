import type { Diagnostics } from '../../model/diagnostics.js';
import { excerpt } from '../../model/wording.js';
import { LineCursor, unifyLineEnds } from '../text/lines.js';

/** A `Style:` or `Dialogue:` line, whose fields go by the lower-case names of the `Format:` line before it. */
export interface Row {
  readonly line: number;
  field(name: string): string | undefined;
}

export interface Script {
  /** `[Script Info]`, by lower-case key. */
  readonly info: Map<string, string>;
  readonly styles: Row[];
  readonly events: Row[];
  /** Version 4 without the plus, which numbers alignments in its own way. */
  ssa: boolean;
}

type Columns = ReadonlyMap<string, number>;

const columnsOf = (format: string): Columns =>
  new Map(format.split(',').map((name, index) => [name.trim().toLowerCase().replace('actor', 'name'), index]));

const EVENT_COLUMNS = columnsOf('Layer,Start,End,Style,Name,MarginL,MarginR,MarginV,Effect,Text');
const ASS_STYLE_COLUMNS = columnsOf(
  'Name,Fontname,Fontsize,PrimaryColour,SecondaryColour,OutlineColour,BackColour,Bold,Italic,Underline,StrikeOut,' +
    'ScaleX,ScaleY,Spacing,Angle,BorderStyle,Outline,Shadow,Alignment,MarginL,MarginR,MarginV,Encoding',
);
const SSA_STYLE_COLUMNS = columnsOf(
  'Name,Fontname,Fontsize,PrimaryColour,SecondaryColour,TertiaryColour,BackColour,Bold,Italic,' +
    'BorderStyle,Outline,Shadow,Alignment,MarginL,MarginR,MarginV,AlphaLevel,Encoding',
);

const emptyScript = (): Script => ({ info: new Map(), styles: [], events: [], ssa: false });

/** The scripts in a file: more than one where files were joined, each with its own styles and resolution. */
export function* scriptsOf(text: string, diagnostics: Diagnostics): Generator<Script> {
  const cursor = new LineCursor(unifyLineEnds(text));
  let script = emptyScript();
  let section = '';
  let eventColumns = EVENT_COLUMNS;
  let styleColumns: Columns | undefined;
  for (let raw = cursor.take(); raw !== undefined; raw = cursor.take()) {
    const line = cursor.number;
    // eslint-disable-next-line no-control-regex -- a file may end in Ctrl-Z with no line end before the next begins
    const joint = raw.search(/\x1a?\ufeff?\[Script Info\][ \t]*$/i);
    const own = joint === -1 ? raw : raw.slice(0, joint);
    if (own.includes('\0')) diagnostics.once('control-characters-dropped', 'NUL characters were dropped', { line });
    const content = own.replaceAll('\0', '').trimStart();
    const heading = /^\[([\w+ ]+)\]\s*$/.exec(content)?.[1]?.trim().toLowerCase();
    const colon = content.indexOf(':');
    const key = content.slice(0, Math.max(0, colon)).trim().toLowerCase();
    const value = content.slice(colon + 1);

    if (heading !== undefined) {
      section = heading;
      if (section.endsWith('styles')) script.ssa = section === 'v4 styles';
      if (section === 'fonts' || section === 'graphics') {
        diagnostics.once('ass-feature-dropped', `attached ${section} were dropped`, { line });
      }
    } else if (key === 'dialogue') {
      script.events.push(toRow(value, eventColumns, line));
    } else if (key === 'style') {
      script.styles.push(toRow(value, styleColumns ?? (script.ssa ? SSA_STYLE_COLUMNS : ASS_STYLE_COLUMNS), line));
    } else if (key === 'format') {
      const columns = columnsOf(value);
      if (section === 'events' || columns.has('start')) eventColumns = columns;
      else styleColumns = columns;
    } else if (section === 'script info') {
      script.info.set(key, value.trim());
    } else if ((section === 'events' || section === '') && key !== 'comment' && /^(?!;|!:)\S/.test(content)) {
      diagnostics.warn('text-skipped', `a line that is no dialogue was skipped: ${excerpt(content)}`, { line });
    }

    if (joint !== -1) {
      yield script;
      [script, section, eventColumns, styleColumns] = [emptyScript(), 'script info', EVENT_COLUMNS, undefined];
    }
  }
  yield script;
}

/** Text is the last field, and takes the rest of the line with its commas. */
function toRow(value: string, columns: Columns, line: number): Row {
  return {
    line,
    field(name) {
      const column = columns.get(name);
      if (column === undefined) return undefined;
      let start = 0;
      for (let index = 0; index < column; index++) {
        start = value.indexOf(',', start) + 1;
        if (start === 0) return undefined;
      }
      if (name === 'text') return value.slice(start);
      const end = value.indexOf(',', start);
      return value.slice(start, end === -1 ? undefined : end).trim();
    },
  };
}
