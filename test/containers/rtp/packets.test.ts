import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { looksLikeRtcp } from '../../../src/containers/rtp/rtcp.js';
import type { Cue } from '../../../src/model/cue.js';
import { received, sent } from '../../support/rtp.js';
import { cue, fromHex, hex, timed } from '../../support/tracks.js';

const bytes = (...packets: string[]): string[] => packets.map((each) => hex(fromHex(each)));
const ascii = (text: string): string => hex(Buffer.from(text));
const payloads = (packets: readonly Buffer[]): string[] => packets.map((each) => hex(each.subarray(12)));
const markers = (packets: readonly Buffer[]): number[] => packets.map((each) => each[1]! >> 7);
const halfBold = (start: number, end: number, plain: string, bold: string): Cue =>
  cue(start, end, '', { lines: [[{ text: plain }, { text: bold, bold: true }]] });

/** The types of a packet's units, by their lengths alone. */
function types(packet: Buffer): string {
  let found = '';
  for (let at = 12; at < packet.length; at += 1 + packet.readUInt16BE(at + 1)) found += String(packet[at]! & 7);
  return found;
}

describe('RFC 4396 packets', () => {
  //  0     0.5   0.8       2         3
  //  [Hi...)(    )[Ho......)(        )[é..) 4
  it('aggregate near samples, with empty ones for silence, under the time of the first', async () => {
    const { rtp } = await sent([cue(0, 0.5, 'Hi'), cue(0.8, 2, 'Ho'), cue(3, 4, 'é')]);
    expect(rtp.map(hex)).toEqual(
      bytes(
        `80 e0 0064 11220000 11220000
         01 000a 81 0001f4 0002 4869   01 0008 81 00012c 0000   01 000a 81 0004b0 0002 486f   01 0008 81 0003e8 0000`,
        '80 e0 0065 11220bb8 11220000  01 000a 81 0003e8 0002 c3a9',
      ),
    );
  });

  it('carry UTF-16 big-endian, with the U bit and no byte-order mark', async () => {
    const { rtp } = await sent([cue(0, 1, 'Hi')], { textStream: { encoding: 'utf-16' } });
    expect(payloads(rtp)).toEqual(bytes('81 000c 81 0003e8 0004 00480069'));
  });

  // An MTU of 48 leaves 36 bytes: 26 of text in a type 2, 29 of modifiers in a type 3 or 4.
  it('cut text before a character that does not fit, number from 1, and mark only the last', async () => {
    const { rtp } = await sent([cue(0, 1, `${'a'.repeat(25)}€z`)], { mtu: 48 });
    expect(rtp.map(hex)).toEqual(
      bytes(
        `80 60 0064 11220000 11220000  02 0022 21 0003e8 81 001d ${'61'.repeat(25)}`,
        '80 e0 0065 11220000 11220000  02 000d 22 0003e8 81 001d e282ac 7a',
      ),
    );
  });

  it('put the first modifiers in the packet that ends the text', async () => {
    const { rtp } = await sent([halfBold(0, 1, 'abcde', 'fghij')], { mtu: 48 });
    expect(payloads(rtp)).toEqual(
      bytes(
        `02 0013 31 0003e8 81 0020 ${ascii('abcdefghij')}   03 000f 32 0003e8 00000016 ${ascii('styl')} 00`,
        '04 0013 33 0003e8 01  0005 000a 0001 01 24 ffffffff',
      ),
    );
    expect(markers(rtp)).toEqual([0, 1]);
  });

  it('number from 0 in mpeg4-generic, whose SDP holds the TextConfig', async () => {
    const options = { mtu: 48, payload: 'mpeg4-generic' } as const;
    const { rtp } = await sent([cue(0, 1, 'a'.repeat(28))], options);
    expect(payloads(rtp)).toEqual(
      bytes(`02 0023 20 0003e8 81 001c ${'61'.repeat(26)}`, '02 000b 21 0003e8 81 001c 6161'),
    );
    const { sdp } = await sent([cue(0, 1, 'a')], { payload: 'mpeg4-generic', descriptions: 'in-band' });
    const config = hex(fromHex('01 000b 10 10 0003e8 47 01 0500 02d0'));
    expect(sdp).toContain(
      `a=rtpmap:96 mpeg4-generic/1000\r\na=fmtp:96 streamtype=13; profile-level-id=16; mode=generic; objectType=8; config=${config}\r\n`,
    );
  });

  it('are repeated byte for byte, under new sequence numbers', async () => {
    const { rtp } = await sent([cue(0, 1, 'Hi')], { repeat: 3, identity: { firstSequence: 0xfffe } });
    const numbered = (sequence: string): string => `80 e0 ${sequence} 11220000 11220000 01 000a 81 0003e8 0002 4869`;
    expect(rtp.map(hex)).toEqual(bytes(...['fffe', 'ffff', '0000'].map(numbered)));
  });

  it('hold a sample in 15 fragments, and refuse one that needs 16', async () => {
    expect((await sent([cue(0, 1, 'a'.repeat(15 * 26))], { mtu: 48 })).rtp).toHaveLength(15);
    await expect(sent([cue(0, 1, 'a'), cue(7, 8, 'a'.repeat(15 * 26 + 1))], { mtu: 48 })).rejects.toMatchObject({
      code: 'ttu-sample-too-large',
      input: 'film.srt',
      message: expect.stringMatching(/00:00:07\.000.*16 units.*MTU/) as unknown,
    });
    // 14 full fragments of text and one of modifiers, which leaves none to pair the two.
    const full = await sent([halfBold(0, 1, 'a'.repeat(13 * 26), 'b'.repeat(26))], { mtu: 48 });
    expect(full.rtp.map(types).join('')).toBe(`${'2'.repeat(14)}3`);
  });

  it('keep to the MTU and the three patterns, and give the cues back', async () => {
    const words = fc.string({ unit: fc.constantFrom('a', 'ß', '語', '😀'), minLength: 1, maxLength: 30 });
    const shape = fc.tuple(fc.nat(1500), fc.integer({ min: 1, max: 3000 }), words, fc.option(words));
    const options = fc.record({
      mtu: fc.integer({ min: 100, max: 200 }),
      payload: fc.constantFrom('3gpp-tt', 'mpeg4-generic'),
      descriptions: fc.constantFrom('in-band', 'out-of-band', 'both'),
      textStream: fc.record({
        encoding: fc.constantFrom('utf-8', 'utf-16'),
        durations: fc.constantFrom('explicit', 'until-next'),
        durationClock: fc.constantFrom(1000, 90_000),
      }),
    });
    const property = fc.asyncProperty(fc.array(shape, { minLength: 1 }), options, async (shapes, given) => {
      let now = 0;
      const cues = shapes.map(([pause, length, plain, bold]) => {
        const [start, end] = [(now += pause) / 1000, (now += length) / 1000];
        return bold === null ? cue(start, end, plain) : halfBold(start, end, plain, bold);
      });
      const { sdp, datagrams, rtp } = await sent(cues, given);
      expect(Math.max(...datagrams.map(({ length }) => length))).toBeLessThanOrEqual(given.mtu);
      for (const each of rtp) expect(types(each)).toMatch(/^5*(?:1*|23?|4)$/);
      const back = await received(sdp, datagrams.toReversed());
      // A style after an emoji draws a warning from the tx3g reader, in any container.
      const codes = back.codes.filter((code) => code !== 'tx3g-offsets-ambiguous');
      expect([back.cues, codes]).toEqual([timed(cues), []]);
      expect(back.subtitles.cues.map(({ lines }) => lines)).toEqual(cues.map(({ lines }) => lines));
    });
    await fc.assert(property, { seed: 4396, numRuns: 150 });
  });
});

