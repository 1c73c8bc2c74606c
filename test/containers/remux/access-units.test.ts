import { expect, it } from 'vitest';
import { firstAccessUnitAt, splitPictures } from '../../../src/containers/remux/access-units.js';
import { fromHex, hex } from '../../support/tracks.js';

const [DELIMITER, SPS, FIRST_SLICE, LATER_SLICE, FILLER] = ['09f0', '67640a11', '65888411', '65411111', '0cffff80'];
const stream = (...units: string[]): Buffer => fromHex(units.map((unit) => `00000001${unit}`).join(''));

it('finds the first access unit after the end of the picture before', () => {
  expect(firstAccessUnitAt(stream(DELIMITER, FIRST_SLICE))).toBe(0);
  expect(firstAccessUnitAt(Buffer.concat([fromHex('aabb'), stream(DELIMITER)]))).toBe(2);
  expect(firstAccessUnitAt(stream(LATER_SLICE, FIRST_SLICE))).toBe(8);
  expect(firstAccessUnitAt(stream(LATER_SLICE))).toBeUndefined();
});

it('groups slices into pictures, and keeps parameter sets for the picture that follows them', () => {
  const first = splitPictures(stream(DELIMITER, FIRST_SLICE, LATER_SLICE, FILLER, FIRST_SLICE, SPS), []);
  expect(first.pictures.map((units) => units.map(hex))).toEqual([[FIRST_SLICE, LATER_SLICE], [FIRST_SLICE]]);
  expect(splitPictures(stream(FIRST_SLICE), first.rest).pictures.map((units) => units.map(hex))).toEqual([
    [SPS, FIRST_SLICE],
  ]);
});
