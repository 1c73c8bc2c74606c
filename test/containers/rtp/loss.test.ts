import { describe, expect, it } from 'vitest';
import { readSdp } from '../../../src/containers/rtp/sdp/read-sdp.js';
import { Receiver } from '../../../src/containers/rtp/receive/receiver.js';
import type { Cue } from '../../../src/model/cue.js';
import { foreignSdp, impaired, listed, packet, received, seeded, sent, TEXT_SDP } from '../../support/rtp.js';
import { description } from '../../support/text-stream.js';
import { cue, fromHex, hex, timed } from '../../support/tracks.js';

const striped = (start: number, end: number, words: readonly string[]): Cue =>
  cue(start, end, '', { lines: [words.map((text, at) => (at % 2 === 1 ? { text, italic: true } : { text }))] });

const isWithin = (gaps: readonly (readonly [number, number])[], [start, end]: [number, number, string]): boolean =>
  gaps.some(([from, to]) => from <= start && end <= to);

describe("under loss, cuepack's own stream", () => {
  // The texts end at every place in and around a fragment, and some leave just a style box's worth of bytes to lose.
  it.each(['3gpp-tt', 'mpeg4-generic'] as const)(
    'gives all of a text or none in %s, whichever packets arrive',
    async (payload) => {
      for (let length = 40; length < 80; length++) {
        const middle =
          length % 3 === 0 ? cue(2, 4, 'x'.repeat(length)) : striped(2, 4, ['x'.repeat(length - 3), 'a', 'b', 'c']);
        const cues = [cue(0, 2, 'Before'), middle, cue(4, 6, 'After')];
        const { sdp, rtp } = await sent(cues, { mtu: 48, payload });
        const pieces = rtp.slice(1, -1);
        for (let lost = 1; lost < 2 ** pieces.length; lost++) {
          const kept = pieces.filter((_, at) => (lost & (1 << at)) === 0);
          const back = await received(sdp, [rtp[0]!, ...kept, rtp.at(-1)!]);
          if (pieces.every((each) => kept.includes(each) || each[12] !== 2)) {
            expect([back.cues, back.codes]).toEqual([timed(cues), ['rtp-packets-lost', 'ttu-modifiers-lost']]);
            expect(back.subtitles.cues[1]?.lines[0]).toHaveLength(1);
          } else expect([back.cues, back.gaps]).toEqual([timed([cues[0]!, cues[2]!]), [[2, 4]]]);
        }
      }
    },
  );

  it.each([
    [0, 1, 1],
    [0.1, 3, 0.99],
    [0.4, 1, 0.2],
  ])(
    'at a rate of %d and sent %d times gives a share of %d, and says where the rest was',
    async (loss, repeat, share) => {
      const cues = Array.from({ length: 1000 }, (_, at) =>
        striped(
          at * 1.5,
          at * 1.5 + 1.25,
          Array.from({ length: 1 + (at % 4) }, (_, word) => `Wort ${at}.${word} größer. `.repeat(word + 1).trim()),
        ),
      );
      const identity = { firstSequence: 65_000, ssrc: 2 ** 32 - 500_000 };
      const { sdp, datagrams } = await sent(cues, { mtu: 120, repeat, descriptions: 'in-band', identity });
      for (const seed of [1, 2]) {
        const back = await received(sdp, impaired(datagrams, loss, seed));
        const came = new Set(back.cues.map(String));
        const [right, missing] = [true, false].map((wanted) =>
          timed(cues).filter((each) => came.has(String(each)) === wanted),
        );
        expect(back.cues).toEqual(right);
        expect(right!.length).toBeGreaterThanOrEqual(share * cues.length);
        expect(missing!.filter((each) => !isWithin(back.gaps, each))).toEqual([]);
        expect(back.codes.length > 0).toBe(loss > 0);
      }
    },
  );

  it('gives a late joiner the cue on screen, in programme time', async () => {
    const cues = [cue(1, 2, 'Missed'), cue(5, 40, 'Long'), cue(41, 42, 'Next')];
    const { sdp, datagrams, rtp } = await sent(cues, { descriptions: 'in-band' });
    const refresh = rtp.filter((each) => each.includes('Long'))[1]!;
    const back = await received(sdp, datagrams.slice(datagrams.indexOf(refresh)));
    expect(back).toMatchObject({
      cues: timed(cues.slice(1)),
      gaps: [[0, 5]],
      codes: ['rtp-packets-lost', 'rtp-stretch-lost'],
    });
  });

  it('shows that its end is missing', async () => {
    const { sdp, rtp } = await sent([cue(0, 2, 'A'), cue(2, 4, 'B')]);
    expect(await received(sdp, rtp.slice(0, 1))).toMatchObject({ gaps: [[2, 4]], codes: ['rtp-stretch-lost'] });
  });

  it('doubts a sample without a duration if nothing came after it, however near the end', async () => {
    const { sdp, rtp } = await sent([cue(0, 2, 'A'), cue(2, 3, 'B')], { textStream: { durations: 'until-next' } });
    expect(await received(sdp, rtp)).toMatchObject({ gaps: [], codes: [] });
    const back = await received(sdp, rtp.slice(0, 1));
    expect([back.gaps, back.codes]).toEqual([[[0, 4]], ['ttu-last-duration-unknown', 'rtp-end-unknown']]);
  });

  it('joins a cue that outgrows the duration field, and keeps equal neighbours apart', async () => {
    const cues = [cue(0, 400, 'Same'), cue(400, 401, 'Same'), cue(401, 402, 'Same')];
    const { sdp, datagrams } = await sent(cues, { textStream: { durationClock: 90_000 } });
    expect((await received(sdp, datagrams)).cues).toEqual(timed(cues));
  });

  it('counts from the first packet where a gateway has changed the SSRC', async () => {
    const { sdp, rtp } = await sent([cue(0, 2, 'A'), cue(2, 4, 'B')]);
    for (const each of rtp) each.writeUInt32BE(5, 8);
    expect(await received(sdp, rtp.slice(1))).toMatchObject({ cues: [[0, 2, 'B']], codes: ['rtp-origin-unknown'] });
  });
});

