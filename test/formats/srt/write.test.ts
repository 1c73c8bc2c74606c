import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readSrt } from '../../../src/formats/srt/read.js';
import { writeSrt } from '../../../src/formats/srt/write.js';
import { cueText } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { cue, readContext, track } from '../../support/tracks.js';

describe('writing SRT', () => {
  it('numbers cues, nests tags and takes the nearest of nine places', () => {
    const lines = [[{ text: 'a ', italic: true }, { text: 'b', italic: true, color: 0xffff00ff }, { text: ' & c' }]];
    const placement = { area: { left: 0.1, top: 0.05, width: 0.8, height: 0.2 } };
    expect(writeSrt(track([cue(1, 2.5, '', { lines, placement }), cue(3600, 3601, 'x\n\ny')]), new Diagnostics())).toBe(
      '1\n00:00:01,000 --> 00:00:02,500\n{\\an8}<i>a <font color="#ffff00">b</font></i> & c\n\n' +
        '2\n01:00:00,000 --> 01:00:01,000\nx\ny\n\n',
    );
  });

  it('warns once for each kind of loss', () => {
    const diagnostics = new Diagnostics();
    const lines = [[{ text: '漢', ruby: 'かん', voice: 'Aki' }]];
    expect(writeSrt(track([cue(1, 2, '', { lines }), cue(3, 4, '', { lines })]), diagnostics)).toContain('漢(かん)');
    expect(diagnostics.warnings.map(({ message }) => message)).toEqual([
      'SRT cannot say voices',
      'SRT cannot say ruby; it follows its base text in brackets',
    ]);
  });

  it.each([
    ['x\n\ny', ['SRT cannot say an empty line within a cue']],
    ['\nx\ny\n', []],
  ])('warns of an empty line only between lines of text: %j', (text, messages) => {
    const diagnostics = new Diagnostics();
    writeSrt(track([cue(1, 2, text)]), diagnostics);
    expect(diagnostics.warnings.map(({ message }) => message)).toEqual(messages);
  });

  it('lets no text become a tag or another cue', () => {
    const piece = fc.constantFrom(
      '<',
      'i>',
      '</b>',
      '{\\an8}',
      '{i}',
      '7',
      'a',
      '-->',
      '00:00:05,000',
      '00:00:05,000 --> 00:00:06,000',
    );
    const lines = fc.array(fc.array(piece, { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 });
    fc.assert(
      fc.property(lines, (pieces) => {
        const first = cue(1, 2, '', { lines: pieces.map((line) => line.map((text) => ({ text }))) });
        const { cues } = readSrt(writeSrt(track([first, cue(3, 4, 'z')]), new Diagnostics()), readContext());
        expect(cues.map((each) => cueText(each).replaceAll('\u2060', ''))).toEqual([cueText(first), 'z']);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});
