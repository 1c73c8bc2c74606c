import type { Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Subtitles } from '../../model/track.js';
import { excerpt } from '../../model/wording.js';
import type { ReadContext } from '../format.js';
import { refuseTooManyCues } from '../text/limits.js';
import { LineCursor, unifyLineEnds } from '../text/lines.js';
import { trimBlanks } from '../text/runs.js';
import { parseSrtText } from './markup.js';
import { COLON, looksLikeTiming, parseTiming, type Timing } from './timing.js';

interface TextLine {
  readonly text: string;
  readonly number: number;
  readonly afterBlank: boolean;
}

/** A line of times and everything up to the next one. The text before the first cue is a block without a heading. */
interface Block {
  readonly heading?: TextLine;
  readonly timing?: Timing;
  readonly counted: boolean;
  readonly counter?: number;
  readonly body: TextLine[];
}

const COUNTER = /^\s*#?\d+\.?\s*$/;
/* eslint-disable no-control-regex -- these are the characters to find */
const CONTROLS = /[\0-\x08\x0b\x0c\x0e-\x1f]/g;
const JOINT = /[\x1a\ufeff]\ufeff?\d+[ \t]*$/;
/* eslint-enable no-control-regex */
const MARKS = /[\ufeff\u200b\u200e\u200f\u202a-\u202e]/g;
const INVISIBLES = new RegExp(`${CONTROLS.source}|${MARKS.source}`);
/** Times without seconds' fractions or hours, as in `10:30 -> 11:45`, may be words. */
const TIME_OF_DAY = /^\d\d?:\d\d[^\d:,.]/;

/** SRT has no standard, and counters and blank lines cannot be trusted: only lines of times divide it into cues. */
export function readSrt(text: string, { diagnostics }: ReadContext): Subtitles {
  refuseTooManyCues(text, /\d[ \t]{0,9}(?:[-–—]{1,3} ?(?:>|&gt;)|→)/g);
  const cues: Cue[] = [];
  let lostCues = 0;
  const lose = (line: TextLine, why: string): void => {
    lostCues++;
    diagnostics.warn('cue-unreadable', `${why}; dropped`, { line: line.number });
  };

  for (const { heading, timing, body } of blocksOf(text, diagnostics)) {
    // A number after a blank line begins a cue whose times are missing, unless it is the first thing in this one.
    const orphans = body.filter((line, index) => line.afterBlank && COUNTER.test(line.text) && (index > 0 || !heading));
    const own = orphans[0] ? body.slice(0, body.indexOf(orphans[0])) : body;
    if (heading && timing) cues.push(toCue(heading, timing, own, diagnostics));
    else if (heading) lose(heading, `the times ${excerpt(heading.text)} cannot be read`);
    else warnOfSkipped(own[0], 'before the first cue', diagnostics);
    for (const orphan of orphans) lose(orphan, `cue ${excerpt(orphan.text)} has no times`);
  }
  return { format: 'srt', cues, lostCues };
}

function* blocksOf(text: string, diagnostics: Diagnostics): Generator<Block> {
  let block: Block = { counted: true, body: [] };
  for (const line of linesOf(text, diagnostics)) {
    const hasColon = COLON.test(line.text);
    const timing = hasColon ? parseTiming(line.text) : undefined;
    if (timing ? isSpoken(line, block) : !(hasColon && looksLikeTiming(line.text))) {
      block.body.push(line);
      continue;
    }
    const counter = numberIn(block.body.at(-1));
    const counted = takeCounter(block, line, diagnostics);
    yield block;
    block = { heading: line, timing, counted, counter, body: [] };
  }
  yield block;
}

/** Whether a line that reads as times of day stands within a cue, in a file whose own times are longer. */
const isSpoken = (line: TextLine, { heading, body }: Block): boolean =>
  TIME_OF_DAY.test(line.text) &&
  heading !== undefined &&
  !TIME_OF_DAY.test(heading.text) &&
  !line.afterBlank &&
  numberIn(body.at(-1)) === undefined;

const numberIn = (line: TextLine | undefined): number | undefined =>
  line && COUNTER.test(line.text) ? parseInt(line.text.replace('#', ''), 10) : undefined;

