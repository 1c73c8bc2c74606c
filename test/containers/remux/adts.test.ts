import { expect, it } from 'vitest';
import { adtsSplitter } from '../../../src/containers/remux/adts.js';
import { silentFrame } from '../../../src/containers/remux/silence.js';
import { fromHex, hex } from '../../support/tracks.js';

/** AAC-LC, 48 kHz, stereo, with a frame_length of 11. */
const frame = (body: string): string => `fff14c80 017ffc ${body}`;

it('tells when a frame began in the packet before', () => {
  const split = adtsSplitter();
  expect(split(fromHex(`${frame('01010101')} ${frame('0202')}`), true)).toMatchObject({ carried: false });
  const second = split(fromHex(`0202 ${frame('03030303')}`), true);
  expect(second.frames.map(({ data }) => hex(data))).toEqual(['02020202', '03030303']);
  expect(second.carried).toBe(true);
});

it('does not join the rest of a broken packet to the next', () => {
  const split = adtsSplitter();
  split(fromHex(frame('0202')), false);
  expect(split(fromHex(frame('03030303')), true).frames.map(({ data }) => hex(data))).toEqual(['03030303']);
});

it('gets past a header with a length of 0', () => {
  const split = adtsSplitter();
  expect(split(fromHex('fff14c80 001ffc 00000000'), true)).toMatchObject({ frames: [], damaged: true });
  expect(split(fromHex(frame('01010101')), true).frames).toHaveLength(1);
});

it('makes a silent mono frame of one empty channel element and the end marker', () => {
  // 000 0000, a gain of 10100000, 14 zero bits, 111
  expect(hex(silentFrame(1))).toBe('01400007');
});
