import type { Cue, Line, Run } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { backgroundOf, warnOfDarkText } from '../text/dark-text.js';
import { directionOf } from '../text/direction.js';
import { escapeAttribute, escapeText, hasIllegalXml } from '../xml/escape.js';
import { writeColor } from './colors.js';

const GENERIC_FONTS: Partial<Record<string, string>> = {
  'sans-serif': 'sansSerif',
  serif: 'serif',
  monospace: 'monospace',
};

export const percent = (fraction: number): string => `${Math.round(fraction * 1e4) / 100}%`;

/** Warns, once for each kind, of what a cue has and IMSC cannot say. */
export function warnOfLosses(cue: Cue, diagnostics: Diagnostics): void {
  const lose = (feature: string): void =>
    diagnostics.once('feature-lost', `TTML does not carry ${feature}`, { line: cue.sourceLine });
  warnOfDarkText(cue, diagnostics);
  for (const line of cue.lines) {
    for (const run of line) {
      if (run.karaoke !== undefined) lose('karaoke timing');
      if (run.blink) lose('blinking');
      if (run.link !== undefined) lose('linking');
      if (!hasIllegalXml(run.text + (run.ruby ?? ''))) continue;
      const message = 'the text has control characters that XML cannot hold; TTML output leaves them out';
      diagnostics.once('control-characters-dropped', message, { line: cue.sourceLine });
    }
  }
}

/** The attributes of a cue's `p` that do not depend on time or region. */
export function paragraphAttributes({ lines, placement }: Cue): string {
  let text = lines.some(hasSignificantSpace) ? ' xml:space="preserve"' : '';
  if (placement?.align && placement.align !== 'center') text += ` tts:textAlign="${placement.align}"`;
  if (directionOf({ lines, placement }) === 'rtl') text += ' tts:direction="rtl" tts:unicodeBidi="embed"';
  return text;
}

/** Whether the usual handling of white space would change the line. Shaka Player's also drops a span of one space. */
function hasSignificantSpace(line: Line): boolean {
  let afterSpace = true;
  for (const { text } of line) {
    if (text === '') continue;
    if (text === ' ' || (afterSpace && text.startsWith(' ')) || text.includes('  ') || text.includes('\t')) return true;
    afterSpace = text.endsWith(' ');
  }
  return afterSpace && line.length > 0;
}

/** `agents` gives the `xml:id` of each voice. */
export function paragraphContent({ lines }: Cue, agents: ReadonlyMap<string, string>): string {
  let text = '';
  for (const [index, line] of lines.entries()) {
    if (index > 0) text += '<br/>';
    for (const run of line) if (run.text !== '') text += span(run, agents);
  }
  return text;
}

/** Spans are never nested for style, since some players inherit only from the nearest element that has one. */
function span(run: Run, agents: ReadonlyMap<string, string>): string {
  let attributes = ' style="boxed"';
  if (run.bold) attributes += ' tts:fontWeight="bold"';
  if (run.italic) attributes += ' tts:fontStyle="italic"';
  if (run.underline || run.strikethrough) {
    attributes += ` tts:textDecoration="${[run.underline && 'underline', run.strikethrough && 'lineThrough'].filter(Boolean).join(' ')}"`;
  }
  if (run.color !== undefined) attributes += ` tts:color="${writeColor(run.color)}"`;
  const background = backgroundOf(run);
  if (background !== undefined) attributes += ` tts:backgroundColor="${writeColor(background)}"`;
  if (run.fontFamily) attributes += ` tts:fontFamily="${escapeAttribute(fontFamily(run.fontFamily))}"`;
  if (run.fontScale !== undefined) attributes += ` tts:fontSize="${percent(run.fontScale)}"`;
  if (run.language && /^[a-z]{1,8}(?:-[a-z\d]{1,8})*$/i.test(run.language)) attributes += ` xml:lang="${run.language}"`;
  if (run.voice) attributes += ` ttm:agent="${agents.get(run.voice) ?? ''}"`;
  // Shaka Player's XML parser drops text that is only spaces, unless one of them is a reference.
  if (!run.ruby) return `<span${attributes}>${escapeText(run.text).replace(/^ (?= *$)/, '&#32;')}</span>`;
  const [base, annotation] = [escapeText(run.text), escapeText(run.ruby)];
  return `<span${attributes} tts:ruby="container"><span tts:ruby="base">${base}</span><span style="boxed" tts:ruby="text">${annotation}</span></span>`;
}

function fontFamily(families: string): string {
  const quoted = (name: string): string => (/^[a-z][\w-]*$/i.test(name) ? name : `'${name.replace(/['\\]/g, '\\$&')}'`);
  return families
    .split(',')
    .map((family) => family.trim().replace(/^["']|["']$/g, ''))
    .map((name) =>
      Object.hasOwn(GENERIC_FONTS, name.toLowerCase()) ? GENERIC_FONTS[name.toLowerCase()] : quoted(name),
    )
    .join(',');
}
