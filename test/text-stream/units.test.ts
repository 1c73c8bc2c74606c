import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { recode, type BareSample } from '../../src/formats/tx3g/sample.js';
import { readTextConfig, refuseEarlyDraft, writeTextConfig, type TextConfig } from '../../src/text-stream/config.js';
import { DescriptionWindow } from '../../src/text-stream/description-window.js';
import { FragmentAssembler } from '../../src/text-stream/assembler.js';
import { sampleUnits, sufficientUnitSize } from '../../src/text-stream/fragments.js';
import { readTtus, ttuSize, writeTtus, type FragmentUnit } from '../../src/text-stream/ttu.js';
import { fromHex, hex } from '../support/tracks.js';

const bare = (text: string, modifiers = ''): BareSample => ({
  utf16: false,
  body: Buffer.concat([Buffer.from(text), fromHex(modifiers)]),
  textBytes: Buffer.byteLength(text),
});
const digits = (text: string): string => hex(fromHex(text));

describe('TTUs', () => {
  it('carry a whole sample', () => {
    expect(hex(writeTtus(sampleUnits(bare('Hi'), 129, 1000, { unitSize: 11 })))).toBe(
      digits('01 000a 81 0003e8 0002 4869'),
    );
  });

  it('cut text between characters and modifiers anywhere, numbering from 0', () => {
    expect(hex(writeTtus(sampleUnits(bare('abcéd', '0102030405060708'), 1, 5, { unitSize: 14 })))).toBe(
      digits(`02 000c 40 000005 01 000e 616263  02 000c 41 000005 01 000e c3a964
              03 000d 42 000005 01020304050607  04 0007 43 000005 08`),
    );
  });

  it('number from 1, carry a content id and cut pictures anywhere, on request', () => {
    const framing = { unitSize: 14, firstFragment: 1, contentId: 9, opaque: true } as const;
    expect(hex(writeTtus(sampleUnits(bare('abcéd'), 1, 5, framing)))).toBe(
      digits('4a 000d 21 000005 01 0006 616263c3  4a 000b 22 000005 01 0006 a964'),
    );
  });

  it('refuse a sample that needs 16 fragments', () => {
    expect(sampleUnits(bare('x'.repeat(60)), 1, 5, { unitSize: 14 })).toHaveLength(15);
    expect(() => sampleUnits(bare('x'.repeat(61)), 1, 5, { unitSize: 14 })).toThrow(/needs 16 units of 14 bytes/);
  });

  it('are skipped by their length where their type is reserved or they are damaged', () => {
    const found = [...readTtus(fromHex('06 0003 ff  01 0003 00  01 0008 01 000001 0009  05 0004 02 aa  01 00ff 00'))];
    expect(found.map(({ type, size, unit, fault }) => [type, size, unit !== undefined, fault !== undefined])).toEqual([
      [6, 4, false, false],
      [1, 4, false, true],
      [1, 9, false, true],
      [5, 5, true, false],
      [1, 4, false, true],
    ]);
  });

  it('hold whole characters, fit their size, and reassemble in any order with repeats', () => {
    const text = fc.string({ unit: fc.constantFrom('a', 'é', '語', '😀'), minLength: 40, maxLength: 300 });
    fc.assert(
      fc.property(text, fc.uint8Array({ maxLength: 60 }), fc.boolean(), fc.nat(), (words, modifiers, utf16, turn) => {
        const sample = recode(bare(words, hex(modifiers)), utf16);
        const unitSize = sufficientUnitSize(sample);
        const units = sampleUnits(sample, 1, 5, { unitSize }) as FragmentUnit[];
        const decoder = new TextDecoder(utf16 ? 'utf-16be' : 'utf-8', { fatal: true });
        expect(units.map(({ type, body }) => (type === 2 ? decoder.decode(body) : '')).join('')).toBe(words);
        expect(Math.max(...units.map(ttuSize))).toBeLessThanOrEqual(unitSize);
        const assembler = new FragmentAssembler();
        for (const { unit } of readTtus(writeTtus([...units.slice(turn % units.length), ...units.toReversed()]))) {
          assembler.add(unit as FragmentUnit);
        }
        expect(assembler.whole()?.sample).toEqual(sample);
      }),
      { seed: 17 },
    );
  });

  it.each([
    [[0, 1, 2], 'abcdefgh'],
    [[0, 1, 3], 'abcdefgh'],
    // Without a later fragment, nothing tells lost text from lost modifiers.
    [[0, 1], undefined],
    [[0, 2, 3], undefined],
    [[1, 2, 3], undefined],
    [[0, 3], undefined],
    [[0], undefined],
  ])('give text without modifiers from fragments %j only where it is certainly whole', (kept, text) => {
    const units = sampleUnits(bare('abcdefgh', '0102030405060708'), 1, 5, { unitSize: 14 }) as FragmentUnit[];
    const assembler = new FragmentAssembler();
    for (const number of kept) assembler.add(units[number]!);
    const leading = assembler.leadingText(0);
    const body = leading?.certain ? leading.sample.body : undefined;
    expect(body && Buffer.from(body).toString()).toBe(text);
  });
});

