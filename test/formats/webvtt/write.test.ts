import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readWebVtt } from '../../../src/formats/webvtt/read.js';
import { writeWebVtt, writeWebVttCue, writeWebVttHeader } from '../../../src/formats/webvtt/write.js';
import { shiftCue, type Cue, type Placement } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds, ZERO } from '../../../src/model/time.js';
import { cue, readContext, track } from '../../support/tracks.js';

const write = (...cues: Cue[]): string => writeWebVtt(track(cues), new Diagnostics());

describe('writing WebVTT', () => {
  it('says styles with tags, classes and a STYLE block', () => {
    const lines = [
      [
        { text: '<a> & ', voice: 'Bo', color: 0xffff00ff },
        { text: 'b', voice: 'Bo', bold: true, background: 0x10203080 },
      ],
      [
        { text: '漢', ruby: 'かん', karaoke: fromSeconds(1) },
        { text: 'だ', karaoke: fromSeconds(1.5) },
      ],
    ];
    expect(write(cue(1, 2, '', { id: 'one', lines }))).toBe(`WEBVTT

STYLE
::cue(.yellow) { color: #ffff00; }
::cue(.bg_10203080) { background-color: #10203080; }

one
00:00:01.000 --> 00:00:02.000
<v Bo><c.yellow>&lt;a&gt; &amp; </c><c.bg_10203080><b>b</b></c></v>
<ruby>漢<rt>かん</rt></ruby><00:00:01.500>だ
`);
  });

  it.each<[Placement, string]>([
    [{ anchor: 'top' }, 'line:0\na'],
    [{ anchor: 'middle', align: 'right' }, 'line:50%,center align:right\na'],
    [{ area: { left: 0.1, top: 0.7, width: 0.8, height: 0.2 } }, 'line:90%,end position:50% size:80%\na'],
    [
      { area: { left: 0.7, top: 0.1, width: 0.2, height: 0.8 }, vertical: 'rl', anchor: 'top', align: 'start' },
      'vertical:rl line:10% position:10% size:80% align:start\na',
    ],
    [{ direction: 'rtl', align: 'start' }, 'align:start\n&rlm;a'],
  ])('places %j', (placement, rest) => {
    expect(writeWebVttCue(cue(1, 2, 'a', { placement }), new Diagnostics())).toBe(
      `00:00:01.000 --> 00:00:02.000 ${rest}`,
    );
  });

  it.each([
    [{ italic: true }, { underline: true }, '<i>a </i><u>b</u>'],
    [{ underline: true }, { bold: true }, '<u>a</u><b> b</b>'],
    [{ underline: true }, { underline: true }, '<u>a</u> <u>b</u>'],
  ])('puts a space between %j and %j with a word, where that does not show', (first, second, payload) => {
    const lines = [[{ text: 'a', ...first }, { text: ' ' }, { text: 'b', ...second }]];
    expect(write(cue(1, 2, '', { lines }))).toContain(`\n${payload}\n`);
  });

  it('moves the timestamps inside a cue that has moved', () => {
    const [read] = readWebVtt('WEBVTT\n\n00:01.000 --> 00:03.000\na<00:02.000>b', readContext()).cues;
    expect(write(shiftCue(read!, fromSeconds(10)))).toContain('00:00:11.000 --> 00:00:13.000\na<00:00:12.000>b');
  });

  it('puts a timestamp map straight after the signature', () => {
    expect(writeWebVttHeader(track([]), { local: ZERO, mpegts: 900_000 })).toBe(
      'WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:900000,LOCAL:00:00:00.000',
    );
  });

  it('lets nothing break out of its cue or its style rule', () => {
    const piece = fc.constantFrom(
      '-',
      '--',
      '>',
      '-->',
      '<',
      '&',
      '&amp;',
      '<b>',
      'WEBVTT',
      'NOTE',
      '}',
      '\\',
      'a',
      '00:05.000',
    );
    const text = fc.array(piece, { minLength: 1, maxLength: 4 }).map((pieces) => pieces.join(''));
    const run = fc.record(
      { text, voice: text, ruby: text, fontFamily: text, color: fc.integer({ min: 0x50000000, max: 0xffffffff }) },
      { requiredKeys: ['text'] },
    );
    fc.assert(
      fc.property(fc.array(run, { minLength: 1, maxLength: 3 }), text, (runs, id) => {
        const lines = runs.map((each) => [{ ...each }]);
        const context = readContext();
        const { cues } = readWebVtt(write(cue(1, 2, '', { id: `${id}\n\n${id}`, lines }), cue(3, 4, 'z')), context);
        expect(cues.map((each) => each.lines)).toEqual([lines, [[{ text: 'z' }]]]);
        expect(context.diagnostics.warnings).toEqual([]);
      }),
      { seed: 1, numRuns: 400 },
    );
  });

  it('keeps an empty line from ending the cue', () => {
    expect(write(cue(1, 2, '\na\n\nb\n'))).toContain('000\na\n&nbsp;\nb\n');
  });
});