describe("another sender's stream", () => {
  const whole = (letter: string, duration = '0003e8'): string =>
    `01 0009 81 ${duration} 0001 ${hex(Buffer.from(letter))}`;
  const STYLE = '00000016 7374796c 0001 0000 0001 0001 01 12 ffffffff';
  /** "AB", "CD" and a style, as three fragments from `first` on. */
  const fragments = (first: number, total = 3): Buffer[] =>
    [
      `02 000b ${total}${first} 0003e8 81 001a 4142`,
      `02 000b ${total}${first + 1} 0003e8 81 001a 4344`,
      `03 001c ${total}${first + 2} 0003e8 ${STYLE}`,
    ].map((payload, at) => packet(at, 0, payload, { marker: at === 2 && total === 3 }));

  it('is read across the wrap of sequence numbers and timestamps, in any order', async () => {
    const packets = [
      packet(0, 500, whole('B')),
      packet(0xffff, 2 ** 32 - 500, whole('A')),
      packet(1, 1500, whole('C')),
    ];
    expect(await received(TEXT_SDP, [...packets, packets[0]!])).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [1, 2, 'B'],
        [2, 3, 'C'],
      ],
      packets: { lost: 0, duplicates: 1, reordered: 1 },
      codes: [],
    });
  });

  it.each([
    ['from 1', fragments(1)],
    ['from 0', fragments(0)],
    ['from 0, with the modifiers left out of the total as GPAC does', fragments(0, 2)],
  ])('has its fragments numbered %s', async (_, packets) => {
    const back = await received(TEXT_SDP, packets.toReversed());
    expect([back.subtitles.cues[0]?.lines, back.codes]).toEqual([[[{ text: 'A', bold: true }, { text: 'BCD' }]], []]);
    for (const lost of [0, 1]) {
      const partial = await received(TEXT_SDP, packets.toSpliced(lost, 1));
      expect(partial.cues).toEqual([]);
      expect(partial.codes).toContain('ttu-sample-lost');
    }
  });

  it('keeps text whose later modifiers were lost', async () => {
    const first = packet(0, 0, '02 000b 31 0003e8 81 0018 4142  03 0008 32 0003e8 0000', { marker: false });
    const back = await received(TEXT_SDP, [first, packet(2, 1000, whole('Z'))]);
    expect(back).toMatchObject({
      cues: [
        [0, 1, 'AB'],
        [1, 2, 'Z'],
      ],
      codes: ['rtp-packets-lost', 'ttu-modifiers-lost'],
    });
  });

  it('marks text that probably lacks only its styles, and drops what probably lacks more', async () => {
    const lacking = (sampleBytes: string) =>
      received(TEXT_SDP, [
        packet(0, 0, `02 000b 21 0003e8 81 ${sampleBytes} 4142`, { marker: false }),
        packet(2, 1000, whole('Z')),
      ]);
    expect(await lacking('0018')).toMatchObject({
      cues: [
        [0, 1, 'AB[…]'],
        [1, 2, 'Z'],
      ],
      codes: ['rtp-packets-lost', 'ttu-text-end-unknown'],
    });
    expect(await lacking('0019')).toMatchObject({ cues: [[1, 2, 'Z']], gaps: [[0, 1]] });
  });

  it('may leave silence without samples, which is a gap only where packets are missing', async () => {
    const packets = [0, 1, 2, 3, 4].map((at) => packet(at, at * 3000, whole('A')));
    expect(await received(TEXT_SDP, packets)).toMatchObject({ gaps: [], codes: [] });
    expect((await received(TEXT_SDP, packets.toSpliced(2, 1))).gaps).toEqual([[4, 9]]);
  });

  it('never has fragments of two samples joined', async () => {
    const packets = ['21 0003e8 81 0004 4142', '21 0003e8 81 0004 5758', '22 0003e8 81 0004 595a'];
    const back = await received(
      TEXT_SDP,
      packets.map((each, at) => packet(at, 0, `02 000b ${each}`)),
    );
    expect(back).toMatchObject({ cues: [], codes: ['ttu-time-reused', 'ttu-sample-lost'] });
  });

  it('may leave durations unknown, which makes a sample before a loss doubtful', async () => {
    const empty = '01 0008 81 000000 0000';
    const packets = [whole('A', '000000'), empty, whole('B', '000000'), empty].map((each, at) =>
      packet(at, at * 1000, each),
    );
    expect(await received(TEXT_SDP, packets)).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [2, 3, 'B'],
      ],
      codes: [],
    });
    const codes = ['rtp-packets-lost', 'rtp-end-unknown'];
    expect(await received(TEXT_SDP, packets.toSpliced(1, 1))).toMatchObject({ gaps: [[0, 2]], codes });
    expect(await received(TEXT_SDP, packets.toSpliced(2, 1))).toMatchObject({ gaps: [[1, 3]], codes });
    expect((await received(TEXT_SDP, packets.with(2, packets[2]!.subarray(0, 16)))).gaps).toEqual([[1, 3]]);
    expect(await received(TEXT_SDP, packets.slice(0, 1))).toMatchObject({
      cues: [[0, 4, 'A']],
      codes: ['ttu-last-duration-unknown'],
    });
  });

  it('may have contributing sources, an extension, padding and reserved bits and types', async () => {
    const header = 'b1 e0 0001 00000000 00000007  00000009  bede 0001 00000000';
    const back = await received(TEXT_SDP, [fromHex(`${header}  06 0003 ff  79 0009 81 0003e8 0001 41  000003`)]);
    expect(back).toMatchObject({ cues: [[0, 1, 'A']], codes: [] });
  });

  it('may say a duration only in a repeat, and is not believed in silence if it says two', async () => {
    const repeats = (...durations: string[]) =>
      received(TEXT_SDP, [
        ...durations.map((each, at) => packet(at, 0, whole('A', each))),
        packet(2, 4000, whole('B')),
      ]);
    const cues = [
      [0, 1.5, 'A'],
      [4, 5, 'B'],
    ];
    expect(await repeats('000000', '0005dc')).toMatchObject({ cues, codes: [] });
    expect(await repeats('0005dc', '000000')).toMatchObject({ cues, codes: [] });
    expect(await repeats('0003e8', '0005dc')).toMatchObject({ cues, codes: ['ttu-time-reused'] });
  });

  it.each([
    ['whole', ['01 000a 82 0003e8 0002 4142']],
    ['in fragments', ['02 000a 21 0003e8 82 0002 41', '02 000a 22 0003e8 82 0002 42']],
  ])('may clear the screen at the time of a text that comes %s', async (_, text) => {
    const italic = description({ style: { start: 0, end: 0, fontId: 1, face: 2, size: 18, color: 0xffffffff } });
    const sdp = foreignSdp('3gpp-tt', `sver=60; tx3g="${listed(129, description())}, ${listed(130, italic)}"`);
    const back = await received(
      sdp,
      ['01 0008 81 000000 0000', ...text].map((each, at) => packet(at, 0, each)),
    );
    expect([back.subtitles.cues[0]?.lines, back.codes]).toEqual([[[{ text: 'AB', italic: true }]], []]);
  });

  it.each([
    ['a short header', fromHex('80e00001')],
    ['another version', fromHex(`40 e0 0001 000003e8 00000007 ${whole('X')}`)],
    ['an extension past its end', fromHex('90 e0 0001 000003e8 00000007 bede ffff')],
    ['more padding than bytes', fromHex('a0 e0 0001 000003e8 00000007 ff')],
    ['no payload', packet(1, 1000, '')],
    ['a unit that is cut short', packet(1, 1000, '01 0020 81 0003e8 0001 58')],
    ['a length of 0', packet(1, 1000, '01 0000 81')],
    ['more text than bytes', packet(1, 1000, '01 0009 81 0003e8 0002 58')],
    ['a total of 0', packet(1, 1000, '02 000a 01 0003e8 81 0001 58')],
    ['a number past the total', packet(1, 1000, '02 000a 12 0003e8 81 0001 58')],
    ['an empty fragment', packet(1, 1000, '02 0009 11 0003e8 81 0000')],
    ['a report that is cut short', fromHex('80 c8 0006 00000007')],
  ])('has a packet with %s dropped and counted', async (_, bad) => {
    const back = await received(TEXT_SDP, [packet(0, 0, whole('A')), bad, packet(2, 2000, whole('B'))]);
    expect(back).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [2, 3, 'B'],
      ],
      gaps: [[1, 2]],
      packets: { malformed: 1 },
    });
    expect(back.codes).toContain('rtp-packets-malformed');
  });

  it('is followed in spite of strays from other sources', async () => {
    const strays = Array.from({ length: 50 }, (_, at) => packet(9, 9, whole('X'), { ssrc: 100 + at }));
    const back = await received(TEXT_SDP, [
      strays[0]!,
      packet(0, 0, whole('A')),
      packet(1, 1000, whole('B')),
      ...strays.slice(1),
    ]);
    expect(back).toMatchObject({
      cues: [
        [0, 1, 'A'],
        [1, 2, 'B'],
      ],
      packets: { foreign: 50 },
      codes: ['rtp-packets-foreign'],
    });
  });
});

