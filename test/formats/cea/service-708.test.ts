import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { rgba } from '../../../src/model/cue.js';
import { ascii, decodeConstructs } from '../../support/line21.js';
import { fromHex, hex, readContext, timed, warningCodes } from '../../support/tracks.js';

/** A packet of one service block. */
function packet(digits: string, service = 1): string {
  const block = fromHex(digits);
  const header = service < 7 ? [(service << 5) | block.length] : [0xe0 | block.length, service];
  const size = Math.ceil((1 + header.length + block.length) / 2);
  return hex(Buffer.concat([Buffer.from([size, ...header]), block], size * 2));
}

/** Window 0, two rows of 32 columns, at the top left. */
const HIDDEN = '98 00 00 00 01 1f 09';
const VISIBLE = '98 20 00 00 01 1f 09';

const service1 = (steps: [number, string][], context = readContext()) =>
  decodeConstructs(
    steps.map(([time, data]) => [time, 3, packet(data)]),
    context,
  ).SERVICE1!;

describe('a CEA-708 service', () => {
  it('keeps what arrived of a packet that is cut short, and warns', () => {
    const context = readContext();
    const { SERVICE1 } = decodeConstructs([[1, 3, packet(VISIBLE + ascii('ABC')).slice(0, 20)]], context);
    expect([timed(SERVICE1!), warningCodes(context.diagnostics)]).toEqual([[[1, 100, 'A']], ['caption-packet-short']]);
  });

  it.each([
    ['a repeated packet once', [0, 1, 1, 2], 'ABC', []],
    ['on past a lost packet, and warns', [0, 1, 3, 0], 'ABBC', ['caption-packet-lost']],
    ['every packet where the sequence number never counts', [0, 0, 0, 0], 'ABBC', []],
  ])('reads %s', (_, numbers, text, codes) => {
    const context = readContext();
    const constructs = [VISIBLE + ascii('A'), ascii('B'), ascii('B'), ascii('C')].map((block, index) => {
      const data = fromHex(packet(block));
      data[0]! |= numbers[index]! << 6;
      return [1, 3, hex(data)] as const;
    });
    const { SERVICE1 } = decodeConstructs(constructs, context);
    expect([timed(SERVICE1!), warningCodes(context.diagnostics)]).toEqual([[[1, 100, text]], codes]);
  });

  it.each([
    ['shown and deleted', '8901 8c01', []],
    ['deleted', '8c01', ['caption-erased-unseen']],
    ['scrolled out', '0d 0d 8901', ['caption-erased-unseen']],
    ['left there', '03', ['caption-never-shown']],
  ])('accounts for hidden text that is %s', (_, then, codes) => {
    const context = readContext();
    service1([[0, HIDDEN + ascii('A') + then]], context);
    expect(warningCodes(context.diagnostics)).toEqual(codes);
  });

  it('shows a window from Display or Toggle until Hide, Clear or Delete', () => {
    const cues = service1([
      [0, HIDDEN + ascii('A')],
      [1, '8901'],
      [2, '8a01'],
      [3, '8b01'],
      [4, `8801${ascii('B')}`],
      [5, '8c01'],
    ]);
    expect(timed(cues)).toEqual([
      [1, 2, 'A'],
      [3, 4, 'A'],
      [4, 5, 'B'],
    ]);
  });

  it('scrolls at a carriage return on the last row, however often the window is defined again', () => {
    const cues = service1([
      [1, VISIBLE + ascii('A')],
      [2, `0d${ascii('B')}`],
      [2.25, VISIBLE + ascii('b')],
      [3, `0d${ascii('C')}`],
      [4, '8f'],
    ]);
    expect(timed(cues)).toEqual([
      [1, 2, 'A'],
      [2, 3, 'A\nBb'],
      [3, 4, 'Bb\nC'],
    ]);
  });

  it('keeps the pen, and stays on a row when the pen moves along it', () => {
    const [cue] = service1([[1, `${VISIBLE} 41 920005 900580 91300300 42`]]);
    expect(cue!.lines).toEqual([
      [{ text: 'A ' }, { text: 'B', italic: true, color: rgba(255, 0, 0), background: rgba(0, 0, 255) }],
    ]);
  });

  it('places a window by its anchor point and justification', () => {
    // Bottom centre of a 21-column window, at 60% down and 50% across, in the centred style.
    const [cue] = service1([[1, '98 20 bc 32 70 14 19 41']]);
    expect(cue!.placement).toEqual({
      align: 'center',
      anchor: 'bottom',
      area: { left: 0.3095, top: 0.1, width: 0.4, height: 0.48 },
    });
  });

  it('reads G1, G2 and 16-bit characters, and skips reserved codes by their lengths', () => {
    expect(timed(service1([[1, `${VISIBLE} 7f e9 1025 1806a9 1141 194141 100841 10804141414142`]]))).toEqual([
      [1, 100, '♪é…کB'],
    ]);
    expect(timed(service1([[1, `${VISIBLE} 18c7d1`]], readContext('ko', { encoding: 'euc-kr' })))).toEqual([
      [1, 100, '한'],
    ]);
  });

  it('waits out a delay', () => {
    expect(timed(service1([[1, `${HIDDEN} 41 8901 8d14 8a01`]]))).toEqual([[1, 3, 'A']]);
  });

  it.each([
    ['runs what waited as soon as the delay is cancelled', '8e', [[2, 100, 'A']]],
    ['keeps later commands waiting too', '42', [[6, 100, 'AB']]],
  ])('%s', (_, next, cues) => {
    expect(
      timed(
        service1([
          [1, `${VISIBLE} 8d32 41`],
          [2, next],
        ]),
      ),
    ).toEqual(cues);
  });

  it.each([
    ['a letter', '42'],
    ['an extended character', '1025'],
    ['a 16-bit character', '180627'],
  ])('discards %s that waited on a reset, and warns', (_, text) => {
    const context = readContext();
    const cues = service1(
      [
        [1, `${VISIBLE} 41 8d32 ${text}`],
        [2, '8f'],
      ],
      context,
    );
    expect([timed(cues), warningCodes(context.diagnostics)]).toEqual([[[1, 2, 'A']], ['caption-never-shown']]);
  });

  it.each([
    [127, 6],
    [128, 2],
  ])('ends a delay early only when the input buffer is full: %i commands show at %i s', (count, start) => {
    const filler = Array.from({ length: count - 1 }, (): [number, string] => [2, '80']);
    expect(timed(service1([[1, `${VISIBLE} 8d32 41`], ...filler]))).toEqual([[start, 100, 'A']]);
  });

  it('counts a second delay from the end of the first', () => {
    expect(timed(service1([[1, `${HIDDEN} 41 8d0a 8901 8d14 8a01`]]))).toEqual([[2, 4, 'A']]);
  });

  it('reads extended service numbers', () => {
    expect(Object.keys(decodeConstructs([[1, 3, packet(`${VISIBLE} 41`, 63)]]))).toEqual(['SERVICE63']);
  });

  it('warns of a command that is cut short', () => {
    const context = readContext();
    service1([[1, `${VISIBLE} 41 9200`]], context);
    expect(warningCodes(context.diagnostics)).toEqual(['caption-data-damaged']);
  });

  it('gives well-formed cues for any bytes, as the 608 channels do', () => {
    const construct = fc.tuple(fc.constantFrom(0, 1, 3), fc.uint8Array({ minLength: 24, maxLength: 24 }));
    fc.assert(
      fc.property(fc.array(construct, { maxLength: 40, size: 'max' }), (constructs) => {
        const found = decodeConstructs(
          constructs.map(([type, bytes], index) => [
            index,
            type,
            type === 3 ? packet(VISIBLE + hex(bytes)) : hex(bytes),
          ]),
        );
        for (const { start, end, placement } of Object.values(found).flat()) {
          expect(end).toBeGreaterThan(start);
          for (const value of Object.values({ ...placement?.area })) expect(value >= 0 && value <= 0.9).toBe(true);
        }
      }),
      { seed: 708, numRuns: 60 },
    );
  });
});
