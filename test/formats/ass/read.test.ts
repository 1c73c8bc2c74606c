import { describe, expect, it } from 'vitest';
import { readAss } from '../../../src/formats/ass/read.js';
import { cueText, type Cue } from '../../../src/model/cue.js';
import { fromSeconds } from '../../../src/model/time.js';
import { readContext, timed } from '../../support/tracks.js';

const HEAD = `[Script Info]
PlayResX: 1000
PlayResY: 500

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, OutlineColour, Bold, Italic, BorderStyle, Alignment, MarginV
Style: Default,Arial,20,&H00FFFFFF,&H00000000,0,0,1,2,10
Style: Sign,Impact,30,&H8000FFFF,&H00FF0000,-1,0,3,7,100

[Events]
Format: Layer, Start, End, Style, Name, Text
`;
const event = (text: string, style = 'Default', layer = 0): string =>
  `Dialogue: ${layer},0:00:01.00,0:00:04.50,${style},,${text}\n`;
const cueOf = (text: string, style?: string): Cue =>
  readAss(HEAD + event('x') + event(text, style), readContext()).cues[1]!;

describe('reading ASS', () => {
  it.each([
    ['Default,Smith, John,0,0,0,,Hello', ['ass-fields-doubtful']],
    ['Default,,0,0,0,Well, hello', ['ass-fields-doubtful']],
    ['Default,,0000,0,0,Karaoke,Well, hello', []],
  ])('warns where a comma too many or too few may have moved words: %s', (fields, codes) => {
    const context = readContext();
    readAss(`[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,${fields}`, context);
    expect(context.diagnostics.warnings.map(({ code }) => code)).toEqual(codes);
  });

  it('leaves the main style to the player', () => {
    expect(cueOf('a, b')).toEqual({
      start: fromSeconds(1),
      end: fromSeconds(4.5),
      lines: [[{ text: 'a, b' }]],
      sourceLine: 13,
    });
  });

  it('keeps how another style differs', () => {
    expect(cueOf('a', '*sign')).toMatchObject({
      lines: [
        [{ text: 'a', bold: true, color: 0xffff007f, background: 0x0000ffff, fontFamily: 'Impact', fontScale: 1.5 }],
      ],
      placement: { align: 'left', anchor: 'top', area: { left: 0, top: 0.2, width: 1, height: 0.8 } },
    });
  });

  it('applies override tags until they are reset', () => {
    expect(cueOf('{\\i1\\c&HFF&}a{\\i\\alpha&H40&\\fs40}b{\\r\\bord2\\t(\\b1)}c').lines).toEqual([
      [{ text: 'a', italic: true, color: 0xff0000ff }, { text: 'b', color: 0xff0000bf, fontScale: 2 }, { text: 'c' }],
    ]);
  });

  it.each([
    ['{\\an8}{\\an1}a', { anchor: 'top' }],
    ['{\\pos(250,400)}a', { area: { left: 0, top: 0, width: 0.5, height: 0.8 } }],
    [
      '{\\an6\\move(0,0,900,100)}a',
      { area: { left: 0, top: 0, width: 0.9, height: 0.4 }, align: 'right', anchor: 'middle' },
    ],
  ])('places %s', (text, placement) => {
    expect(cueOf(text).placement).toEqual(placement);
  });

  it('counts karaoke in hundredths from the start', () => {
    expect(cueOf('{\\k50}a{\\kf25}{\\K100}b').lines).toEqual([
      [
        { text: 'a', karaoke: fromSeconds(1) },
        { text: 'b', karaoke: fromSeconds(1.75) },
      ],
    ]);
  });

  it.each([
    ['a{check this}b', 'ab'],
    ['{\\p1}m 0 0 l 9 9{\\p0}a', 'a'],
    ['a\\Nb\\nc\\hd', 'a\nb c\xa0d'],
    ['\\{a\\} {b', '{a} {b'],
  ])('shows %j as %j', (text, shown) => {
    expect(cueText(cueOf(text))).toBe(shown);
  });

  it.each([
    ['{\\alpha&HFF&\\t(0,200,\\alpha&H00&)}a', 'a'],
    ['{\\t(0,9,\\clip(1,2,3,4)\\alpha&HFF&)}a', 'a'],
    ['{\\fs1\\t(\\fs20)}a', 'a'],
    ['{\\1a&HFF&}a', 'a'],
    ['{\\alpha&HFF&\\4a&H00&}a', 'a'],
    ['a{\\alpha&HFF&}hidden{\\alpha&H00&}b', 'a b'],
    ['C:\\{\\i0}', 'C:\\'],
  ])('shows what a viewer can read of %j, and legibly', (text, shown) => {
    expect(cueOf(text).lines).toEqual([[{ text: shown }]]);
  });

  it('keeps the top one of the copies of a line', () => {
    const { cues } = readAss(HEAD + event('{\\c&H0&}a') + event('{\\c&HFF&}a', 'Default', 1), readContext());
    expect(cues.map(({ lines }) => lines)).toEqual([[[{ text: 'a', color: 0xff0000ff }]]]);
  });

  it.each(['{\\i1 a', '\\an8}a', `a${event('b')}`])('warns that %j is damaged', (text) => {
    const context = readContext();
    readAss(HEAD + event(text), context);
    expect(context.diagnostics.warnings).toMatchObject([{ code: 'ass-text-doubtful', line: 12 }]);
  });

  it('skips comments, and reports what it drops', () => {
    const context = readContext();
    const events = [
      event('c').replace('Dialogue', 'Comment'),
      'Dialogue: 0,soon,later,,,x\n',
      event('{\\fad(9,9)}a', 'Gone'),
      event('a', 'Default', 1),
    ];
    const { cues, lostCues } = readAss(HEAD + events.join(''), context);
    expect([timed(cues), lostCues]).toEqual([[[1, 4.5, 'a']], 1]);
    expect(context.diagnostics.warnings.map(({ code, line }) => `${code} ${line}`)).toEqual([
      'cue-unreadable 13',
      'ass-style-unknown 14',
      'ass-feature-dropped 14',
      'ass-feature-dropped 14',
    ]);
  });

  it("reads SSA's decimal colours, alignments and speakers", () => {
    const ssa =
      '[V4 Styles]\nStyle: S,Arial,20,65535,0,0,0,0,-1,1,0,0,6,0,0,0,0,0\n[Events]\nDialogue: Marked=0,0:00:01:50,0:00:02:00,S,Bo,0,0,0,,a';
    expect(readAss(ssa, readContext()).cues).toMatchObject([
      {
        start: fromSeconds(1.5),
        placement: { anchor: 'top' },
        lines: [[{ text: 'a', italic: true, color: 0xffff00ff, voice: 'Bo' }]],
      },
    ]);
  });
});
