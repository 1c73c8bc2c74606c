import parser from 'mux.js/lib/tools/caption-packet-parser.js';
import { asBuffer } from '../../bytes/reader.js';
import type { Flicks } from '../../model/time.js';
import type { CaptionDecoder, CaptionPacket } from './decoder.js';

export type VideoCodec = 'mpeg2' | 'h264' | 'hevc';

const START_CODE = Buffer.of(0, 0, 1);
const MPEG2_USER_DATA = 0xb2;
const ATSC_CAPTIONS = Buffer.from('GA94\x03', 'latin1');

/** Real SEI units have a few hundred bytes, and mux.js unescapes a long one in quadratic time. */
export const SEI_BYTES = 16 * 1024;

/** The cc_data() constructs in one NAL unit (SCTE 128), or in one unit of MPEG-2 video (ATSC A/53 Part 4). */
export function captionsInUnit(unit: Uint8Array, codec: VideoCodec, time: Flicks): CaptionPacket[] {
  const [head = 0] = unit;
  if (codec === 'mpeg2') {
    const isCaptions = head === MPEG2_USER_DATA && ATSC_CAPTIONS.equals(unit.subarray(1, 6));
    return isCaptions ? parser.parseCaptionPackets(time, unit.subarray(6)) : [];
  }
  if (!isSei(head, codec)) return [];
  const packets: CaptionPacket[] = [];
  // mux.js stops at the first ATSC message, which may be bar data rather than captions.
  let rest = parser.discardEmulationPreventionBytes(unit.subarray(codec === 'h264' ? 1 : 2, SEI_BYTES));
  for (let { payload } = parser.parseSei(rest); payload; { payload } = parser.parseSei(rest)) {
    const ccData = parser.parseUserData({ payload });
    if (ccData) packets.push(...parser.parseCaptionPackets(time, ccData));
    rest = rest.subarray(payload.byteOffset - rest.byteOffset + payload.length);
  }
  return packets;
}

/** By a NAL unit's first byte. HEVC has an SEI before the picture (39) and one after it (40). */
export const isSei = (head: number, codec: VideoCodec): boolean =>
  codec === 'h264' ? (head & 0x1f) === 6 : head >> 1 === 39 || head >> 1 === 40;

/** The constructs in video whose units begin with start codes, as in a transport stream. */
export function captionsInByteStream(video: Uint8Array, codec: VideoCodec, time: Flicks): CaptionPacket[] {
  const data = asBuffer(video);
  const found: CaptionPacket[][] = [];
  for (let at = data.indexOf(START_CODE); at !== -1;) {
    const start = at + START_CODE.length;
    const head = data[start] ?? 0;
    at = data.indexOf(START_CODE, start);
    if (codec === 'mpeg2' ? head === MPEG2_USER_DATA : isSei(head, codec)) {
      found.push(captionsInUnit(data.subarray(start, at === -1 ? undefined : at), codec, time));
    }
  }
  return found.flat();
}

/** No codec holds back more pictures than this, counted in fields. */
const REORDER_DEPTH = 64;

/** Captions are stored with their pictures, in decoding order, but mean something only in the order of showing. */
export class PresentationOrder {
  private readonly waiting: { readonly time: Flicks; readonly packets: readonly CaptionPacket[] }[] = [];

  constructor(private readonly decoder: CaptionDecoder) {}

  push(time: Flicks, packets: readonly CaptionPacket[]): void {
    if (packets.length === 0) return;
    this.waiting.splice(this.waiting.findLastIndex((picture) => picture.time <= time) + 1, 0, { time, packets });
    this.release(this.waiting.length - REORDER_DEPTH);
  }

  flush(): void {
    this.release(this.waiting.length);
  }

  private release(count: number): void {
    for (const { packets } of this.waiting.splice(0, count)) for (const packet of packets) this.decoder.push(packet);
  }
}
