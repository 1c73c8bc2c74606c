import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readNibble, readTriplet, writeNibble, writeTriplet } from '../../../src/formats/teletext/hamming.js';
import { readDataField } from '../../../src/formats/teletext/packets.js';
import { TeletextDecoder } from '../../../src/formats/teletext/read.js';
import { teletextDescriptorBody, writeTeletext } from '../../../src/formats/teletext/write.js';
import { cueText, rgba, type Cue } from '../../../src/model/cue.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds, toSeconds } from '../../../src/model/time.js';
import { cue, hex, timed, track, warningCodes } from '../../support/tracks.js';

function write(cues: Cue[], language = 'en', repeatAt: number[] = []) {
  const diagnostics = new Diagnostics();
  const units = writeTeletext(track(cues, { language }), 888, diagnostics, repeatAt.map(fromSeconds));
  const decoder = new TeletextDecoder({ wanted: new Set(), languageOf: () => undefined });
  for (const { payload, time } of units) decoder.push(payload, time);
  const shown = decoder.finish(fromSeconds(1000)).get('888')!.read(diagnostics);
  const rows = (index: number) =>
    [...readDataField(units[index]!.payload)].filter((packet) => packet!.number >= 1 && packet!.number <= 23);
  return {
    units,
    shown,
    rows,
    diagnostics,
    codes: warningCodes(diagnostics),
    times: units.map(({ time }) => toSeconds(time)),
  };
}

const lines = (count: number): string => Array.from({ length: count }, (_, index) => `Row ${index}`).join('\n');

describe('Hamming codes', () => {
  it('correct one wrong bit and notice two', () => {
    // The triplet that ends packet 26, as broadcasts carry it.
    expect(hex(Uint8Array.from(writeTriplet(0x3ffff)))).toBe('747fff');
    const flipped = (value: number, mask: number) =>
      Uint8Array.from(writeTriplet(value), (byte, index) => byte ^ (mask >> (index * 8)));
    for (let bit = 0; bit < 24; bit++) {
      expect(readTriplet(flipped(0x2a5c3, 1 << bit), 0)).toBe(0x2a5c3);
      expect(readTriplet(flipped(0x2a5c3, (1 << bit) | (1 << ((bit + 5) % 24))), 0)).toBeUndefined();
    }
    expect([readNibble(writeNibble(9) ^ 0x10), readNibble(writeNibble(9) ^ 0x11)]).toEqual([9, undefined]);
  });
});

