// The last repair: what is too much to show at once is shown in turn, within the time that it had.
import { shiftCue, type Line, type Run } from '../../model/cue.js';
import {
  add,
  earlier,
  fromMillis,
  later,
  MILLISECOND,
  SECOND,
  subtract,
  type Flicks,
  type Interval,
} from '../../model/time.js';
import { changed, touching, type Draft } from './draft.js';
import { withLines } from './lighten.js';

/** How far back from the ideal place a break is looked for, in text without spaces. */
const WINDOW = 200;

/** A longer cue that has to give way to others keeps this much of its time, or a quarter if that is less. */
const READING_TIME = SECOND;

const wholeMillis = (time: number): Flicks => fromMillis(Math.max(Math.floor(time / MILLISECOND), 1));

const runBytes = ({ text, ruby }: Run): number => Buffer.byteLength(text) + (ruby ? Buffer.byteLength(ruby) + 2 : 0);
const lineBytes = (line: Line): number => line.reduce((sum, run) => sum + runBytes(run), 1);

/** The first place at or after `from` where a new word begins; the text's length if there is none. */
function nextWordStart(text: string, from: number, words: Intl.Segmenter): number {
  for (let at = from; at < text.length; at += WINDOW) {
    const space = /\s+(?=\S)/.exec(text.slice(at, at + WINDOW + 1));
    if (space) return at + space.index + space[0].length;
    const base = Math.max(at - WINDOW, 0);
    // Scripts that are written without spaces need a dictionary; other words are never cut.
    for (const { index, segment } of words.segment(text.slice(base, at + 2 * WINDOW))) {
      const inside = base + index > at && base + index <= at + WINDOW;
      if (inside && /^[\p{sc=Han}\p{sc=Hira}\p{sc=Kana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Mymr}]/u.test(segment)) {
        return base + index;
      }
    }
  }
  return text.length;
}

/** A line as lines of about `limit` bytes, broken between words and never inside a run with ruby. */
function breakLine(line: Line, limit: number, words: Intl.Segmenter): Line[] {
  const bytes = lineBytes(line);
  if (bytes <= limit) return [line];
  const text = line.reduce((all, run) => all + run.text, '');
  const step = Math.ceil(text.length / Math.ceil(bytes / limit));
  const lines: Run[][] = [[]];
  let next = nextWordStart(text, step, words);
  let at = 0;
  for (const run of line) {
    const end = at + run.text.length;
    for (let from = at; from < end;) {
      if (from >= next) {
        lines.push([]);
        next = nextWordStart(text, from + step, words);
      }
      const to = run.ruby ? end : Math.min(next, end);
      lines.at(-1)?.push({ ...run, text: text.slice(from, to) });
      from = to;
    }
    at = end;
  }
  return lines;
}

function splitCue(draft: Draft, limit: number, words: Intl.Segmenter): Draft[] {
  const { cue } = draft;
  const total = cue.lines.reduce((sum, line) => sum + lineBytes(line), 0);
  const share = Math.ceil(total / Math.max(Math.ceil(total / limit), 2));
  const parts: { lines: Line[]; bytes: number }[] = [];
  for (const line of cue.lines.flatMap((each) => breakLine(each, share, words))) {
    const [part, bytes] = [parts.at(-1), lineBytes(line)];
    const isBlank = line.every(({ text }) => text.trim() === '');
    if (!part || (!isBlank && part.bytes + bytes / 2 > share)) parts.push({ lines: [line], bytes });
    else {
      part.lines.push(line);
      part.bytes += bytes;
    }
  }
  if (parts.length < 2 || cue.end - cue.start < parts.length * MILLISECOND) return [draft];
  const each = wholeMillis((cue.end - cue.start) / parts.length);
  const { id: _, ...unnamed } = cue;
  return parts.map(({ lines }, at) => {
    const start = add(cue.start, (at * each) as Flicks);
    const end = at === parts.length - 1 ? cue.end : add(start, each);
    return changed(draft, 'split', { ...withLines(at === 0 ? cue : unnamed, lines), start, end });
  });
}

/** Cues that overlap, one after another. None starts more than `maxShift` late. */
function takeTurns(group: readonly Draft[], groupEnd: Flicks, maxShift: Flicks): Draft[] {
  let free = -Infinity as Flicks;
  return group.map((draft, at) => {
    const { cue } = draft;
    const start = later(cue.start, free);
    const others = group.length - 1 - at;
    const [duration, slack] = [cue.end - cue.start, others === 0 ? Infinity : maxShift - (start - cue.start)];
    const share = Math.min(duration, (groupEnd - start) / (others + 1), slack / (others + 1));
    const kept = duration > READING_TIME ? Math.min(READING_TIME, duration / 4, slack / 2) : 0;
    const least = add(start, wholeMillis(Math.max(share, kept)));
    free = later(least, earlier(cue.end, group[at + 1]?.cue.start ?? cue.end));
    if (start === cue.start && free === cue.end) return draft;
    return changed(draft, 'split', { ...shiftCue(cue, subtract(start, cue.start)), end: free });
  });
}

/** Those of a group that need not take turns: all that are clear of trouble, up to the second cue that is not. */
function beforeTrouble(group: readonly Draft[], troubled: (cue: Interval) => boolean): Set<Draft> {
  const clear = new Set<Draft>();
  let met = 0;
  for (const draft of group) {
    if (!troubled(draft.cue)) clear.add(draft);
    else if (++met === 2) return clear;
  }
  return new Set();
}

/** Splits what shows in `spans`: cues that show together take turns, and a lone cue becomes parts of `limit` bytes at most. */
export function splitSamples(
  drafts: readonly Draft[],
  spans: readonly Interval[],
  limit: number,
  maxShift: Flicks,
): Draft[] {
  const words = new Intl.Segmenter('en', { granularity: 'word' });
  const troubled = touching(spans);
  const groups: { drafts: Draft[]; start: Flicks; end: Flicks }[] = [];
  for (const draft of drafts) {
    const { start, end } = draft.cue;
    const group = groups.at(-1);
    if (!group || start >= group.end) groups.push({ drafts: [draft], start, end });
    else {
      group.drafts.push(draft);
      group.end = later(group.end, end);
    }
  }
  const result = groups.flatMap((group) => {
    if (!troubled(group)) return group.drafts;
    if (group.drafts.length === 1) return group.drafts.flatMap((draft) => splitCue(draft, limit, words));
    const spared = beforeTrouble(group.drafts, troubled);
    const rest = group.drafts.filter((draft) => !spared.has(draft));
    return [...takeTurns(rest, group.end, maxShift), ...spared];
  });
  return result.sort((a, b) => a.cue.start - b.cue.start || a.origin - b.origin);
}
