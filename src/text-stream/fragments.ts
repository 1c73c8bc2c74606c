import { LARGEST_SAMPLE_BYTES, type BareSample } from '../formats/tx3g/sample.js';
import { CuepackError } from '../model/diagnostics.js';
import { grouped } from '../model/wording.js';
import { HEADER_BYTES, LARGEST_UNIT_BYTES, TtuType, type FragmentUnit, type SampleUnit } from './ttu.js';

/** The total has four bits, and RFC 4396 discards a total of 0. */
const MOST_FRAGMENTS = 15;
/** A text fragment's header and the longest character. */
const SMALLEST_UNIT_BYTES = HEADER_BYTES[TtuType.TextFragment] + 4;

/** How a transport wants its samples framed. */
export interface Framing {
  /** The largest unit, header included. */
  readonly unitSize: number;
  /** 0 in ISO/IEC 14496-17, which is the default; 1 in RFC 4396. */
  readonly firstFragment?: 0 | 1;
  readonly contentId?: number;
  /** Whether the "text" is a picture, which may be cut anywhere. */
  readonly opaque?: boolean;
  /**
   * Whether the last text fragment and the first modifier fragment should fit one `unitSize` together. Only a modifier
   * fragment shows where the text ends, so a receiver that gets the two in one packet is never left in doubt.
   */
  readonly pairs?: boolean;
}

/** The last character boundary at or before `limit`; `limit` itself in text too broken to have one near. */
function characterBoundary({ utf16, body }: BareSample, limit: number): number {
  if (utf16) return (limit & ~1) - (((body[limit & ~1] ?? 0) & 0xfc) === 0xdc ? 2 : 0);
  for (let at = limit; at > limit - 4; at--) if (((body[at] ?? 0) & 0xc0) !== 0x80) return at;
  return limit;
}

/** Where each fragment ends. Text is cut only between characters (7.3.1), and never shares a unit with modifiers. */
function fragmentEnds(sample: BareSample, unitSize: number, opaque: boolean, pairs: boolean): number[] {
  const { body, textBytes } = sample;
  const cut = (limit: number): number => (opaque ? limit : characterBoundary(sample, limit));
  const modifierRoom = unitSize - HEADER_BYTES[TtuType.FirstModifiers];
  const ends: number[] = [];
  let at = 0;
  let room = modifierRoom;
  for (; at < textBytes; ends.push(at)) {
    const limit = at + unitSize - HEADER_BYTES[TtuType.TextFragment];
    if (limit < textBytes) at = cut(limit);
    else if (!pairs || textBytes === body.length) at = textBytes;
    else {
      room = limit - textBytes - HEADER_BYTES[TtuType.FirstModifiers];
      at = room > 0 ? textBytes : cut(textBytes - 1);
    }
  }
  for (; at < body.length; room = modifierRoom) ends.push((at = Math.min(at + room, body.length)));
  return ends;
}

/** One unit where the sample fits, else its fragments. A sample that cannot be framed is a `ttu-sample-too-large`. */
export function sampleUnits(sample: BareSample, index: number, duration: number, framing: Framing): SampleUnit[] {
  const { utf16, body, textBytes } = sample;
  const { contentId, firstFragment = 0, opaque = false } = framing;
  const unitSize = Math.min(framing.unitSize, LARGEST_UNIT_BYTES);
  if (HEADER_BYTES[TtuType.WholeSample] + body.length <= unitSize) {
    return [{ type: TtuType.WholeSample, contentId, utf16, index, duration, textBytes, body }];
  }
  const refusal = (why: string): CuepackError =>
    new CuepackError('ttu-sample-too-large', `a sample of ${grouped(body.length)} bytes ${why}`);
  if (body.length > LARGEST_SAMPLE_BYTES) throw refusal('is larger than the 65,535 that a text stream can carry');
  if (unitSize < SMALLEST_UNIT_BYTES) throw refusal(`cannot be cut into units of ${unitSize} bytes`);
  // Only a text fragment names the description.
  if (textBytes === 0) throw refusal(`has no text, so it cannot be cut into units of ${unitSize} bytes`);
  const pairs = (framing.pairs ?? false) && unitSize > SMALLEST_UNIT_BYTES + HEADER_BYTES[TtuType.FirstModifiers];
  let ends = fragmentEnds(sample, unitSize, opaque, pairs);
  if (ends.length > MOST_FRAGMENTS) ends = fragmentEnds(sample, unitSize, opaque, false);
  if (ends.length > MOST_FRAGMENTS) {
    throw refusal(`needs ${ends.length} units of ${unitSize} bytes, and ${MOST_FRAGMENTS} is the most`);
  }
  return ends.map((end, position): FragmentUnit => {
    const start = ends[position - 1] ?? 0;
    const number = firstFragment + position;
    const fragment = { contentId, total: ends.length, number, duration, body: body.subarray(start, end) };
    if (start < textBytes) return { type: TtuType.TextFragment, ...fragment, utf16, index, sampleBytes: body.length };
    return { type: start === textBytes ? TtuType.FirstModifiers : TtuType.MoreModifiers, ...fragment };
  });
}

/** A unit size at which `sample` certainly needs no more than the most fragments. */
export const sufficientUnitSize = ({ body, textBytes }: BareSample): number =>
  textBytes === 0
    ? HEADER_BYTES[TtuType.WholeSample] + body.length
    : Math.ceil(body.length / (MOST_FRAGMENTS - 1)) + SMALLEST_UNIT_BYTES;
