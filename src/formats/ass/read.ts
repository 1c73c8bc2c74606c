import { cueText, type Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { Flicks } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import { excerpt } from '../../model/wording.js';
import type { ReadContext } from '../format.js';
import { clockTime } from '../text/clock-time.js';
import { refuseTooManyCues } from '../text/limits.js';
import { parseEventText } from './overrides.js';
import { placementOf, resolutionOf } from './placement.js';
import { scriptsOf, type Row, type Script } from './script.js';
import { numberOf, toStyle, type Style } from './style.js';

/** Half an override block, or the next event. */
const DEBRIS = /\{\\\w{1,9}|\\\w[^\s\\{}]{0,40}\}|(?:Dialogue|Comment): ?\w[^,]{0,9},\d+:/;

interface LayeredCue {
  readonly cue: Cue;
  readonly layer: number;
}

/** Advanced SubStation Alpha and SubStation Alpha. */
export function readAss(text: string, { diagnostics }: ReadContext): Subtitles {
  refuseTooManyCues(text, /^[ \t]*Dialogue:/gim);
  const cues: Cue[] = [];
  let lostCues = 0;
  for (const script of scriptsOf(text, diagnostics)) {
    const readEvent = eventReader(script, diagnostics);
    const events: LayeredCue[] = [];
    for (const event of script.events) {
      const cue = readEvent(event);
      if (cue) events.push({ cue, layer: numberOf(event.field('layer')) ?? 0 });
      else lostCues++;
    }
    for (const cue of topLayers(events, diagnostics)) cues.push(cue);
  }
  return { format: 'ass', cues, lostCues };
}

/**
 * Typesetters stack copies of a line to make borders and glows. Without those effects it would just show twice, so only
 * the top one, which has the letters' own colour, is kept.
 */
function topLayers(events: readonly LayeredCue[], diagnostics: Diagnostics): Cue[] {
  const keys = events.map(({ cue }) => JSON.stringify([cue.start, cue.end, cue.placement, cueText(cue)]));
  const tops = new Map<string | undefined, number>();
  events.forEach(({ layer }, index) => tops.set(keys[index], Math.max(layer, tops.get(keys[index]) ?? layer)));
  return events.flatMap(({ cue, layer }, index) => {
    if (layer === tops.get(keys[index])) return cue;
    diagnostics.once('ass-feature-dropped', 'copies of a line on lower layers were dropped', { line: cue.sourceLine });
    return [];
  });
}

function eventReader(script: Script, diagnostics: Diagnostics): (event: Row) => Cue | undefined {
  const ssa = script.ssa || (script.styles.length === 0 && /^v4\.00$/i.test(script.info.get('scripttype') ?? ''));
  const styles = new Map(script.styles.map((row) => [styleKey(row.field('name')), toStyle(row, ssa)]));
  const fallback = styles.get('default') ?? toStyle(undefined, false);
  const ordinary = mostUsedStyle(script, styles) ?? fallback;
  const resolution = resolutionOf(script);
  const softBreaks = numberOf(script.info.get('wrapstyle')) === 2;
  if ((numberOf(script.info.get('timer')) ?? 100) !== 100) {
    diagnostics.once('ass-feature-dropped', "the script's Timer speed was not applied, as in today's players");
  }

  return (event) => {
    const { line } = event;
    const lose = (what: string): void => diagnostics.once('ass-feature-dropped', `${what} cannot be kept`, { line });
    const [start, end, words] = [parseTime(event.field('start')), parseTime(event.field('end')), event.field('text')];
    if (start === undefined || end === undefined || words === undefined) {
      const times = excerpt(`${event.field('start') ?? ''},${event.field('end') ?? ''}`);
      const why =
        words === undefined
          ? 'going by the Format line, this Dialogue has no Text field'
          : `the times ${times} cannot be read`;
      diagnostics.warn('cue-unreadable', `${why}; dropped`, { line });
      return undefined;
    }
    const styleNamed = (name: string | undefined): Style | undefined => {
      const found = styles.get(styleKey(name));
      if (!found && styleKey(name) !== 'default') {
        diagnostics.once('ass-style-unknown', `the style ${excerpt(name ?? '')} is not defined`, { line });
      }
      found?.losses.forEach(lose);
      return found;
    };
    const style = styleNamed(event.field('style')) ?? fallback;
    const effect = event.field('effect') ?? '';
    if (/^(?:scroll|banner)/i.test(effect)) lose('movement');
    const doubt = doubtAboutFields(event, effect);
    if (doubt !== undefined) diagnostics.once('ass-fields-doubtful', doubt, { line });
    const speaker = event.field('name');
    const voice = speaker === '' ? undefined : speaker;
    const text = parseEventText(words, { start, style, ordinary, voice, softBreaks, styleNamed, lose });
    const debris = DEBRIS.exec(cueText(text))?.[0];
    if (debris !== undefined) {
      const message = `${excerpt(debris)} is shown as text; a brace or a line end may be missing`;
      diagnostics.warn('ass-text-doubtful', message, { line });
    }
    const placement = placementOf(event, text, style, resolution);
    return { start, end, lines: text.lines, ...(Object.keys(placement).length > 0 && { placement }), sourceLine: line };
  };
}

/** One comma too many or too few moves words between the Text and the fields before it. */
function doubtAboutFields(event: Row, effect: string): string | undefined {
  if (['marginl', 'marginr', 'marginv'].some((name) => /[^\d.\s-]/.test(event.field(name) ?? '')))
    return 'a margin is not a number; if a name holds a comma, or a field is missing, the text is wrong';
  return /^(?:$|scroll|banner|karaoke|fx$|!effect)/i.test(effect)
    ? undefined
    : 'an Effect field is not known and is not shown; if a field is missing before it, it is the start of the text';
}

/** SSA writes a star before a style's name, and people do not keep to one letter case. */
const styleKey = (name = ''): string => name.replace(/^\*+/, '').toLowerCase() || 'default';

function mostUsedStyle({ events }: Script, styles: ReadonlyMap<string, Style>): Style | undefined {
  const uses = new Map<Style | undefined, number>();
  let most: Style | undefined;
  for (const event of events) {
    const style = styles.get(styleKey(event.field('style')));
    const count = (uses.get(style) ?? 0) + 1;
    uses.set(style, count);
    if (count > (uses.get(most) ?? 0)) most = style;
  }
  return most;
}

/** `h:mm:ss.cc`. Early SSA has a colon before the hundredths. */
function parseTime(text: string | undefined): Flicks | undefined {
  const [, minus, hours, minutes, seconds, fraction = '0'] =
    /^(-?)(\d{1,9}):(\d\d?):(\d\d?)(?:[.:](\d{1,6}))?$/.exec(text ?? '') ?? [];
  if (hours === undefined) return undefined;
  const signed = (digits: string | undefined): number => (minus ? -1 : 1) * Number(digits);
  return clockTime(signed(hours), signed(minutes), signed(seconds), Math.round(signed(`0.${fraction}`) * 1000));
}
