import { describe, expect, it } from 'vitest';
import { withParity, writeNibble, writeTriplet } from '../../../src/formats/teletext/hamming.js';
import { writeDataField, type Packet } from '../../../src/formats/teletext/packets.js';
import { TeletextDecoder } from '../../../src/formats/teletext/read.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import { fromSeconds } from '../../../src/model/time.js';
import { timed, warningCodes } from '../../support/tracks.js';

const padded = (text: string): Uint8Array => Uint8Array.from(Buffer.from(text.padEnd(40), 'latin1'), withParity);

/** `c11to14` has C11, serial mode, as its lowest bit. */
function header(page: number, { erase = true, subtitle = true, c11to14 = 0 } = {}): Packet {
  const data = padded('');
  data.set([page, page >> 4, 0, erase ? 8 : 0, 0, subtitle ? 8 : 0, 0, c11to14].map(writeNibble));
  return { magazine: page >> 8, number: 0, data };
}

const row = (number: number, text: string, magazine = 8): Packet => ({ magazine, number, data: padded(text) });
const boxed = (number: number, text: string, magazine = 8): Packet => row(number, `\x0b\x0b${text}\x0a\x0a`, magazine);

function decode(steps: [number, ...Packet[]][], { language = '', wanted = '' } = {}) {
  const decoder = new TeletextDecoder({ wanted: new Set([wanted]), languageOf: () => language });
  for (const [seconds, ...packets] of steps) decoder.push(writeDataField(packets), fromSeconds(seconds));
  const diagnostics = new Diagnostics();
  const pages = Object.fromEntries(
    [...decoder.finish(fromSeconds(9))].map(([name, log]) => [name, timed(log.read(diagnostics))]),
  );
  return { pages, codes: warningCodes(diagnostics) };
}

describe('TeletextDecoder', () => {
  it('times a page by its header, though its rows come in later frames', () => {
    const { pages } = decode([
      [1, header(0x888)],
      [1.04, boxed(20, 'A')],
      [1.08, boxed(22, 'B')],
      [3, header(0x888)],
    ]);
    expect(pages).toEqual({ 888: [[1, 3, 'A\nB']] });
  });

  it('joins repeats of a page, and keeps rows where the header does not erase', () => {
    const { pages } = decode([
      [1, header(0x888), boxed(20, 'A')],
      [2, header(0x888), boxed(20, 'A')],
      [3, header(0x888, { erase: false }), boxed(21, 'B')],
    ]);
    expect(pages).toEqual({
      888: [
        [1, 3, 'A'],
        [3, 9, 'A\nB'],
      ],
    });
  });

  it('keeps magazines apart, unless they are sent in series', () => {
    const steps = (c11to14: number): [number, ...Packet[]][] => [
      [1, header(0x888, { c11to14 }), header(0x150, { c11to14 }), boxed(22, 'A'), boxed(22, 'B', 1)],
    ];
    expect(decode(steps(0)).pages).toEqual({ 150: [[1, 9, 'B']], 888: [[1, 9, 'A']] });
    expect(decode(steps(1)).pages).toEqual({ 150: [[1, 9, 'B']], 888: [] });
  });

  it('shows only what is boxed, not mosaics, and not the row under double height', () => {
    const { pages } = decode([
      [1, header(0x888), row(20, '\x0dout\x0b\x0bin\x11##\x07too\x0a\x0aout'), boxed(21, 'copy')],
    ]);
    expect(pages).toEqual({ 888: [[1, 9, 'in too']] });
  });

  it('reads a page that is not a subtitle only when it is wanted', () => {
    const steps: [number, ...Packet[]][] = [[1, header(0x100, { subtitle: false }), row(1, 'News', 1)]];
    expect(decode(steps).pages).toEqual({});
    expect(decode(steps, { wanted: '100' }).pages).toEqual({ 100: [[1, 9, 'News']] });
  });

  it("takes the subset's region from packet 29, else from the language", () => {
    const page = [header(0x888, { c11to14: 0b0110 }), boxed(22, '[|')];
    const turkish: Packet = {
      magazine: 8,
      number: 29,
      data: Uint8Array.of(writeNibble(0), ...[0x16 << 7, ...new Array<number>(12).fill(0)].flatMap(writeTriplet)),
    };
    expect(decode([[1, ...page]]).pages).toEqual({ 888: [[1, 9, 'ťě']] });
    expect(decode([[1, ...page]], { language: 'tr' }).pages).toEqual({ 888: [[1, 9, 'Şö']] });
    expect(decode([[1, turkish, ...page]], { language: 'cs' }).pages).toEqual({ 888: [[1, 9, 'Şö']] });
  });

  it('marks and reports a character that fails its parity', () => {
    const damaged = boxed(22, 'ABC');
    damaged.data[3]! ^= 1;
    expect(decode([[1, header(0x888), damaged]])).toEqual({
      pages: { 888: [[1, 9, 'A\ufffdC']] },
      codes: ['teletext-character-damaged'],
    });
  });
});
