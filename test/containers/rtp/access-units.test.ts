import { describe, expect, it } from 'vitest';
import { foreignSdp, packet, received } from '../../support/rtp.js';
import { description } from '../../support/text-stream.js';
import { hex } from '../../support/tracks.js';

const ENTRY = hex(description());
const CONFIG = `01 ${(13 + ENTRY.length / 2).toString(16).padStart(4, '0')} 10 10 0003e8 37 00 0190 003c 01 81 ${ENTRY}`;

const sdp = (parameters: string): string =>
  foreignSdp('MPEG4-GENERIC', `StreamType=13; mode=generic; ${parameters}; config=${CONFIG.replaceAll(' ', '')}`);

/** Ten bytes each, and a second long. */
const [A, B, C] = ['41', '42', '43'].map((letter) => `01 0009 81 0003e8 0001 ${letter}`);

describe('access units of RFC 3640', () => {
  it.each([
    ['sizes alone', 'SizeLength=16', '0020 000a 000a', 1],
    // 001010 0 1, then 001010 1 0001001110001000 1
    ['a CTS-delta', 'sizeLength=6; CTSDeltaLength=16; randomAccessIndication=1', '0020 29 2a 27 11', 5],
    ['a constant size', 'constantSize=10; CTSDeltaLength=14', '0010 5388', 5],
    ['a DTS-delta and a state', 'sizeLength=8; DTSDeltaLength=8; streamStateIndication=3', '0020 0a ff 90 a1', 1],
    ['a constant duration', 'sizeLength=8; constantDuration=3000', '0010 0a 0a', 3],
    ['auxiliary data', 'sizeLength=8; auxiliaryDataSizeLength=8', '0010 0a 0a  09 ff80', 1],
  ])('are timed by headers with %s', async (_, parameters, headers, start) => {
    expect(await received(sdp(parameters), [packet(0, 0, `${headers} ${A} ${B}`)])).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [start, start + 1, 'B'],
      ],
      codes: [],
    });
  });

  it('may be interleaved, where something gives their times', async () => {
    const layout = 'sizeLength=6; indexLength=2; indexDeltaLength=2; maxDisplacement=2000';
    const packets = [packet(0, 0, `0010 28 29 ${A} ${C}`), packet(1, 2000, `0008 28 ${B}`)];
    expect(await received(sdp(`${layout}; constantDuration=2000`), packets)).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [2, 3, 'B'],
        [4, 5, 'C'],
      ],
      codes: [],
    });
    expect((await received(sdp(layout), packets)).codes).toContain('rtp-packets-malformed');
  });

  it.each([
    ['longer than the packet', 'ff00 0a'],
    ['cut inside a field', '000c 0a 00'],
    ['with sizes that are not those of the units', '0020 0b 05 ff ff'],
  ])('are dropped and counted under headers %s', async (_, headers) => {
    const packets = [`0009 0a00 ${A}`, `${headers} ${B} ${B}`, `0009 0a00 ${C}`];
    const back = await received(
      sdp('sizeLength=8; CTSDeltaLength=14'),
      packets.map((each, at) => packet(at, 2000 * at, each)),
    );
    expect(back).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [4, 5, 'C'],
      ],
      gaps: [[1, 4]],
      packets: { malformed: 1 },
    });
  });

  it.each([
    ['sizeLength=16', '0010 0015'],
    ['objectType=8', ''],
  ])('may be cut at any byte (%s), and come whole or not at all', async (parameters, header) => {
    const short = (unit = ''): string => `${header && '0010 000a'} ${unit}`;
    const pieces = ['01 0014 81 00', '03e8 000c', '61616161', '61616161', '61616161'].map((each, at) =>
      packet(1 + at, 1000, `${header} ${each}`, { marker: at === 4 }),
    );
    const around = [packet(0, 0, short(A)), packet(6, 2000, short(B))];
    const back = await received(sdp(parameters), [...around, ...pieces.toReversed(), ...pieces]);
    expect([back.cues[1], back.codes]).toEqual([[1, 2, 'a'.repeat(12)], []]);
    for (const lost of pieces.keys()) {
      const partial = await received(sdp(parameters), [...around, ...pieces.toSpliced(lost, 1)]);
      expect([partial.cues.map(([, , text]) => text), partial.gaps]).toEqual([['A', 'B'], [[1, 2]]]);
    }
  });
});