describe('writeTeletext', () => {
  it('opens at time 0 however soon the first cue comes', () => {
    expect(write([cue(0.02, 1, 'A')]).times).toEqual([0, 0.04, 1]);
  });

  it('describes the page, with magazine 8 as 0', () => {
    expect(hex(teletextDescriptorBody('ger', 'subtitle', 888))).toBe('6765721088');
    expect(hex(teletextDescriptorBody('eng', 'caption', 150))).toBe('656e672950');
  });

  it('begins a page with a subtitle header that erases it', () => {
    // Data identifier, unit, length, field 1 line 7, framing; then magazine 8 row 0, page 88, C4, C6, C7-9 and C14.
    const { payload } = write([cue(0, 1, 'A')], 'de').units[0]!;
    expect(hex(payload.subarray(0, 15))).toBe('10032ce7e4' + 'a8a8' + '0b0b' + 'a80ba80b' + 'f40b');
  });

  it('centres boxed double-height rows at the bottom', () => {
    const rows = write([cue(0, 1, 'Hi\nthere!')]).rows(0);
    expect(rows.map((row) => row!.number)).toEqual([20, 22]);
    expect(Buffer.from(rows[1]!.data.map((byte) => byte & 0x7f)).toString()).toBe(
      `\x0d${' '.repeat(14)}\x0b\x0bthere!\x0a\x0a${' '.repeat(15)}`,
    );
  });

  //  cues     [1..3)   [5......9)
  //  repeats        4        8      12
  it('erases at the start and at each end, and repeats the screen where it is asked to', () => {
    const { times, rows, shown } = write([cue(1, 3, 'A'), cue(5, 9, 'B')], 'en', [0, 4, 8, 12]);
    expect(times).toEqual([0, 1, 3, 4, 5, 8, 9, 12]);
    expect(times.map((_, index) => rows(index).length)).toEqual([0, 1, 0, 0, 1, 1, 0, 0]);
    expect(timed(shown)).toEqual([
      [1, 3, 'A'],
      [5, 9, 'B'],
    ]);
  });

  it('closes a gap shorter than a frame, and gives every cue at least a frame', () => {
    expect(timed(write([cue(1, 1.99, 'A'), cue(2, 3, 'B')]).shown)).toEqual([
      [1, 2, 'A'],
      [2, 3, 'B'],
    ]);
    const { shown, codes } = write([cue(1, 1.01, 'A'), cue(1.01, 1.02, 'B'), cue(1.02, 2, 'C')]);
    expect([timed(shown), codes]).toEqual([
      [
        [1, 1.04, 'A'],
        [1.04, 1.08, 'B'],
        [1.08, 2, 'C'],
      ],
      ['teletext-delayed'],
    ]);
  });

  it('keeps cues apart that have places of their own', () => {
    const { shown } = write([cue(1, 4, 'Low'), cue(2, 3, 'High', { placement: { anchor: 'top', align: 'right' } })]);
    expect(timed(shown)).toEqual([
      [1, 4, 'Low'],
      [2, 3, 'High'],
    ]);
    expect(shown.map(({ placement }) => placement?.anchor)).toEqual([undefined, 'top']);
  });

  it('falls back to single height, and then says how many rows are lost', () => {
    expect(write([cue(0, 1, lines(11))]).codes).toEqual([]);
    expect(write([cue(0, 1, lines(23))])).toMatchObject({
      codes: ['teletext-single-height'],
      shown: [{ lines: { length: 23 } }],
    });
    expect(write([cue(0, 1, lines(25))]).diagnostics.warnings).toMatchObject([
      { code: 'teletext-rows-lost', message: expect.stringContaining('2 more rows') as string },
    ]);
  });

  it('names each character that it cannot show, once', () => {
    const { shown, diagnostics } = write([cue(0, 1, 'So… 5 € – 日日 ș\u200b', { sourceLine: 7 })]);
    expect(shown.map(cueText)).toEqual(['So... 5 EUR - ?? ş']);
    expect(diagnostics.warnings.map(({ message }) => /U\+\w+/.exec(message)![0])).toEqual([
      'U+2026',
      'U+20AC',
      'U+2013',
      'U+65E5',
      'U+0219',
    ]);
    expect(diagnostics.warnings[0]).toMatchObject({
      code: 'teletext-character-unsupported',
      input: 'film.srt',
      line: 7,
    });
  });

  it('warns where packet 26 is full', () => {
    expect(write([cue(0, 1, 'ééééééééé '.repeat(30))]).codes).toEqual(['teletext-accents-lost']);
  });

  it('chooses the script by the text where the language does not say', () => {
    expect(write([cue(0, 1, 'Привет')], 'und')).toMatchObject({
      codes: [],
      shown: [{ lines: [[{ text: 'Привет' }]] }],
    });
  });

  it('takes the nearest legible colour, and never splits a word for one', () => {
    const styled = [
      { text: 'Or', color: rgba(255, 165, 0), italic: true },
      { text: 'ange ' },
      { text: 'black', color: rgba(0, 0, 0) },
    ];
    const { shown, codes } = write([cue(0, 1, '', { lines: [styled] })]);
    expect(shown[0]!.lines).toEqual([[{ text: 'Orange', color: rgba(255, 255, 0) }, { text: ' black' }]]);
    expect(codes).toEqual(new Array(3).fill('teletext-style-lost'));
  });

  it('fills whole TS packets and keeps every letter in order, whatever the words and colours', () => {
    const colour = fc.option(fc.constantFrom(rgba(255, 0, 0), rgba(0, 0, 255), rgba(255, 255, 255)), {
      nil: undefined,
    });
    const run = fc.record({
      text: fc.string({ unit: fc.constantFrom(...Array.from('aWё#@ж,  ')), maxLength: 50, size: 'max' }),
      color: colour,
      background: colour,
      blink: fc.boolean(),
    });
    fc.assert(
      fc.property(fc.array(run, { maxLength: 4 }), (runs) => {
        const source = cue(0, 1, '', { lines: [[{ text: 'Ж'.repeat(100) }], runs] });
        const { units, shown } = write([source], 'ru');
        const letters = (text: string): string => text.replace(/\s/g, '');
        for (const { payload } of units) expect((45 + payload.length) % 184).toBe(0);
        expect(letters(shown.map(cueText).join(''))).toBe(letters(cueText(source)));
      }),
      { seed: 706, numRuns: 150 },
    );
  });
});
