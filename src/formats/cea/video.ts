import parser from 'mux.js/lib/tools/caption-packet-parser.js';
import { asBuffer } from '../../bytes/reader.js';
import type { Flicks } from '../../model/time.js';
import type { CaptionDecoder, CaptionPacket } from './decoder.js';
import { captionsInUserData, isUserDataOrExtension } from './user-data.js';

export type NalCodec = 'h264' | 'hevc';
export type VideoCodec = NalCodec | 'mpeg2';

const START_CODE = Buffer.of(0, 0, 1);

/** Real SEI units have a few hundred bytes, and mux.js unescapes a long one in quadratic time. */
export const SEI_BYTES = 16 * 1024;

/** The cc_data() constructs in one SEI NAL unit (SCTE 128). */
export function captionsInSei(unit: Uint8Array, codec: NalCodec, time: Flicks): CaptionPacket[] {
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
export const isSei = (head: number, codec: NalCodec): boolean =>
  codec === 'h264' ? (head & 0x1f) === 6 : head >> 1 === 39 || head >> 1 === 40;

/** The units between start codes whose first byte is `wanted`. */
function* unitsOf(video: Uint8Array, wanted: (head: number) => boolean): Generator<Uint8Array> {
  const data = asBuffer(video);
  for (let at = data.indexOf(START_CODE); at !== -1;) {
    const start = at + START_CODE.length;
    at = data.indexOf(START_CODE, start);
    if (wanted(data[start] ?? 0)) yield data.subarray(start, at === -1 ? undefined : at);
  }
}

/** The constructs in a picture whose units begin with start codes, as in a transport stream. */
export function captionsInByteStream(video: Uint8Array, codec: VideoCodec, time: Flicks): CaptionPacket[] {
  if (codec === 'mpeg2') return captionsInUserData(unitsOf(video, isUserDataOrExtension), time);
  return [...unitsOf(video, (head) => isSei(head, codec))].flatMap((unit) => captionsInSei(unit, codec, time));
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
