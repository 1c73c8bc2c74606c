import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { flicks, formatClock, fromMillis, fromSeconds, fromTicks, toTicks } from '../../src/model/time.js';
import { frameNumber, fromTimecode, NTSC_RATE, parseFrameRate, parseTimecode } from '../../src/model/timecode.js';

describe('time', () => {
  it.each([
    [1, 1000, 705_600],
    [1, 90_000, 7840],
    [1001, 24_000, 29_429_400],
    [1001, 30_000, 23_543_520],
    [1001, 60_000, 11_771_760],
    [1, 10_000_000, 71],
    [-1, 10_000_000, -71],
  ])('turns %i ticks at %i Hz into %i flicks', (ticks, timescale, expected) => {
    expect(fromTicks(ticks, timescale)).toBe(expected);
  });

  it('gives every tick of a week back, on clocks that do not divide a flick too', () => {
    const timescales = fc.constantFrom(1000, 12_800, 44_100, 90_000, 10_000_000, 27_000_000, 1001);
    fc.assert(
      fc.property(timescales, fc.double({ min: 0, max: 1, noNaN: true }), (timescale, share) => {
        const ticks = Math.floor(share * 168 * 3600 * timescale);
        expect(toTicks(fromTicks(ticks, timescale), timescale)).toBe(ticks);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('rounds half a tick up', () => {
    expect([352_799, 352_800].map((count) => toTicks(flicks(count), 1000))).toEqual([0, 1]);
  });

  it('prints clock times, carrying a rounded millisecond', () => {
    expect(formatClock(fromSeconds(3599.9996), ',')).toBe('01:00:00,000');
    expect(formatClock(fromMillis(100 * 3_600_000 + 61_005))).toBe('100:01:01.005');
    expect(formatClock(fromMillis(-1500))).toBe('-00:00:01.500');
  });
});

describe('time codes', () => {
  it.each([
    ['25', 25, 1],
    ['30000/1001', 30_000, 1001],
    ['29.97', 30_000, 1001],
    ['23.976', 24_000, 1001],
    ['23.98', 24_000, 1001],
    ['59.94', 60_000, 1001],
    ['12.5', 12_500, 1000],
  ])('reads the rate %s', (text, numerator, denominator) => {
    expect(parseFrameRate(text)).toEqual({ numerator, denominator });
  });

  it.each(['', '0', '25/0', 'fast', '-25', '0.5'])('refuses the rate "%s"', (text) => {
    expect(parseFrameRate(text)).toBeUndefined();
  });

  it.each([
    ['00:00:59;29', 1799],
    ['00:01:00;02', 1800],
    ['00:10:00;00', 17_982],
    ['01:00:00;00', 107_892],
    ['01:00:00:00', 108_000],
  ])('counts %s as frame %i', (label, frame) => {
    expect(frameNumber(parseTimecode(label)!, NTSC_RATE)).toBe(frame);
  });

  it('puts an hour of non-drop time code 3.6 s after the hour', () => {
    expect(fromTimecode(parseTimecode('01:00:00:00')!, NTSC_RATE)).toBe(fromMillis(3_603_600));
  });
});
