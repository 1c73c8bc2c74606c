import { describe, expect, it } from 'vitest';
import { readSrt } from '../../../src/formats/srt/read.js';
import type { Cue } from '../../../src/model/cue.js';
import { readContext, timed } from '../../support/tracks.js';

function read(text: string): { cues: readonly Cue[]; lostCues?: number; warnings: [string, number | undefined][] } {
  const context = readContext();
  const subtitles = readSrt(text, context);
  return { ...subtitles, warnings: context.diagnostics.warnings.map(({ code, line }) => [code, line]) };
}

const A = '00:00:01,000 --> 00:00:02,000';
const B = '00:00:03,000 --> 00:00:04,000';
const cueOf = (text: string): Cue => read(`1\n${A}\n${text}\n`).cues[0]!;

describe('the blocks of an SRT file', () => {
  it('keeps times of day within a cue as its text', () => {
    const { cues, warnings } = read(`1\n${A}\nOpen\n10:30 -> 11:45\ndaily\n\n2\n${B}\ntwo`);
    expect([timed(cues)[0], cues.length, warnings]).toEqual([[1, 2, 'Open\n10:30 -> 11:45\ndaily'], 2, []]);
  });

  it('warns where a number that it takes for a counter may be text', () => {
    expect(read(`1\n${A}\nIt was\n1984\n${B}\ntwo`).warnings).toEqual([['srt-counter-doubtful', 4]]);
  });

  it.each([
    ['no counters', `${A}\none\n\n${B}\ntwo`],
    ['wrong counters', `7\n${A}\none\n\n7\n${B}\ntwo`],
    ['no blank lines', `1\n${A}\none\n2\n${B}\ntwo`],
    ['neither', `${A}\none\n${B}\ntwo`],
    ['double spacing', `1\n\n${A}\n\none\n\n\n\n2\n\n${B}\n\ntwo\n\n`],
    ['counters before the times', `1 ${A}\none\n\n2 ${B}\ntwo`],
    ['dots, short fields and odd arrows', '0:0:1.000->0:0:2\none\n\n00:03,000 –> 00: 00: 04:000\ntwo'],
    [
      'the punctuation of a translation',
      '00：00：01，000-> 00：00：02，000\none\n\n00: 00: 03،000 - -> 00: 00: 04،000\ntwo',
    ],
    ['other spaces', `1\xa0\n${A}\xa0\none\n\n\u30002\n\u3000${B}\ntwo`],
    ['direction marks', `\u202b1\n\u202b${A}\none\n\n\u202b2\n\u200f${B}\ntwo`],
  ])('are found with %s', (_, text) => {
    const { cues, warnings } = read(text);
    expect(timed(cues)).toEqual([
      [1, 2, 'one'],
      [3, 4, 'two'],
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([
    [`1\n${A}\n42\n\n2\n${B}\n7\n`, ['42', '7']],
    [`${A}\n42\n\n${B}\nin\n1984\n`, ['42', 'in\n1984']],
    [`${A}\n42\n${B}\n7`, ['42', '7']],
    [`1\n${A}\n\n2\n${B}\nthis way --> exit\n10:30 is late`, ['', 'this way --> exit\n10:30 is late']],
  ])('keep numbers and arrows that are text: %j', (text, texts) => {
    expect(timed(read(text).cues).map(([, , words]) => words)).toEqual(texts);
  });

  it('never leak a damaged cue into its neighbour', () => {
    const { cues, lostCues, warnings } = read(
      `1\n${A}\none\n\n2\n00:00:0x,000 --> 00:00:03,000\nlost\n\n3\n${B}\ntwo\n\n4\nno times\n`,
    );
    expect(timed(cues).map(([, , text]) => text)).toEqual(['one', 'two']);
    expect([lostCues, warnings]).toEqual([
      2,
      [
        ['cue-unreadable', 6],
        ['cue-unreadable', 13],
      ],
    ]);
  });

  it('keep faulty times in file order, with their lines', () => {
    const { cues } = read(`1\n00:00:05,000 --> 00:00:04,000\na\n\n2\n-00:00:01,500 --> 100:00:00,000\nb`);
    expect(timed(cues)).toEqual([
      [5, 4, 'a'],
      [-1.5, 360_000, 'b'],
    ]);
    expect(cues.map(({ sourceLine }) => sourceLine)).toEqual([2, 6]);
  });

  it.each([
    ['srt-time-irregular', '00:00:01,5 --> 00:00:02,25\none', [1.5, 2.25, 'one']],
    ['srt-markup-dropped', `${A}  X1:40 X2:600 Y1:20 Y2:50\none`, [1, 2, 'one']],
    ['srt-text-after-times', `${A} one`, [1, 2, 'one']],
    ['srt-blank-line-in-cue', `${A}\none\n\nmore`, [1, 2, 'one\nmore']],
    ['srt-counter-in-text', `1\n${A}\none1\n${B}\ntwo`, [1, 2, 'one1']],
    ['srt-entity-kept', `${A}\nR&amp;D`, [1, 2, 'R&amp;D']],
    ['srt-tag-kept', `${A}\n<q>one</q>`, [1, 2, '<q>one</q>']],
    ['srt-entity-kept', `${A}\n&lrm;one`, [1, 2, '&lrm;one']],
    ['srt-tag-kept', `${A}\none\\Ntwo`, [1, 2, 'one\\Ntwo']],
    ['srt-tag-kept', `${A}\n<i>one</i`, [1, 2, 'one</i']],
    ['srt-tag-kept', `${A}\n{y:i}one`, [1, 2, '{y:i}one']],
    ['srt-markup-dropped', `${A}\n{\\p1}m 0 0 l 9 9{\\p0}one`, [1, 2, 'one']],
    ['cue-unreadable', `${A}\none\n00:00:03,000 to 00:00:04,000\ntwo`, [1, 2, 'one']],
    ['control-characters-dropped', `${A}\no\0ne`, [1, 2, 'one']],
    ['text-skipped', `Title\n1\n${A}\none`, [1, 2, 'one']],
  ])('say what was assumed: %s', (code, text, first) => {
    const { cues, warnings } = read(text);
    expect([timed(cues)[0], warnings.map(([each]) => each)]).toEqual([first, [code]]);
  });
});

describe('SRT markup', () => {
  it('is read in any case, across lines, and left open', () => {
    expect(cueOf('<I>a <B>b</b>\nc').lines).toEqual([
      [
        { text: 'a ', italic: true },
        { text: 'b', italic: true, bold: true },
      ],
      [{ text: 'c', italic: true }],
    ]);
  });

  it('restores the outer colour', () => {
    expect(cueOf(`<font color="#F00">a<FONT COLOR=00ff00 face='Gill Sans'>b</font>c</font>d`).lines).toEqual([
      [
        { text: 'a', color: 0xff0000ff },
        { text: 'b', color: 0x00ff00ff, fontFamily: 'Gill Sans' },
        { text: 'c', color: 0xff0000ff },
        { text: 'd' },
      ],
    ]);
  });

  it('ends with its cue', () => {
    expect(read(`${A}\n<font color=red><b>one\n\n${B}\ntwo`).cues[1]?.lines).toEqual([[{ text: 'two' }]]);
  });

  it('leaves all else as text', () => {
    const text = '<John> 1 < 2 > 0 & {sighs} <bye> <font is nice> C:\\new';
    expect(cueOf(text).lines).toEqual([[{ text }]]);
  });

  it('takes the first alignment and the colours of override tags', () => {
    expect(cueOf('{\\an7\\c&H0000FF&}a{\\an3}')).toMatchObject({
      placement: { align: 'left', anchor: 'top' },
      lines: [[{ text: 'a', color: 0xff0000ff }]],
    });
    expect(cueOf('{\\a6}a').placement).toEqual({ anchor: 'top' });
  });
});