describe('descriptions', () => {
  const cues = Array.from({ length: 6 }, (_, at) => cue(2 * at, 2 * at + 2, `Cue ${at}`));
  const inSdp = (sdp: string): Buffer | undefined => {
    const [, base64] = /tx3g=(\S+)/.exec(sdp) ?? [];
    return base64 === undefined ? undefined : Buffer.from(base64, 'base64');
  };

  it('go into the SDP as an index and a whole tx3g box', async () => {
    const { sdp, rtp } = await sent(cues);
    const entry = inSdp(sdp)!;
    expect([entry[0], entry.readUInt32BE(1), entry.toString('latin1', 5, 9)]).toEqual([129, entry.length - 1, 'tx3g']);
    expect(sdp).toMatch(
      /m=video 5004 RTP\/AVP 96\r\na=rtpmap:96 3gpp-tt\/1000\r\na=fmtp:96 sver=60; width=1280; height=720; tx=0; ty=0; layer=-1; /,
    );
    expect(rtp.map(types).join()).toBe('1,1,1,1,1,1');
  });

  it.each(['in-band', 'both'] as const)('go %s every five seconds', async (descriptions) => {
    const { sdp, rtp } = await sent(cues, { descriptions });
    expect(rtp.map(types).join()).toBe('51,1,1,51,1,51');
    const entry = inSdp((await sent(cues)).sdp)!.subarray(1);
    const length = (entry.length + 3).toString(16).padStart(4, '0');
    expect(payloads(rtp)[0]).toBe(bytes(`05 ${length} 01 ${hex(entry)}  01 000d 01 0007d0 0005 ${ascii('Cue 0')}`)[0]);
    expect(inSdp(sdp)?.subarray(1)).toEqual(descriptions === 'both' ? entry : undefined);
    const late = await received(sdp, rtp.slice(1, 3));
    expect(late.cues).toEqual(timed(cues.slice(1, 3)));
    expect(late.codes.includes('description-missing')).toBe(descriptions === 'in-band');
    expect((await received(sdp, rtp.slice(1))).codes).not.toContain('description-missing');
  });

  it('are refused where no packet can hold one', async () => {
    await expect(sent(cues, { descriptions: 'in-band', mtu: 60 })).rejects.toMatchObject({
      code: 'description-too-large',
    });
  });
});

describe('RTCP', () => {
  it('reports every five seconds, and says goodbye at the end', async () => {
    const { datagrams } = await sent([cue(0, 5.5, 'Hi')]);
    // 0x83aa7e80 seconds lie between 1900 and 1970. One packet of 11 octets has gone.
    const report = (ntp: string, timestamp: string): string =>
      `80 c8 0006 11220000 ${ntp} ${timestamp} 00000001 0000000b   81 ca 0003 11220000 01 03 ${ascii('cue')} 000000`;
    expect(datagrams.filter(looksLikeRtcp).map(hex)).toEqual(
      bytes(
        report('83aa7e80 00000000', '11220000'),
        report('83aa7e85 00000000', '11221388'),
        `${report('83aa7e85 80000000', '1122157c')}  81 cb 0001 11220000`,
      ),
    );
  });

  it('keeps to the smallest MTU', async () => {
    const { datagrams } = await sent([cue(0, 1, 'Hi')], { mtu: 48, identity: { cname: 'a'.repeat(16) } });
    expect(datagrams.at(-1)).toHaveLength(48);
  });
});
