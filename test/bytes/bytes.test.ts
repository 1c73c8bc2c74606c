import { describe, expect, it } from 'vitest';
import { readBoxes, writeBox, writeFullBox } from '../../src/bytes/box.js';
import { ByteReader } from '../../src/bytes/reader.js';
import { ByteWriter } from '../../src/bytes/writer.js';
import { fromHex, hex } from '../support/tracks.js';

describe('the byte writer', () => {
  it('writes big-endian fields while it grows', () => {
    const out = new ByteWriter(1)
      .u8(1)
      .u16(0x0203)
      .u24(0x040506)
      .s16(-2)
      .u64(2 ** 32 + 7)
      .cString('é');
    expect(hex(out.finish())).toBe('010203040506fffe0000000100000007c3a900');
  });

  it('never wraps a value that is too large', () => {
    expect(() => new ByteWriter().u16(65_536)).toThrow(RangeError);
  });

  it('works out the sizes of nested boxes', () => {
    const out = new ByteWriter(4);
    writeBox(out, 'moof', () => writeFullBox(out, 'mfhd', 0, 0, () => out.u32(9)));
    expect(out.finish()).toEqual(fromHex('00000018 6d6f6f66 00000010 6d666864 00000000 00000009'));
  });
});

describe('the byte reader', () => {
  it('names the offset in the file at which data runs out', () => {
    const part = new ByteReader(fromHex('00 0102 03'), 'the header', 100).skip(1).part(2);
    expect(part.u8()).toBe(1);
    expect(() => part.u16()).toThrow(expect.objectContaining({ code: 'truncated', offset: 102 }));
  });

  it('refuses a count of entries that cannot fit', () => {
    expect(() => new ByteReader(new Uint8Array(8)).entries(2 ** 32 - 1, 4)).toThrow(/cut short/);
  });

  it('reads boxes with 64-bit and open sizes', () => {
    const boxes = [...readBoxes(fromHex('00000001 66726565 0000000000000011 aa  00000000 6d646174 bbcc'))];
    expect(boxes.map(({ type, offset, body }) => [type, offset, hex(body.rest())])).toEqual([
      ['free', 0, 'aa'],
      ['mdat', 17, 'bbcc'],
    ]);
  });

  it.each([
    ['00000004 66726565', 'box-invalid'],
    ['000000ff 66726565', 'truncated'],
  ])('refuses the box %s', (bytes, code) => {
    expect(() => [...readBoxes(fromHex(bytes))]).toThrow(expect.objectContaining({ code, offset: 0 }));
  });
});
