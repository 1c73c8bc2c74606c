import { describe, expect, it } from 'vitest';
import { readSdp } from '../../../src/containers/rtp/sdp/read-sdp.js';
import { writeSdp } from '../../../src/containers/rtp/sdp/write-sdp.js';
import { foreignSdp, sentTracks, TEXT_SDP } from '../../support/rtp.js';
import { cue, track } from '../../support/tracks.js';

const read = (sdp: string) => readSdp(Buffer.from(sdp));

describe('an SDP', () => {
  it('gives its text sessions, past other media, a byte-order mark and bare line feeds', () => {
    const sdp = `\ufeffv=0
c=IN IP4 233.252.0.1/16
a=lang:fr
m=audio 4000 RTP/AVP 97
a=rtpmap:97 mpeg4-generic/48000/2
a=fmtp:97 streamtype=5; config=1190
m=video 0 RTP/AVP 96
a=rtpmap:96 3gpp-tt/1000
m=text 7000 RTP/AVP 98
a=rtcp:9000
a=rtpmap:98 3GPP-TT/90000
a=fmtp:98 sver=6256,60;Width=176;height=20;tx=-4;ty=124;layer=-2;max-w=720
`;
    expect(read(sdp)).toMatchObject([
      {
        ...{ host: '233.252.0.1', port: 7000, rtcpPort: 9000, payloadType: 98, clock: 90_000, own: undefined },
        carriage: { format: '3gpp-tt', config: { width: 176, height: 20, layer: 2, scene: { x: -4, y: 124 } } },
        flows: [{ language: 'fr' }],
      },
    ]);
  });

  it('may leave every port open, as in RTSP', () => {
    expect(read(TEXT_SDP.replace('5004', '0'))).toMatchObject([{ port: 0, carriage: { format: '3gpp-tt' } }]);
  });

  it("keeps a label's text out of its syntax, and gives each track its own ports", async () => {
    const label = 'Fran\u00e7ais; copies=1 100%';
    const cues = [cue(0, 1, 'A')];
    const { sdp } = await sentTracks([track(cues), track(cues, { language: 'fr', role: 'forced', label })]);
    expect(read(sdp)).toMatchObject([
      { port: 5004, flows: [{ language: 'en' }] },
      { port: 5006, flows: [{ language: 'fr', role: 'forced', label, copies: false }] },
    ]);
  });

  it.each([
    ['233.252.0.1', 'c=IN IP4 233.252.0.1/4\r\n'],
    ['::1', 'c=IN IP6 ::1\r\n'],
  ])('names the address %s', (host, line) => {
    expect(writeSdp([{ ...read(TEXT_SDP)[0]!, host }], 4)).toContain(line);
  });

  it.each([
    [
      foreignSdp('3gpp-tt', 'brand=3gp5; width=176; height=20; spldesc=out'),
      'rtp-early-draft',
      8,
      /draft-rey-avt-3gpp-timed-text/,
    ],
    [
      foreignSdp('mpeg4-generic', 'streamtype=11; objectType=4; config=10'),
      'text-stream-early-draft',
      8,
      /working draft/,
    ],
    [foreignSdp('mpeg4-generic', 'streamtype=13; config=0g'), 'sdp-invalid', 8, /config/],
    [
      foreignSdp('mpeg4-generic', 'streamtype=13; SizeLength=99; config=01000b10100003e847000190003c'),
      'sdp-invalid',
      8,
      /sizeLength/,
    ],
    [foreignSdp('3gpp-tt', 'width=wide'), 'sdp-invalid', 8, /width/],
    [TEXT_SDP.replace('/1000', '/0'), 'sdp-invalid', 7, /clock rate/],
    [TEXT_SDP.replace('AVP', 'SAVP'), 'rtp-unsupported', 6, /SAVP/],
    [TEXT_SDP.replace('5004', '70000'), 'sdp-invalid', 6, /port/],
    [foreignSdp('H264', 'packetization-mode=1'), 'no-text-track', undefined, /3gpp-tt/],
    ['WEBVTT\n', 'sdp-invalid', 1, /v=0/],
  ])('is refused by name and line (%#)', (sdp, code, line, message) => {
    expect(() => read(sdp)).toThrow(message);
    expect(() => read(sdp)).toThrow(expect.objectContaining({ code, line }) as Error);
  });
});
