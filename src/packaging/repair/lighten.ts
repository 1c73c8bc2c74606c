// The repairs that save bytes and move nothing.
import { lineText, type Cue, type Line, type Run } from '../../model/cue.js';
import { later, type Interval } from '../../model/time.js';
import { changed, touching, type Draft } from './draft.js';

/** A cue with other lines. The WebVTT that it was written as no longer describes it. */
export function withLines({ webvtt: _, ...cue }: Cue, lines: readonly Line[]): Cue {
  return { ...cue, lines };
}

/** Without the white space at its end, which does not show. */
function trimLine(line: Line): Line {
  const last = line.findLastIndex((run) => /\S/.test(run.text + (run.ruby ?? '')));
  const run = line[last];
  if (!run) return line.length === 0 ? line : [];
  const text = run.text.trimEnd();
  return last === line.length - 1 && text === run.text ? line : [...line.slice(0, last), { ...run, text }];
}

function trim(draft: Draft): Draft {
  const { lines } = draft.cue;
  const trimmed = lines.map(trimLine);
  const shows = (line: Line): boolean => lineText(line) !== '';
  const kept = trimmed.slice(Math.max(trimmed.findIndex(shows), 0), trimmed.findLastIndex(shows) + 1);
  const same = kept.length === 0 || (kept.length === lines.length && kept.every((line, at) => line === lines[at]));
  return same ? draft : changed(draft, 'trim', withLines(draft.cue, kept));
}

const lookOf = ({ lines, placement }: Cue): string => JSON.stringify([lines, placement]);

/** Trims the cues in `spans`, and makes one cue of equal ones that follow each other without a gap. */
export function dropRedundancy(drafts: readonly Draft[], spans: readonly Interval[]): Draft[] {
  const troubled = touching(spans);
  const result: Draft[] = [];
  let absorbed: number[] = [];
  for (const each of drafts) {
    const inTrouble = troubled(each.cue);
    const draft = inTrouble ? trim(each) : each;
    const last = result.at(-1);
    if (inTrouble && last && last.cue.end === draft.cue.start && lookOf(last.cue) === lookOf(draft.cue)) {
      absorbed.push(draft.origin);
      const cue = { ...last.cue, end: later(last.cue.end, draft.cue.end) };
      result[result.length - 1] = { ...changed(last, 'merge', cue), absorbed };
    } else {
      result.push(draft);
      absorbed = [];
    }
  }
  return result;
}

/** Ruby is words, and stays. So does what takes no room in a tx3g sample. */
function unstyled(run: Run): Run {
  const { bold, italic, underline, blink, color, fontFamily, fontScale, link, karaoke, ...rest } = run;
  const styled = [bold, italic, underline, blink, color, fontFamily, fontScale, link, karaoke].some(
    (value) => value !== undefined && value !== false,
  );
  return styled ? rest : run;
}

/** Takes the styling from the cues in `spans`. Their placement stays, as it may keep them off other text. */
export function dropStyling(drafts: readonly Draft[], spans: readonly Interval[]): Draft[] {
  const troubled = touching(spans);
  return drafts.map((draft) => {
    const { cue } = draft;
    if (!troubled(cue) || cue.lines.every((line) => line.every((run) => unstyled(run) === run))) return draft;
    const lines = cue.lines.map((line) => line.map(unstyled));
    return changed(draft, 'drop-styling', withLines(cue, lines));
  });
}
