import type { Cue, Line, Run } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { formatClock } from '../../model/time.js';
import type { TextTrack } from '../../model/track.js';
import { colorDigits } from '../text/color.js';
import { nearestKey } from '../text/keypad.js';
import { nestTags, type Tag } from '../text/tags.js';
import { MARKUP } from './markup.js';
import { looksLikeTiming } from './timing.js';

const WORD_JOINER = '\u2060';

const UNSAYABLE: readonly (readonly [keyof Run, string])[] = [
  ['background', 'background colours'],
  ['fontScale', 'text sizes'],
  ['blink', 'blinking'],
  ['voice', 'voices'],
  ['language', 'changes of language'],
  ['link', 'links'],
  ['karaoke', 'karaoke times'],
];

const hasText = (line: string): boolean => /\S/.test(line);

/** SRT in UTF-8 with LF line ends. */
export function writeSrt(track: TextTrack, diagnostics: Diagnostics): string {
  const blocks: string[] = [];
  for (const cue of track.cues) {
    const text = cueBody(cue, diagnostics);
    if (text === '') continue;
    blocks.push(`${blocks.length + 1}\n${formatClock(cue.start, ',')} --> ${formatClock(cue.end, ',')}\n${text}\n\n`);
  }
  return blocks.join('');
}

function cueBody(cue: Cue, diagnostics: Diagnostics): string {
  const place = { line: cue.sourceLine };
  const lose = (what: string): void => diagnostics.once('srt-cannot-say', `SRT cannot say ${what}`, place);
  const guard = (text: string, guarded: string): string => {
    if (guarded !== text) {
      const message = 'text that SRT would take for a tag or for times was given an invisible word joiner (U+2060)';
      diagnostics.once('srt-text-guarded', message, place);
    }
    return guarded;
  };
  const words = (run: Run): string => {
    for (const [key, what] of UNSAYABLE) if (run[key] !== undefined && run[key] !== false) lose(what);
    if (run.color !== undefined && (run.color & 0xff) !== 0xff) lose('transparency');
    if (run.ruby !== undefined) lose('ruby; it follows its base text in brackets');
    return (run.ruby === undefined ? run.text : `${run.text}(${run.ruby})`).replace(/[\r\n\0]/g, ' ');
  };
  const writeLine = (line: Line): string => {
    const written = nestTags(line, tagsOf, words, (text) =>
      guard(
        text,
        text.replace(MARKUP, (tag) => tag.charAt(0) + WORD_JOINER + tag.slice(1)),
      ),
    );
    return looksLikeTiming(written.trim()) ? guard(written, written.replace(/[:：]/g, `${WORD_JOINER}$&`)) : written;
  };

  const { placement = {}, images } = cue;
  if (images?.length) lose('images');
  if (placement.vertical) lose('vertical text');
  else if (placement.area) lose('exact positions; the nearest of nine is used');
  if (placement.direction) lose('the direction of text');
  const key = placement.vertical ? 2 : nearestKey(placement);
  const lines = cue.lines.map(writeLine);
  const shown = lines.filter(hasText);
  if (shown.length > 1 && lines.findLastIndex(hasText) - lines.findIndex(hasText) >= shown.length)
    lose('an empty line within a cue');
  const text = shown.join('\n');
  return key === 2 || text === '' ? text : `{\\an${key}}${text}`;
}

function tagsOf(run: Run): Tag[] {
  const tags: Tag[] = [];
  const color = run.color === undefined ? '' : ` color="#${colorDigits(run.color).slice(0, 6)}"`;
  const face = run.fontFamily === undefined ? '' : ` face="${run.fontFamily.replace(/["<>\r\n]/g, '').slice(0, 200)}"`;
  if (color + face !== '') tags.push([`<font${color}${face}>`, '</font>']);
  if (run.bold) tags.push(['<b>', '</b>']);
  if (run.italic) tags.push(['<i>', '</i>']);
  if (run.underline) tags.push(['<u>', '</u>']);
  if (run.strikethrough) tags.push(['<s>', '</s>']);
  return tags;
}
