import { describe, expect, it } from 'vitest';
import { ByteStreamCaptions, type VideoCodec } from '../../../src/formats/cea/video.js';
import { fromSeconds, toMillis, ZERO } from '../../../src/model/time.js';
import { fromHex } from '../../support/tracks.js';

const found = (codec: VideoCodec, digits: string): string[] =>
  new ByteStreamCaptions(codec)
    .read(fromHex(digits), ZERO)
    .flatMap(({ packets }) => packets)
    .map(({ type, ccData }) => `${type}:${ccData.toString(16)}`);

/** cc_data() with a field 1 pair, a construct that is not valid, and a field 2 pair. */
const ATSC = '47413934 03 43ff fc9420 fa0000 fd1520 ff';

describe('captions in a picture', () => {
  it('are found in H.264 and HEVC SEI, after other messages and emulation prevention', () => {
    const sei = `0503 00000301 0409 b50031 47413934 061f 0414 b50031 ${ATSC} 80`;
    expect(found('h264', `00000109f0 00000106 ${sei} 00000165aabb`)).toEqual(['0:9420', '1:1520']);
    expect(found('hevc', `0000014e01 ${sei} 0000012601aa`)).toEqual(['0:9420', '1:1520']);
    expect(found('hevc', `0000010601 ${sei}`)).toEqual([]);
  });

  // One construct: priority 00, field 01, line 01011, 0x94 and 0x20 with their lowest bits first, and the marker.
  const SCTE_20 = `000001b2 0381 ${(0b00001_00_01_01011_00101001_00000100_1_0).toString(16).padStart(8, '0')}`;

  it('are found in MPEG-2 user data, where ATSC wins over a copy in SCTE 20', () => {
    expect(found('mpeg2', `${SCTE_20} 000001b2 ${ATSC} 00000101aa`)).toEqual(['0:9420', '1:1520']);
  });

  it('follow the order of the fields in SCTE 20', () => {
    expect(found('mpeg2', `000001b5 8ffff38000 ${SCTE_20}`)).toEqual(['0:9420']);
    expect(found('mpeg2', `000001b5 8ffff34180 ${SCTE_20}`)).toEqual(['1:9420']);
  });
});

describe('pictures without a PTS of their own', () => {
  it('are timed by their temporal_reference in MPEG-2, across groups and within one packet', () => {
    const [SEQUENCE_AT_25, GROUP] = ['000001b3 0a005a13ffff', '000001b8 00080000'];
    const pictures = (...references: number[]): string =>
      references.map((each) => `00000100 ${((each << 6) | 8).toString(16).padStart(4, '0')} 000001b2 ${ATSC}`).join('');
    const video = new ByteStreamCaptions('mpeg2');
    const read = [
      ...video.read(fromHex(SEQUENCE_AT_25 + GROUP + pictures(0, 3)), fromSeconds(1)),
      ...video.read(fromHex(pictures(1, 2) + GROUP + pictures(2, 0, 1)), undefined),
    ];
    const times = read.filter(({ packets }) => packets.length > 0).map(({ time }) => toMillis(time));
    expect(times).toEqual([1000, 1120, 1040, 1080, 1240, 1160, 1200]);
  });

  it('are noted in H.264, but for the second field of a frame', () => {
    const picture = fromHex(`00000109f0 00000106 0414 b50031 ${ATSC} 80 00000141aa`);
    const video = new ByteStreamCaptions('h264');
    const noted = [fromSeconds(1), undefined, fromSeconds(2), undefined, undefined].map((stamp) => {
      video.read(picture, stamp);
      return video.untimedFrom;
    });
    expect(noted).toEqual([undefined, undefined, undefined, undefined, fromSeconds(2)]);
  });
});
