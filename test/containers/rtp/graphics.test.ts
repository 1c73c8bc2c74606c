import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { writeTigrEntry } from '../../../src/formats/graphics/tigr-entry.js';
import { Diagnostics } from '../../../src/model/diagnostics.js';
import type { TextTrack } from '../../../src/model/track.js';
import { readTrack } from '../../../src/packaging/read-track.js';
import { TRUSTED } from '../../../src/storage/policy.js';
import { createSources } from '../../../src/storage/sources.js';
import { example } from '../../support/jobs.js';
import { foreignSdp, impaired, listed, packet, received, sentTracks } from '../../support/rtp.js';
import { scratchFolder } from '../../support/scratch.js';
import { description } from '../../support/text-stream.js';
import { fromHex, hex, warningCodes } from '../../support/tracks.js';

const file = (name: string): Buffer => readFileSync(example(`graphics/${name}`));
const [PNG, GIF, JPEG] = [file('caption.png'), file('flag.gif'), file('sky.jpg')];
const folder = scratchFolder();
let files = 0;

/** The name of a new file beside the lists. */
function saved(extension: string, data: Uint8Array | string): string {
  const name = `${files++}.${extension}`;
  writeFileSync(path.join(folder, name), data);
  return name;
}

const u16 = (value: number): string => value.toString(16).padStart(4, '0');

async function trackOf(list: object): Promise<TextTrack> {
  const source = path.join(folder, saved('en.json', JSON.stringify(list)));
  return (await readTrack({ source }, createSources(TRUSTED), new Diagnostics())).track;
}

/** Times, words, and each picture's bytes and modifiers. */
const shown = ({ cues }: Pick<TextTrack, 'cues'>) =>
  cues.map(({ start, end, lines, images = [] }) => ({
    ...{ start, end, lines },
    images: images.map(({ data, mediaType, area, link, scroll, delay }) => ({
      data: hex(data),
      mediaType,
      area,
      link,
      scroll,
      delay,
    })),
  }));