/** The lines that hold something, trimmed. */
function* linesOf(text: string, diagnostics: Diagnostics): Generator<TextLine> {
  const cursor = new LineCursor(unifyLineEnds(text));
  const hasInvisibles = INVISIBLES.test(text);
  let afterBlank = true;
  for (let raw = cursor.take(); raw !== undefined; raw = cursor.take()) {
    const { number } = cursor;
    for (const part of hasInvisibles ? visibleLines(raw, number, diagnostics) : [raw]) {
      const blank = part.trim() === '';
      if (!blank) yield { text: trimBlanks(part), number, afterBlank };
      afterBlank = blank;
    }
  }
}

/** Where two files were joined, the first's Ctrl-Z or the second's byte-order mark stands before a counter. */
function visibleLines(raw: string, line: number, diagnostics: Diagnostics): string[] {
  const joint = raw.search(JOINT);
  return (joint === -1 ? [raw] : [raw.slice(0, joint), '', raw.slice(joint + 1)]).map((part) => {
    const printable = part.replace(CONTROLS, '');
    if (printable !== part) diagnostics.once('control-characters-dropped', 'control characters were dropped', { line });
    // Editors for right-to-left languages put direction marks on every line, times and counters included.
    const bare = printable.replace(MARKS, '').trim();
    return bare === '' || COUNTER.test(bare) || looksLikeTiming(bare) ? bare : printable.replaceAll('\ufeff', '');
  });
}

/** Removes the next cue's counter from the end of `block`, and says whether there was one. */
function takeCounter({ body, counted, counter, heading }: Block, next: TextLine, diagnostics: Diagnostics): boolean {
  const last = body.at(-1);
  if (!last) return false;
  const standsApart = last.afterBlank && !next.afterBlank;
  if (COUNTER.test(last.text)) {
    // With no blank line to tell by, a number is a counter only in a file that has counters.
    const isCounter = standsApart || !heading || (counted && (last.afterBlank || !next.afterBlank));
    if (isCounter) body.pop();
    if (isCounter && heading && !last.afterBlank && ![1, (counter ?? 0) + 1].includes(numberIn(last) ?? 0)) {
      const message = `${excerpt(last.text)} was taken for a counter, though it is out of sequence; if it is text, put an empty line after it`;
      diagnostics.warn('srt-counter-doubtful', message, { line: last.number });
    }
    return isCounter;
  }
  if (standsApart && body.length > 1 && counted && heading) {
    body.pop();
    warnOfSkipped(last, 'in the place of a counter', diagnostics);
    return true;
  }
  if (counted && heading && !next.afterBlank && /\d$/.test(last.text)) {
    const message = `${excerpt(last.text)} may end in the next cue's counter, as where two files were joined; it was kept`;
    diagnostics.warn('srt-counter-in-text', message, { line: last.number });
  }
  return false;
}

function warnOfSkipped(line: TextLine | undefined, where: string, diagnostics: Diagnostics): void {
  if (line) diagnostics.warn('text-skipped', `text ${where} was skipped: ${excerpt(line.text)}`, { line: line.number });
}

function toCue(heading: TextLine, timing: Timing, body: readonly TextLine[], diagnostics: Diagnostics): Cue {
  const line = heading.number;
  const { start, end, rest, doubt } = timing;
  const texts = body.map(({ text }) => text);
  if (doubt !== undefined) diagnostics.once('srt-time-irregular', doubt, { line });
  if (rest !== undefined && /^(?:[XY][12]|align|line|position|size|vertical|region) ?:/i.test(rest)) {
    diagnostics.once('srt-markup-dropped', 'the position after the times was dropped', { line });
  } else if (rest !== undefined) {
    diagnostics.warn('srt-text-after-times', `${excerpt(rest)} follows the times and was kept as text`, { line });
    texts.unshift(rest);
  }
  // In a double-spaced file a blank line follows the times too, and means nothing.
  const detached = body[0]?.afterBlank ? undefined : body.find(({ afterBlank }) => afterBlank);
  if (detached) {
    const message = `${excerpt(detached.text)} follows a blank line and was kept as part of the cue before it`;
    diagnostics.warn('srt-blank-line-in-cue', message, { line: detached.number });
  }
  const { lines, placement } = parseSrtText(texts, line, diagnostics);
  return placement ? { start, end, lines, placement, sourceLine: line } : { start, end, lines, sourceLine: line };
}
