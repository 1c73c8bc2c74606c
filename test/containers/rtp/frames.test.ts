import { describe, expect, it } from 'vitest';
import { datagramIn } from '../../../src/containers/rtp/capture/frames.js';
import { fromHex } from '../../support/tracks.js';

const ipv4 = (fragment = '0000', udpLength = '000a'): string =>
  `4500 001e 0000 ${fragment} 40 11 0000 7f000001 7f000002   0001 138c ${udpLength} 0000 abcd`;
const ADDRESSES = '00'.repeat(12);

describe('a captured frame', () => {
  it.each([
    ['Ethernet with padding', 1, `${ADDRESSES} 0800 ${ipv4()} 000000`],
    ['Ethernet with two VLAN tags', 1, `${ADDRESSES} 88a8 0001 8100 0002 0800 ${ipv4()}`],
    ['Linux cooked', 113, `0000 0304 0006 0000000000000000 0800 ${ipv4()}`],
    ['Linux cooked, version 2', 276, `0800 0000 00000001 0304 00 06 0000000000000000 ${ipv4()}`],
    ['BSD loopback', 0, `02000000 ${ipv4()}`],
  ])('gives its datagram from %s', (_, linkType, frame) => {
    expect(datagramIn(fromHex(frame), linkType)).toEqual({ host: '127.0.0.2', port: 5004, data: fromHex('abcd') });
  });

  it('gives no data from a part of a datagram', () => {
    expect(datagramIn(fromHex(ipv4('2000', '0800')), 101)).toEqual({ host: '127.0.0.2', port: 5004, data: undefined });
    expect(datagramIn(fromHex(ipv4('00b9')), 101)).toBeUndefined();
  });
});
