import type { Diagnostics } from '../../model/diagnostics.js';
import { lineAt } from './lines.js';

/** How a file of each format begins, and what must follow for that not to be a cue which only quotes it. */
const OPENINGS: readonly (readonly [name: string, opening: RegExp, content: RegExp])[] = [
  ['WebVTT', /^\ufeff?WEBVTT/m, /\d\.\d{3} --> /],
  ['ASS/SSA', /\[Script Info\][ \t]*$/m, /^Dialogue:/m],
  ['SCC', /Scenarist_SCC V/, /^\d\d:\d\d:\d\d[:;.,]\d\d\s+[\da-f]{4}/im],
  ['MCC', /File Format=MacCaption_MCC/, /^Time Code Rate=/m],
  ['TTML', /<\?xml\s|<(?:\w{1,20}:)?tt\s/, /<\/(?:\w{1,20}:)?tt>/],
  ['TTXT', /<\?xml\s|<TextStream[\s>]/, /<\/TextStream>/],
  ['SRT', /^\d\d:\d\d:\d\d,\d{3} --> \d/m, /^/],
];

/** XML says for itself what follows its end, and in WebVTT a comma in a time is one cue's fault. */
const isLeftToReader = (own: string, other: string): boolean =>
  own === other || own === 'TTML' || own === 'TTXT' || (own === 'WebVTT' && other === 'SRT');

/** A file of another format, joined on, would be shown as the last cue's text or skipped line by line. */
export function refuseOtherFormat(text: string, own: string, diagnostics: Diagnostics): void {
  for (const [name, opening, content] of OPENINGS) {
    const at = isLeftToReader(own, name) ? -1 : text.search(opening);
    if (at === -1 || !content.test(text.slice(at))) continue;
    const message = `the file begins as ${own} and goes on here as ${name}, as when two files are joined; give each as its own input`;
    throw diagnostics.error('formats-joined', message, { line: lineAt(text, at) });
  }
}

/**
 * UTF-16 joined to anything but the same would turn whole cues into ideographs. Times are ASCII in every format, so the
 * NULs between their digits show each part's character width, and their place its byte order.
 */
export function refuseMixedWidths(file: Buffer, diagnostics: Diagnostics): void {
  if (!file.includes(0)) return;
  let first: string | undefined;
  for (const { 1: gap = '', index } of file.toString('latin1').matchAll(/\d(\0{0,3}):\1\d\1\d\1[:.,]\1\d/g)) {
    const layout = `${gap.length} ${index % (gap.length + 1)}`;
    if ((first ??= layout) === layout) continue;
    const message =
      'the file goes on here in another encoding, as when one in UTF-16 is joined to another; give each as its own input';
    throw diagnostics.error('formats-joined', message, { offset: index });
  }
}
