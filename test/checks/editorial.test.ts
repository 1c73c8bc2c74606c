import { describe, expect, it } from 'vitest';
import { checkEditorial } from '../../src/checks/editorial.js';
import { suspectTiming } from '../../src/checks/misplaced-text.js';
import type { Cue } from '../../src/model/cue.js';
import { Diagnostics } from '../../src/model/diagnostics.js';
import { fromSeconds } from '../../src/model/time.js';
import { cue, warningCodes } from '../support/tracks.js';

const LIMITS = { maxCharactersPerSecond: 20, maxLineLength: 42, maxLines: 2, minDuration: 0.8, minGap: 0.08 };

function codes(...cues: Cue[]): string[] {
  const diagnostics = new Diagnostics('film.srt');
  checkEditorial(cues, LIMITS, diagnostics);
  return warningCodes(diagnostics);
}

describe('editorial checks', () => {
  it.each([
    ['editorial-reading-speed', [cue(0, 1, 'a'.repeat(20))], [cue(0, 1, 'a'.repeat(21))]],
    ['editorial-line-length', [cue(0, 9, 'e\u0301'.repeat(42))], [cue(0, 9, 'e'.repeat(43))]],
    ['editorial-line-count', [cue(0, 9, 'a\nb')], [cue(0, 9, 'a\nb\nc')]],
    ['editorial-duration', [cue(0, 0.8, 'a')], [cue(0, 0.799, 'a')]],
    ['editorial-gap', [cue(0, 1, 'a'), cue(1, 2, 'b'), cue(2.08, 3, 'c')], [cue(0, 1, 'a'), cue(1.079, 2, 'b')]],
  ])('%s passes at the limit and warns past it', (code, atLimit, past) => {
    expect([codes(...atLimit), codes(...past)]).toEqual([[], [code]]);
  });

  it('count only what is new in text that rolls up or comes word by word', () => {
    const [a, b, c] = ['a'.repeat(20), 'b'.repeat(20), 'c'.repeat(20)];
    expect(codes(cue(0, 1, a), cue(1, 2, `${a}\n${b}`), cue(2, 3, `${b}\n${c}`))).toEqual([]);
    expect(codes(cue(0, 1, a), cue(1, 2, `${a}\n${b}!`))).toEqual(['editorial-reading-speed']);
    expect(codes(cue(0, 0.3, 'Come'), cue(0.3, 0.6, 'Come in'), cue(0.6, 2, 'Come in now'))).toEqual([]);
  });
});

describe('text that does not fit the programme', () => {
  const suspicion = (first: number, last: number, duration?: number) =>
    suspectTiming(
      [cue(first, first + 1, 'a'), cue(last - 1, last, 'z')],
      duration === undefined ? undefined : fromSeconds(duration),
    );

  it('suggests the programme start when it begins hours in', () => {
    expect(suspicion(36_005, 41_000)?.message).toContain('10:00:00:00');
    expect(suspicion(3590, 5000, 1500)).toMatchObject({ code: 'programme-start-suspect' });
  });

  it.each([
    [7207, /23.976 or 29.97 .* 24 or 30/],
    [7500, /23.976 or 24 .* 25/],
    [8600, /for 25 .* 29.97 or 30/],
  ])('suggests the frame rate when it runs to %i s of 7200', (last, rates) => {
    expect(suspicion(5, last, 7200)).toMatchObject({
      code: 'frame-rate-suspect',
      message: expect.stringMatching(rates) as string,
    });
  });

  it('says nothing of text that fits, however late it begins', () => {
    expect([suspicion(5, 7201, 7200), suspicion(4000, 5000, 7200), suspicion(1200, 5000)]).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
  });
});
