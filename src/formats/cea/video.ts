import parser from 'mux.js/lib/tools/caption-packet-parser.js';
import { asBuffer } from '../../bytes/reader.js';
import { ZERO, type Flicks } from '../../model/time.js';
import type { CaptionDecoder, CaptionPacket } from './decoder.js';
import { isMpeg2Header, Mpeg2Pictures } from './mpeg2-pictures.js';
import { captionsInUserData } from './user-data.js';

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

const isDelimiter = (head: number, codec: NalCodec): boolean =>
  codec === 'h264' ? (head & 0x1f) === 9 : head >> 1 === 35;

export interface PictureCaptions {
  readonly time: Flicks;
  readonly packets: readonly CaptionPacket[];
}

/** Finds the constructs in video whose units begin with start codes, as in a transport stream. */
export class ByteStreamCaptions {
  /** When H.264 or HEVC first had captions in a picture whose time is not known. */
  untimedFrom?: Flicks;
  private readonly mpeg2 = new Mpeg2Pictures();
  private time = ZERO;
  /** The access units since the last PTS. Two may be the fields of one frame. */
  private accessUnits = 0;

  constructor(private readonly codec: VideoCodec) {}

  /** Takes the payload of a PES packet, and the time of its PTS if it has one. */
  read(video: Uint8Array, stamp: Flicks | undefined): PictureCaptions[] {
    const { codec } = this;
    if (codec === 'mpeg2') {
      const pictures = this.mpeg2.split(unitsOf(video, isMpeg2Header), stamp);
      return pictures.map(({ time, units }) => ({ time, packets: captionsInUserData(units, time) }));
    }
    if (stamp !== undefined) [this.time, this.accessUnits] = [stamp, 0];
    const { time } = this;
    const packets = [...unitsOf(video, (head) => isSei(head, codec) || isDelimiter(head, codec))].flatMap((unit) => {
      if (isSei(unit[0] ?? 0, codec)) return captionsInSei(unit, codec, time);
      this.accessUnits++;
      return [];
    });
    if (this.accessUnits > 2 && packets.length > 0) this.untimedFrom ??= time;
    return [{ time, packets }];
  }
}

/** No codec holds back more pictures than this, counted in fields. */
const REORDER_DEPTH = 64;

/** Captions are stored with their pictures, in decoding order, but mean something only in the order of showing. */
export class PresentationOrder {
  private readonly waiting: PictureCaptions[] = [];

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