describe('video/timedgraphics', () => {
  const gif = { start: 0, end: 1, file: saved('gif', GIF) };
  const mixed = {
    contentId: 3,
    region: { width: 1000, height: 500, x: 20, y: 30, layer: 2 },
    items: [
      { start: 1, end: 3, file: saved('png', PNG), link: { url: 'https://example.com/', alt: 'More' } },
      { start: 3, end: 4, file: saved('jpeg', JPEG), scroll: { mode: 'in' }, delay: 0.25 },
      { start: 5, end: 6, text: 'Größe' },
      { start: 7, end: 30, file: saved('png', PNG), box: { left: 1, top: 2 } },
    ],
  };

  it('has the content id after the U bit, and the picture in the place of the text', async () => {
    const { sdp, rtp } = await sentTracks([await trackOf({ contentId: 9, items: [gif] })], { mtu: 9000 });
    // 0 1001 001
    const unit = `49 ${u16(8 + GIF.length)} 81 0003e8 ${u16(GIF.length)} ${hex(GIF)}`;
    expect(rtp.map(hex)).toEqual([hex(fromHex(`80 e0 0064 11220000 11220000 ${unit}`))]);
    expect(sdp).toContain('m=video 5004 RTP/AVP 96\r\na=rtpmap:96 timedgraphics/1000\r\n');
    const entry = Buffer.from(/tx3g=(\S+)/.exec(sdp)![1]!, 'base64');
    expect(hex(entry)).toMatch(/^81000000317469677200000000000000010000001467696620.{24}0000000d636964200000000090$/);
  });

  it.each(['out-of-band', 'in-band', 'both'] as const)(
    'gives back three content ids of one session, described %s',
    async (descriptions) => {
      const tracks = [
        await trackOf({ items: [gif] }),
        await trackOf(mixed),
        await trackOf({ items: [{ ...gif, start: 0.5 }] }),
      ];
      const { sdp, datagrams, diagnostics } = await sentTracks(tracks, {
        descriptions,
        textStream: { encoding: 'utf-16' },
      });
      expect(sdp.match(/^m=|(?<=track:)id=\d+/gm)).toEqual(['m=', 'id=0', 'id=3', 'id=1']);
      expect(warningCodes(diagnostics)).toEqual(['rtp-content-id-changed']);
      for (const [position, track] of tracks.entries()) {
        const { subtitles, codes } = await received(sdp, impaired(datagrams, 0, 1), position);
        expect([shown(subtitles), codes]).toEqual([shown(track), []]);
      }
      expect((await received(sdp, datagrams, 1)).subtitles.native).toMatchObject({
        contentId: 3,
        geometry: mixed.region,
      });
      // A standard receiver knows none of cuepack's attributes, and finds the flows in the packets.
      const plain = await received(sdp.replace(/^a=x-.*\r\n/gm, ''), datagrams, 2);
      expect(shown(plain.subtitles).map(({ images }) => images[0]?.data)).toEqual([
        hex(PNG),
        hex(JPEG),
        undefined,
        hex(PNG),
      ]);
    },
  );

  it('starts another session for a 17th track', async () => {
    const { sdp } = await sentTracks(Array.from<TextTrack>({ length: 17 }).fill(await trackOf({ items: [gif] })));
    expect(sdp.split('m=video').map((section) => section.match(/track:id/g)?.length)).toEqual([undefined, 16, 1]);
  });

  it('drops a picture that lacks a piece, and says where', async () => {
    const track = await trackOf({
      items: [
        { start: 0, end: 1, file: saved('png', PNG) },
        { ...gif, start: 1, end: 2 },
      ],
    });
    const { sdp, rtp } = await sentTracks([track], { mtu: 22 + Math.ceil(PNG.length / 4) });
    for (const lost of [0, 1, 2, 3]) {
      const { subtitles, gaps } = await received(sdp, rtp.toSpliced(lost, 1));
      expect([shown(subtitles), gaps]).toEqual([shown(track).slice(1), [[0, 1]]]);
    }
  });

  it('refuses a picture that 15 fragments, or a sample, cannot hold', async () => {
    const refusal = { code: 'ttu-sample-too-large', input: expect.stringContaining('.en.json') as unknown };
    await expect(sentTracks([await trackOf(mixed)], { mtu: 48 })).rejects.toMatchObject(refusal);
    const large = saved('gif', Buffer.concat([GIF, Buffer.alloc(70_000)]));
    await expect(
      sentTracks([await trackOf({ items: [{ ...gif, file: large }] })], { mtu: 9000 }),
    ).rejects.toMatchObject(refusal);
  });

  it("reads another sender's flows from one packet, under a description of several types", async () => {
    const configurations = ['png ', 'gif '].map((type) => ({ type, body: new Uint8Array(12) }));
    const sdp = foreignSdp(
      'timedgraphics',
      `sver=60; tx3g=${listed(129, writeTigrEntry({ contentId: 0, configurations }))}`,
    );
    const unit = (first: string, data: Buffer): string =>
      `${first} ${u16(8 + data.length)} 81 0003e8 ${u16(data.length)} ${hex(data)}`;
    const packets = [packet(0, 0, unit('11', GIF) + unit('21', PNG))];
    for (const [position, data] of [GIF, PNG].entries()) {
      const { subtitles, cues, codes } = await received(sdp, packets, position);
      expect([cues, shown(subtitles)[0]?.images[0]?.data, codes]).toEqual([[[0, 1, '']], hex(data), []]);
    }
  });

  it("reads another sender's text under the tx3g description of RFC 4396", async () => {
    const sdp = foreignSdp('timedgraphics', `sver=60; tx3g=${listed(129, description())}`);
    const back = await received(sdp, [packet(0, 0, '19 000a 81 0003e8 0002 4869')]);
    expect(back).toMatchObject({ cues: [[0, 1, 'Hi']], codes: [] });
  });
});

