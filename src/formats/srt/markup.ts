import type { Cue } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { excerpt } from '../../model/wording.js';
import { parseCssColor } from '../text/color.js';
import { keyOfSsaAlignment, keypadPlacement } from '../text/keypad.js';
import { refuseDeepNesting } from '../text/limits.js';
import { LineBuilder, type Look } from '../text/runs.js';

/** All that counts as markup in SRT: HTML's style tags, the same in braces, and ASS override blocks. */
export const MARKUP =
  /<(\/ ?)?(b|i|u|s|bold|italic|underline|br|font) ?\/?>|<font\s([^<>=]{1,40}=[^<>]{0,300})>|\{(\/?)([bius]|bold|italic|underline)\}|\{(\\[a-z\d][^{}\n]{0,300})\}/gi;

/** What is left of HTML, WebVTT, ASS and MicroDVD in a converted file, and style tags that were mistyped. */
const FOREIGN_TAG =
  /<\/[a-z]{1,20}>|<v [^<>]{1,60}>|<(?: ?\/ ?|\\)[biu]\b>?|\/[biu]>|\{(?:[ycfs]:[^{}]{1,20}|=\d+)\}|\{\\\w{0,9}|\\(?:an\d|[nh])/i;

const SWITCHES = { b: 'bold', i: 'italic', u: 'underline', s: 'strikethrough' } as const;
const switchOf = (tag: string): (typeof SWITCHES)[keyof typeof SWITCHES] =>
  SWITCHES[tag.charAt(0).toLowerCase() as keyof typeof SWITCHES];

/** Reads one cue's trimmed lines. Style starts afresh, so a tag left open ends with its cue. */
export function parseSrtText(
  lines: readonly string[],
  line: number,
  diagnostics: Diagnostics,
): Pick<Cue, 'lines' | 'placement'> {
  if (!lines.some((text) => /[<>{&\\]/.test(text))) return { lines: lines.map((text) => [{ text }]) };

  const source = lines.join('\n');
  warnOfForeignMarkup(source, line, diagnostics);
  const drop = (what: string): void => diagnostics.once('srt-markup-dropped', `${what} was dropped`, { line });
  const builder = new LineBuilder();
  const outerFonts: Look[] = [];
  let look: Look = {};
  let key: number | undefined;
  let drawing = false;
  let position = 0;
  for (const match of source.matchAll(MARKUP)) {
    if (!drawing) builder.add(source.slice(position, match.index), look);
    position = match.index + match[0].length;
    const [, angleSlash, angleTag, attributes, braceSlash, braceTag, overrides] = match;
    const tag = (angleTag ?? braceTag ?? 'font').toLowerCase();
    const closes = Boolean(angleSlash ?? braceSlash);
    if (overrides !== undefined) {
      for (const override of overrides.slice(1).toLowerCase().split('\\')) {
        key ??= keyOf(override);
        if (/^p\d$/.test(override)) drawing = override !== 'p0';
        look = { ...look, ...overrideLook(override, drop) };
      }
    } else if (tag === 'br') {
      builder.add('\n', look);
    } else if (tag !== 'font') {
      look = { ...look, [switchOf(tag)]: !closes };
    } else if (closes) {
      const outer = outerFonts.pop();
      look = { ...look, color: outer?.color, fontFamily: outer?.fontFamily };
    } else {
      refuseDeepNesting(outerFonts.push(look), line);
      look = { ...look, ...fontLook(attributes ?? '', drop) };
    }
  }
  if (!drawing) builder.add(source.slice(position), look);
  return { lines: builder.finish(), ...(key !== undefined && key !== 2 && { placement: keypadPlacement(key) }) };
}

function warnOfForeignMarkup(source: string, line: number, diagnostics: Diagnostics): void {
  if (/&(?:[a-z]{2,8}|#x?[\da-f]{1,7});/i.test(source)) {
    diagnostics.once('srt-entity-kept', 'SRT has no escapes, so HTML entities such as &amp; were kept as text', {
      line,
    });
  }
  const tag = FOREIGN_TAG.exec(source.replace(MARKUP, ''))?.[0];
  if (tag !== undefined)
    diagnostics.once('srt-tag-kept', `${excerpt(tag)} is no SRT tag and was kept as text`, { line });
}

function keyOf(override: string): number | undefined {
  if (/^an[1-9]$/.test(override)) return Number(override.slice(2));
  return /^a\d+$/.test(override) ? keyOfSsaAlignment(Number(override.slice(1))) : undefined;
}

function overrideLook(override: string, drop: (what: string) => void): Look {
  if (/^[bius][01]$/.test(override)) return { [switchOf(override)]: override.endsWith('1') };
  if (/^1?c$/.test(override)) return { color: undefined };
  const bgr = /^1?c&h([\da-f]{1,6})&?$/.exec(override)?.[1];
  if (bgr !== undefined) return { color: parseCssColor(bgr.padStart(6, '0').replace(/(..)(..)(..)/, '#$3$2$1')) };
  if (/^p\d$/.test(override)) drop('a drawing');
  else if (keyOf(override) === undefined) drop(`the override tag \\${/^\d?[a-z]{0,12}/.exec(override)?.[0] ?? ''}`);
  return {};
}

function fontLook(attributes: string, drop: (what: string) => void): Look {
  let look: Look = {};
  for (const [, name = '', written = ''] of attributes.matchAll(/\b([a-z]+)\s*=\s*("[^"]*"|'[^']*'|\S+)/gi)) {
    const value = written.replace(/["'“”]/g, '').trim();
    if (/^colou?r$/i.test(name)) {
      const color = parseCssColor(value) ?? parseCssColor(`#${value}`);
      if (color === undefined) drop(`the unknown colour ${excerpt(value)}`);
      else look = { ...look, color };
    } else if (/^face$/i.test(name) && value !== '') {
      look = { ...look, fontFamily: value };
    } else {
      drop(`the ${name.toLowerCase()} of <font>`);
    }
  }
  return look;
}
