import { Face, SHORT_STRING_BYTES, type CharacterRange, type StyleRecord } from '../../formats/tx3g/description.js';
import type { KaraokeEntry, Modifier } from '../../formats/tx3g/modifiers.js';
import { startsRightToLeft } from '../../formats/text/direction.js';
import { clamp } from '../../model/clamp.js';
import { lineText, type Cue, type Run } from '../../model/cue.js';
import { toTicks, type Flicks } from '../../model/time.js';
import type { Screen } from '../../model/timeline.js';
import type { Layout, Lose } from './layout.js';
import { parseColor, type Tx3gOptions } from './options.js';

export interface Composer {
  readonly layout: Layout;
  readonly options: Tx3gOptions;
  readonly timescale: number;
  readonly lose: Lose;
}

/** What is on screen, in tx3g's terms. */
export interface ComposedScreen {
  readonly text: string;
  readonly modifiers: readonly Modifier[];
  readonly description: number;
}

/** A run that is more than plain text, and where it lies in the sample. */
interface PlacedRun extends CharacterRange {
  readonly run: Run;
  readonly cue: Cue;
}

const ANCHOR_HEIGHT = { top: 0, middle: 0.5, bottom: 1 } as const;
const LOW_SURROGATES = /[\udc00-\udfff]/g;

function heightOf({ placement }: Cue): number {
  const { top = 0, height = 1 } = placement?.area ?? {};
  return top + height * ANCHOR_HEIGHT[placement?.anchor ?? 'bottom'];
}

function isPlain(run: Run): boolean {
  for (const key in run) if (key !== 'text') return false;
  return true;
}

/** A sample has one text box, so cues that show together are stacked in it, at the place of the lowest. */
export function composeScreen(screen: Screen, composer: Composer): ComposedScreen | undefined {
  const { layout, options, lose } = composer;
  const cues = screen.cues.length > 1 ? screen.cues.toSorted((a, b) => heightOf(a) - heightOf(b)) : screen.cues;
  const leader = cues.at(-1);
  if (!leader) return undefined;

  const marked: PlacedRun[] = [];
  const cueEnds: number[] = [];
  let text = '';
  let offset = -1;
  for (const cue of cues) {
    if (cue !== leader && JSON.stringify(cue.placement) !== JSON.stringify(leader.placement)) {
      lose('separate places for cues that show together', cue);
    }
    if (cue.placement?.vertical === 'lr') lose('vertical lines that follow from left to right', cue);
    for (const line of cue.lines) {
      if (cue.placement?.direction && line.length > 0 && !startsRightToLeft(lineText(line)))
        lose('a right-to-left direction for a line that does not begin with such a letter', cue);
      if (++offset > 0) text += '\n';
      for (const run of line) {
        const start = offset;
        const shown = run.ruby ? `${run.text}(${run.ruby})` : run.text;
        text += shown;
        offset += shown.length - (options.offsets === 'code-points' ? (shown.match(LOW_SURROGATES)?.length ?? 0) : 0);
        if (!isPlain(run)) marked.push({ start, end: offset, run, cue });
      }
    }
    cueEnds.push(offset);
  }

  const modifiers: Modifier[] = [];
  if (marked.length > 0) {
    noteLosses(marked, composer);
    addStyles(modifiers, marked, layout);
    addKaraoke(modifiers, marked, { start: screen.start, end: screen.end, cues }, cueEnds, composer);
    addLinksAndBlinks(modifiers, marked, lose);
  }
  if (options.scroll?.delay)
    modifiers.push({ type: 'dlay', delay: Math.round(options.scroll.delay * composer.timescale) });
  const { description, box } = layout.place(leader, cues);
  if (box) modifiers.push({ type: 'tbox', box });
  if (options.wrap !== undefined) modifiers.push({ type: 'twrp', wrap: options.wrap });
  return { text, modifiers, description };
}

function noteLosses(marked: readonly PlacedRun[], { layout, lose }: Composer): void {
  for (const { run, cue } of marked) {
    if (run.ruby) lose('ruby, which follows its text in brackets instead', cue);
    if (run.voice) lose('voice names', cue);
    if (run.language) lose('the language of a run', cue);
    if (run.strikethrough) lose('strike-through', cue);
    if (run.background !== undefined && (run.background & 0xff) !== 0 && run.background !== layout.background) {
      lose('the background colour of a run', cue);
    }
  }
}

const sameStyle = (a: StyleRecord, b: StyleRecord): boolean =>
  a.fontId === b.fontId && a.face === b.face && a.size === b.size && a.color === b.color;

function addStyles(modifiers: Modifier[], marked: readonly PlacedRun[], layout: Layout): void {
  const plain = layout.style;
  const styles: StyleRecord[] = [];
  for (const { start, end, run, cue } of marked) {
    const style: StyleRecord = {
      start,
      end,
      fontId: run.fontFamily ? layout.fontId(run.fontFamily, cue) : plain.fontId,
      face: (run.bold ? Face.bold : 0) | (run.italic ? Face.italic : 0) | (run.underline ? Face.underline : 0),
      size: clamp(Math.round(plain.size * (run.fontScale ?? 1)), 1, 255),
      color: run.color ?? plain.color,
    };
    if (start === end || sameStyle(style, plain)) continue;
    const last = styles.at(-1);
    if (last?.end === start && sameStyle(last, style)) styles[styles.length - 1] = { ...last, end };
    else styles.push(style);
  }
  if (styles.length > 0) modifiers.push({ type: 'styl', styles });
}

/** One entry from each karaoke time to the next, in characters and in time. */
function addKaraoke(
  modifiers: Modifier[],
  marked: readonly PlacedRun[],
  screen: Screen,
  cueEnds: readonly number[],
  { layout, options, timescale, lose }: Composer,
): void {
  const singer = marked.find(({ run }) => run.karaoke !== undefined)?.cue;
  if (!singer) return;
  const position = screen.cues.indexOf(singer);
  const origin = toTicks(screen.start, timescale);
  const duration = Math.min(toTicks(screen.end, timescale) - origin, 0xffffffff);
  const entries: KaraokeEntry[] = [];
  let from = (cueEnds[position - 1] ?? -1) + 1;
  let startTime = 0;
  let current: Flicks | undefined;
  for (const { start, run, cue } of marked) {
    if (run.karaoke === undefined) continue;
    if (cue !== singer) lose('karaoke in two cues at once', cue);
    if (cue !== singer || run.karaoke === current) continue;
    current = run.karaoke;
    const previous = entries.at(-1)?.endTime ?? startTime;
    const endTime = clamp(toTicks(current, timescale) - origin, previous, duration);
    if (start === from && entries.length === 0) startTime = endTime;
    else entries.push({ endTime, start: from, end: start });
    from = start;
  }
  entries.push({ endTime: duration, start: from, end: cueEnds[position] ?? from });
  layout.hasKaraoke = true;
  if (options.highlightColor) modifiers.push({ type: 'hclr', color: parseColor(options.highlightColor) });
  modifiers.push({ type: 'krok', startTime, entries });
}

function addLinksAndBlinks(modifiers: Modifier[], marked: readonly PlacedRun[], lose: Lose): void {
  for (const { start, end, run, cue } of marked) {
    if (run.blink) modifiers.push({ type: 'blnk', start, end });
    if (!run.link) continue;
    if (Buffer.byteLength(run.link) > SHORT_STRING_BYTES) lose(`links longer than ${SHORT_STRING_BYTES} bytes`, cue);
    else modifiers.push({ type: 'href', start, end, url: run.link, alt: '' });
  }
}