describe('TextConfig', () => {
  const smallest: TextConfig = {
    baseFormat: 0x10,
    profileLevel: 0x10,
    durationClock: 1000,
    carriage: 'in-band',
    layer: 0,
    width: 400,
    height: 60,
    compatibleFormats: [],
    descriptions: [],
  };
  const fullest: TextConfig = {
    ...smallest,
    carriage: 'both',
    layer: 3,
    compatibleFormats: [0x0f],
    descriptions: [{ index: 129, data: fromHex('00000008 74783367') }],
    scene: { width: 640, height: 480, x: -1, y: 420 },
  };

  it.each([
    [smallest, '01 000b 10 10 0003e8 47 00 0190 003c'],
    [fullest, '01 001f 10 10 0003e8 ff 03 0190 003c 01 0f 01 81 0000000874783367 0280 01e0 ffff 01a4'],
  ])('is laid out as in 7.6.1 (%#)', (config, bytes) => {
    expect(hex(writeTextConfig(config))).toBe(digits(bytes));
    expect(readTextConfig(fromHex(bytes))).toEqual(config);
  });

  it.each([
    ['10 0000', /early working draft/],
    ['10 10 10 0003e8', /GPAC/],
    ['01 000b 10 10 0003e8 07 00 0190 003c', /forbidden/],
    ['01 000b 10 10 000000 47 00 0190 003c', /0 Hz/],
    ['01 0011 10 10 0003e8 37 00 0190 003c 01 81 ffffffff', /cut short/],
  ])('%s is refused with its cause', (bytes, cause) => {
    expect(() => readTextConfig(fromHex(bytes))).toThrow(cause);
  });

  it("refuses the early draft's signalling by name", () => {
    expect(() => refuseEarlyDraft(0x0b, 0x04)).toThrow(/early working draft/);
    expect(() => refuseEarlyDraft(0x0d, 0x08)).not.toThrow();
  });
});

describe('the description window', () => {
  const data = new Uint8Array(10);
  const validOf = (window: DescriptionWindow): number[] =>
    Array.from({ length: 127 }, (_, at) => at + 1).filter((index) => window.isValid(index));
  const range = (from: number, to: number): number[] => Array.from({ length: to - from + 1 }, (_, at) => from + at);

  it('follows Table 4 for every index', () => {
    for (const index of range(1, 127)) {
      const window = new DescriptionWindow();
      window.receive({ index, data });
      expect(validOf(window)).toEqual(
        index <= 63 ? [...range(1, index), ...range(index + 65, 127)] : range(index - 63, index),
      );
    }
  });

  it('moves only for an invalid index, as in the example of 7.3.3', () => {
    const window = new DescriptionWindow();
    for (const index of [104, 41, 50, 51]) expect(window.receive({ index, data })).toEqual([]);
    expect(window.receive({ index: 114, data }).map(({ index }) => index)).toEqual([41, 50]);
    expect([validOf(window), window.inBandBytes]).toEqual([range(51, 114), 30]);
  });
});
