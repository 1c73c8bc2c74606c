import { readBoxes } from '../../bytes/box.js';
import { flicks, type Interval } from '../../model/time.js';
import { fromFrames, NTSC_RATE } from '../../model/timecode.js';
import { CcType, type CaptionPacket } from './decoder.js';

const FIELDS: Readonly<Record<string, number>> = { cdat: CcType.Field1, cdt2: CcType.Field2 };
const FRAME = fromFrames(1, NTSC_RATE);

/** The byte pairs in a sample of a QuickTime `c608` track. They are sent one a frame, or faster if the sample is too short. */
export function captionsInC608Sample(sample: Uint8Array, { start, end }: Interval): CaptionPacket[] {
  return [...readBoxes(sample)].flatMap(({ type: name, body }) => {
    const type = FIELDS[name];
    const length = body.remaining >> 1;
    const step = Math.min(FRAME, (end - start) / length);
    return type === undefined
      ? []
      : Array.from({ length }, (_, index) => ({ type, ccData: body.u16(), pts: flicks(start + index * step) }));
  });
}