describe('DIMS', () => {
  const ROOT = '<svg xmlns="http://www.w3.org/2000/svg" version="1.2" baseProfile="tiny"';
  const scene = (words: string): string => `${ROOT}><text>${words}</text></svg>`;
  const scenes = (count: number, more = {}): Promise<TextTrack> =>
    trackOf({
      ...more,
      items: Array.from({ length: count }, (_, at) => ({
        start: 2 * at,
        end: 2 * at + 1,
        file: saved('svg', scene(`${at} ${'x'.repeat(300)}`)),
      })),
    });

  it('has a byte of type and counter before a whole unit or a piece, and clears the screen at the end', async () => {
    const [words, empty] = [Buffer.from(scene('x'.repeat(100))), Buffer.from(`${ROOT}/>`)];
    const track = await trackOf({ items: [{ start: 0, end: 1, file: saved('svg', words) }] });
    const { sdp, rtp } = await sentTracks([track], { mtu: 93 });
    expect(rtp.map(hex)).toEqual(
      [
        `80 60 0064 11220000 11220000  48 13 ${hex(words.subarray(0, 79))}`,
        `80 60 0065 11220000 11220000  10 ${hex(words.subarray(79, 159))}`,
        `80 e0 0066 11220000 11220000  18 ${hex(words.subarray(159))}`,
        `80 e0 0067 112203e8 11220000  41 ${u16(1 + empty.length)} 13 ${hex(empty)}`,
      ].map((each) => hex(fromHex(each))),
    );
    expect(sdp).toContain('a=rtpmap:96 richmedia+xml/1000\r\na=fmtp:96 Version-profile=5; Level=5; ');
  });

  it.each([false, true])('gives scenes back byte for byte, with compress %s', async (compress) => {
    const track = await scenes(10, { compress });
    const { sdp, datagrams } = await sentTracks([track], { mtu: 60, identity: { firstSequence: 65_530 } });
    const { subtitles, codes } = await received(sdp, impaired(datagrams, 0, 2));
    expect([shown(subtitles), codes]).toEqual([shown(track), []]);
    expect(sdp.includes('content-coding=deflate')).toBe(compress);
  });

  it('joins pieces of different copies, so 99% come back at 10% loss and three sends', async () => {
    const track = await scenes(100);
    const { sdp, rtp } = await sentTracks([track], { mtu: 120, repeat: 3, identity: { firstSequence: 0 } });
    const sent = shown(track).map((each) => JSON.stringify(each));
    let right = 0;
    for (let seed = 1; seed <= 10; seed++) {
      const packets = impaired(rtp, 0.1, seed);
      const came = new Set(packets.map((each) => each.readUInt16BE(2)));
      const { subtitles, gaps } = await received(sdp, packets);
      const back = new Set(shown(subtitles).map((each) => JSON.stringify(each)));
      // A scene takes four packets, and the empty one after it a fifth.
      const complete = sent.map((_, at) => [0, 1, 2, 3, 4].every((piece) => came.has(5 * at + piece)));
      expect(sent.filter((each, at) => complete[at] && !back.has(each))).toEqual([]);
      expect(
        sent.filter((each, at) => !back.has(each) && !gaps.some(([from, to]) => from <= 2 * at && 2 * at < to)),
      ).toEqual([]);
      right += sent.filter((each) => back.has(each)).length;
    }
    expect(right).toBeGreaterThanOrEqual(990);
  });

  //  packets  0-3      4      5-8      9
  //           [scene 0)[empty)[scene 1)[empty
  it.each([
    ['a piece', [6], [[0, 1]], [[2, 3]], 'dims-scene-lost'],
    ['a whole scene', [5, 6, 7, 8], [[0, 1]], [[1, 3]], 'rtp-end-unknown'],
    [
      'the end of a scene',
      [4],
      [
        [0, 2],
        [2, 3],
      ],
      [[0, 2]],
      'rtp-end-unknown',
    ],
    [
      'the end of the last',
      [9],
      [
        [0, 1],
        [2, 3],
      ],
      [[2, 3]],
      'rtp-end-unknown',
    ],
  ])('reports the loss of %s', async (_, lost, times, gaps, code) => {
    const { sdp, rtp } = await sentTracks([await scenes(2)], { mtu: 120 });
    expect(rtp).toHaveLength(10);
    const back = await received(
      sdp,
      rtp.filter((_, at) => !lost.includes(at)),
    );
    expect([back.cues.map(([start, end]) => [start, end]), back.gaps]).toEqual([times, gaps]);
    expect(back.codes).toContain(code);
  });

  it("gives another sender's last scene four seconds, and counts its malformed packets", async () => {
    const words = Buffer.from(scene('Hi'));
    const packets = [
      packet(0, 0, `40 ${u16(1 + words.length)} 13 ${hex(words)}`),
      packet(1, 500, '40 00ff 13'),
      packet(2, 900, '38 00'),
    ];
    expect(await received(foreignSdp('richmedia+xml', 'Version-profile=5; Level=5'), packets)).toMatchObject({
      cues: [[0, 4, '']],
      codes: ['rtp-packets-malformed', 'dims-last-duration-unknown'],
    });
  });
});
