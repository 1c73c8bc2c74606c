import { expect, it } from 'vitest';
import { fromSeconds } from '../../../src/model/time.js';
import { joinCues } from '../../../src/packaging/inputs/segmented/join-cues.js';
import { cue, timed } from '../../support/tracks.js';

const period = (start: number, ...bytes: number[]) => ({
  start: fromSeconds(start),
  cues: [cue(start, start + 2, '', { lines: [], images: [{ mediaType: 'image/png', data: Uint8Array.from(bytes) }] })],
});

//  periods   |0---|2---|4---|6
//  pictures  [ a  ][ a ][ b ]
it('joins a picture across periods, and keeps another of the same length apart', () => {
  expect(timed(joinCues([period(0, 1, 2), period(2, 1, 2), period(4, 1, 3)]))).toEqual([
    [0, 4, ''],
    [4, 6, ''],
  ]);
});