describe('a receiver', () => {
  it('hears a goodbye that overtakes the packets', async () => {
    const { sdp, datagrams, rtp } = await sent([cue(0, 2, 'A'), cue(2, 4, 'B')]);
    const receiver = new Receiver(readSdp(Buffer.from(sdp))[0]!);
    receiver.receive(datagrams.at(-1)!);
    expect(receiver.saidBye).toBe(false);
    receiver.receive(rtp[0]!);
    expect(receiver.reception()).toMatchObject({ saidBye: true, packets: { lost: 1 } });
  });

  it('holds no more than its room, counting each unit', () => {
    const receiver = new Receiver(readSdp(Buffer.from(TEXT_SDP))[0]!, { free: 100_000 });
    for (let at = 0; at < 50; at++) receiver.receive(packet(at, at * 100, '01 0008 81 000001 0000'.repeat(100)));
    const { payloads, packets } = receiver.reception();
    // Each costs 900 bytes, and 128 for itself and for each unit.
    expect([payloads.length, packets.overflowed, receiver.full]).toEqual([7, 43, true]);
  });

  it('survives bytes changed at random', async () => {
    const cues = Array.from({ length: 12 }, (_, at) => striped(at, at + 1, ['Größe '.repeat(at + 1), 'b']));
    const { sdp, datagrams } = await sent(cues, { mtu: 100, descriptions: 'in-band' });
    const random = seeded(3550);
    for (let turn = 0; turn < 150; turn++) {
      const damaged = datagrams.map((each) => each.map((byte) => (random() < 0.02 ? random() * 256 : byte)));
      const { cues: back } = await received(sdp, damaged);
      expect(back.every(([start, end]) => start >= 0 && end >= start)).toBe(true);
    }
  });
});
