import { lineText, type Cue, type Line, type Run } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { formatClock, toMillis, ZERO } from '../../model/time.js';
import { backgroundOf, warnOfDarkText } from '../text/dark-text.js';
import { directionOf, startsRightToLeft } from '../text/direction.js';
import { nestTags, type Tag } from '../text/tags.js';
import { classesOf } from './classes.js';
import { settingsFor } from './placement.js';
import { shiftTimestampTags } from './timestamp.js';

/** What follows a cue's times in a file, and fills its boxes in a wvtt sample. Any of them may be empty. */
export interface CueParts {
  readonly id: string;
  readonly settings: string;
  readonly payload: string;
}

const ESCAPES: Readonly<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', WEBVTT: '&#87;EBVTT' };

/** With `>` goes every arrow, and with `WEBVTT` anything that a reader of joined files could take for a header. */
const escapeText = (text: string): string => text.replace(/[&<>\r\n\0]|WEBVTT/g, (found) => ESCAPES[found] ?? ' ');

/** A cue in WebVTT's terms: as it was written if it came from WebVTT, and otherwise from the model. */
export function cueParts(cue: Cue, diagnostics: Diagnostics): CueParts {
  const id = cue.id?.replace(/[\r\n\0]/g, ' ').replaceAll('-->', '--&gt;') ?? '';
  if (cue.webvtt) {
    const { settings, payload, shift = ZERO } = cue.webvtt;
    return { id, settings, payload: shiftTimestampTags(payload, shift) };
  }
  return { id, settings: cue.placement ? settingsFor(cue.placement) : '', payload: payloadOf(cue, diagnostics) };
}

function payloadOf(cue: Cue, diagnostics: Diagnostics): string {
  const lose = (what: string): void =>
    diagnostics.once('webvtt-cannot-say', `WebVTT cannot say ${what}`, { line: cue.sourceLine });
  if (cue.images?.length) lose('images');
  warnOfDarkText(cue, diagnostics);
  const direction = directionOf(cue);

  // Timestamps must rise, and lie strictly inside the cue (WebVTT, 4.2.2).
  let reached = toMillis(cue.start);
  const contentOf = ({ text, ruby, karaoke, blink, link }: Run): string => {
    if (blink) lose('blinking');
    if (link !== undefined) lose('links');
    const words =
      ruby === undefined ? escapeText(text) : `<ruby>${escapeText(text)}<rt>${escapeText(ruby)}</rt></ruby>`;
    if (karaoke === undefined || toMillis(karaoke) <= reached || karaoke >= cue.end) return words;
    reached = toMillis(karaoke);
    return `<${formatClock(karaoke)}>${words}`;
  };
  const writeLine = (line: Line): string => {
    const written = nestTags(line.map(besideWords), tagsOf, contentOf);
    // An empty line would end the cue; a no-break space keeps its room.
    if (!/[^ \t]/.test(written)) return '&nbsp;';
    // WebVTT takes each line's direction from its first letter or mark.
    if (!direction || startsRightToLeft(lineText(line)) === (direction === 'rtl')) return written;
    return (direction === 'rtl' ? '&rlm;' : '&lrm;') + written;
  };
  const shows = (line: Line): boolean => line.some(({ text, ruby }) => ruby !== undefined || /\S/.test(text));
  return cue.lines
    .slice(Math.max(0, cue.lines.findIndex(shows)), cue.lines.findLastIndex(shows) + 1)
    .map(writeLine)
    .join('\n');
}

/** Whether a space looks the same in this run's style as in any other such. */
const hidesSpace = (run: Run): boolean =>
  !run.underline && !run.strikethrough && backgroundOf(run) === undefined && run.ruby === undefined;

/** Shaka Player drops a space that stands alone between two tags, so it takes the style of a word beside it. */
function besideWords(run: Run, index: number, line: Line): Run {
  const [before, after] = [line[index - 1], line[index + 1]];
  if (!before || !after || !/^ +$/.test(run.text) || !hidesSpace(run)) return run;
  const host = [before, after].find(hidesSpace);
  return host ? { ...host, text: run.text, karaoke: run.karaoke } : run;
}

function tagsOf(run: Run): Tag[] {
  const tags: Tag[] = [];
  // The space keeps a name that ends in two hyphens from making an arrow with the tag's end.
  const annotation = (text: string): string => escapeText(text).replace(/--$/, '-- ');
  if (run.voice) tags.push([`<v ${annotation(run.voice)}>`, '</v>']);
  if (run.language) tags.push([`<lang ${annotation(run.language)}>`, '</lang>']);
  const classes = classesOf(run);
  if (classes.length > 0) tags.push([`<c.${classes.map(([name]) => name).join('.')}>`, '</c>']);
  if (run.bold) tags.push(['<b>', '</b>']);
  if (run.italic) tags.push(['<i>', '</i>']);
  if (run.underline) tags.push(['<u>', '</u>']);
  return tags;
}
