import type { Diagnostics } from '../../model/diagnostics.js';
import type { Interval } from '../../model/time.js';
import { excerpt } from '../../model/wording.js';
import { lineAt, LineCursor, unifyLineEnds } from '../text/lines.js';
import { trimBlanks } from '../text/runs.js';
import { parseTimestamp, TIMESTAMP } from './timestamp.js';

export interface CueBlock extends Interval {
  readonly kind: 'cue';
  readonly line: number;
  readonly id: string;
  readonly settings: string;
  readonly payload: string;
}

export interface TextBlock {
  /** `bad-cue` has an arrow but no readable times; `stray` is anything else that the parsing rules discard. */
  readonly kind: 'header' | 'style' | 'region' | 'note' | 'bad-cue' | 'stray';
  readonly line: number;
  readonly text: string;
}

export type Block = CueBlock | TextBlock;

const SIGNATURE = /^WEBVTT(?:[ \t]|$)/;
const TIMINGS = new RegExp(String.raw`^[ \t\f]*(${TIMESTAMP})[ \t\f]*-->[ \t\f]*(${TIMESTAMP})(.*)$`, 's');

/**
 * The blocks of a file, by "collect a WebVTT block" (WebVTT, 6.1). Three slips that would make a browser refuse the
 * file or show stray words are mended with a warning: a late or lower-case signature, a separating line that holds
 * blanks, and a second file joined to the first.
 */
export function* blocksOf(file: string, diagnostics: Diagnostics): Generator<Block> {
  const text = unifyLineEnds(file);
  if (text.includes('\0')) {
    const line = lineAt(text, text.indexOf('\0'));
    diagnostics.warn('control-characters-dropped', 'NUL characters were replaced with U+FFFD', { line });
  }
  const cursor = new LineCursor(withEmptySeparators(text, diagnostics).replaceAll('\0', '\ufffd'));
  let header: Pick<TextBlock, 'line' | 'text'> | undefined = takeSignature(cursor, diagnostics);
  while (header ?? cursor.peek() !== undefined) {
    if (header) {
      yield { kind: 'header', line: header.line, text: [header.text, ...takeBody(cursor).lines].join('\n') };
      header = undefined;
      continue;
    }
    const first = cursor.take() ?? '';
    const line = cursor.number;
    if (first === '') continue;
    const timed = first.includes('-->') || cursor.peek()?.includes('-->');
    if (!timed && SIGNATURE.test(withoutJoint(first))) {
      header = { line, text: withoutJoint(first) };
      continue;
    }
    const timings = timed && !first.includes('-->') ? (cursor.take() ?? '') : first;
    const timingsLine = cursor.number;
    const { lines, signature } = takeBody(cursor);
    if (timed && cursor.peek()?.includes('-->'))
      warnOfSwallowedId(first !== timings, lines, cursor.number, diagnostics);
    if (timed) yield cueBlock(timingsLine === line ? '' : first, timings, lines.join('\n'), timingsLine);
    else yield { kind: kindOf(first), line, text: [first, ...lines].join('\n') };
    if (signature !== undefined) header = { line: cursor.number, text: signature };
  }
}

// eslint-disable-next-line no-control-regex -- a file may end in Ctrl-Z, and the next begin with a byte-order mark
const withoutJoint = (line: string): string => line.replace(/^[\x1a\ufeff]+/, '');

/** Lines up to an empty one, one with an arrow, or the signature of a file joined on without an empty line. */
function takeBody(cursor: LineCursor): { lines: string[]; signature?: string } {
  const lines: string[] = [];
  for (let line = cursor.peek(); line && !line.includes('-->'); line = cursor.peek()) {
    cursor.take();
    // eslint-disable-next-line no-control-regex -- as in withoutJoint
    const joint = line.includes('WEBVTT') ? /\x1a?\ufeffWEBVTT.*|(?<![ \tA-Z])\x1a?WEBVTT[ \t]*$/.exec(line) : null;
    if (joint && (joint.index > 0 || lines.length > 0)) {
      if (joint.index > 0) lines.push(line.slice(0, joint.index));
      return { lines, signature: withoutJoint(joint[0]) };
    }
    lines.push(line);
  }
  return { lines };
}

function takeSignature(cursor: LineCursor, diagnostics: Diagnostics): Pick<TextBlock, 'line' | 'text'> {
  for (let line = cursor.take(); line !== undefined; line = cursor.take()) {
    const place = { line: cursor.number };
    const text = line.trimStart().replace(/^webvtt/i, 'WEBVTT');
    if (SIGNATURE.test(text)) {
      if (place.line > 1 || text !== line.replace(/^\ufeff/, '')) {
        const message = 'the file does not begin with exactly WEBVTT, so a browser would refuse it; it was read anyway';
        diagnostics.warn('webvtt-mended', message, place);
      }
      return { ...place, text };
    }
    if (text.startsWith('WEBVTT') || text.includes('-->')) {
      const message = `a WebVTT file begins with WEBVTT and then a space or a line end, not with ${excerpt(line)}`;
      throw diagnostics.error('webvtt-signature-invalid', message, place);
    }
    if (text !== '') diagnostics.warn('text-skipped', `text before WEBVTT was skipped: ${excerpt(text)}`, place);
  }
  throw diagnostics.error('webvtt-signature-invalid', 'the file has no WEBVTT line', { line: 1 });
}

/** A line of blanks ends no block, so the next cue's identifier or a whole NOTE would be shown as cue text. */
function withEmptySeparators(text: string, diagnostics: Diagnostics): string {
  const blanks = /(?<=[^\n]\n)[ \t]+(?=\n(?:(?:[^\n]+\n)?[ \t]*\d[\d:.]{8,}[ \t]*-->|(?:NOTE|STYLE|REGION|WEBVTT)\s))/g;
  const first = /\n[ \t]+\n/.test(text) ? text.search(blanks) : -1;
  if (first === -1) return text;
  const message = 'lines of blanks between blocks were read as empty lines';
  diagnostics.warn('webvtt-mended', message, { line: lineAt(text, first) });
  return text.replace(blanks, '');
}

/** With no empty line between two cues, the rules show the second one's identifier as the first one's last line. */
function warnOfSwallowedId(hasId: boolean, lines: readonly string[], line: number, diagnostics: Diagnostics): void {
  const last = lines.at(-1);
  if (last === undefined || !(hasId || /^\d+\s*$/.test(last))) return;
  const message = `${excerpt(last)} is shown as text, as in a browser; if it is the next cue's identifier, put an empty line before it`;
  diagnostics.warn('webvtt-text-doubtful', message, { line });
}

function kindOf(first: string): TextBlock['kind'] {
  if (/^STYLE[ \t\f]*$/.test(first)) return 'style';
  if (/^REGION[ \t\f]*$/.test(first)) return 'region';
  return /^NOTE(?:[ \t]|$)/.test(first) ? 'note' : 'stray';
}

function cueBlock(id: string, timings: string, payload: string, line: number): Block {
  const [, from = '', to = '', settings = ''] = TIMINGS.exec(timings) ?? [];
  const [start, end] = [parseTimestamp(from), parseTimestamp(to)];
  if (start === undefined || end === undefined) return { kind: 'bad-cue', line, text: timings };
  return { kind: 'cue', line, id, start, end, settings: trimBlanks(settings), payload };
}
