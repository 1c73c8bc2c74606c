import { describe, expect, it } from 'vitest';
import { readMcc } from '../../../src/formats/cea/mcc.js';
import { readContext, timed, warningCodes } from '../../support/tracks.js';

/** A caption distribution packet with one field 1 pair and two of padding. */
const packet = (rateCode: number, pair: string): string => `T16S16${rateCode}F43ZZ72E3FC${pair}H74ZZZZ`;

const file = (counting: string, rateCode: number, separator = ':'): string =>
  [
    'File Format=MacCaption_MCC V1.0',
    '// A comment',
    `Time Code Rate=${counting}`,
    ...[
      ['00:59:59', '9420'],
      ['00:59:59', 'C180'],
      ['01:00:00', '942F'],
      ['01:00:01', '942C'],
    ].map(([clock, pair]) => `${clock!}${separator}00\t${packet(rateCode, pair!)}`),
  ].join('\r\n');

describe('readMcc', () => {
  it.each([
    ['30DF', 4, 3599.9964],
    ['30', 4, 3603.6],
    ['30', 5, 3600],
    ['24', 1, 3603.6],
    ['24', 2, 3600],
    ['25', 3, 3600],
    ['60DF', 7, 3599.9964],
  ])('reads 01:00:00:00 at Time Code Rate=%s with packet rate %i as %d s', (counting, rateCode, seconds) => {
    const context = readContext();
    const { cues, dropFrame, selectable } = readMcc(file(counting, rateCode), context);
    expect(timed(cues)).toEqual([[seconds, expect.closeTo(seconds + 1, 2), 'A']]);
    expect([dropFrame, selectable, context.diagnostics.warnings]).toEqual([counting.endsWith('DF'), ['CC1'], []]);
  });

  it('reads CEA-608 packets, and time codes with a field and a line', () => {
    const text =
      'Time Code Rate=25\n00:00:01:00.0,9\t6102038C9429\n00:00:01:00.0,9\t6102038CC180\n00:00:02:00\t6102038C942C';
    expect(timed(readMcc(text, readContext()).cues)).toEqual([[1, 2, 'A']]);
  });

  it('names each line that it cannot read', () => {
    const context = readContext();
    readMcc(`${file('25', 3)}\n01:00:02:00\tT16S163F43ZZ72E3FC\n01:00:03:00\tT1Y\nrubbish`, context);
    expect(context.diagnostics.warnings.map(({ line }) => line)).toEqual([8, 9, 10]);
    expect(new Set(warningCodes(context.diagnostics))).toEqual(new Set(['caption-line-invalid']));
  });
});
