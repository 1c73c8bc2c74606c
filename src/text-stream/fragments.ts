import { LARGEST_SAMPLE_BYTES, type BareSample } from '../formats/tx3g/sample.js';
import { CuepackError } from '../model/diagnostics.js';
import { HEADER_BYTES, LARGEST_UNIT_BYTES, TtuType, type FragmentUnit, type SampleUnit } from './ttu.js';

/** The total has four bits, and RFC 4396 discards a total of 0. */
export const MOST_FRAGMENTS = 15;
/** A text fragment's header and the longest character. */
export const SMALLEST_UNIT_BYTES = HEADER_BYTES[TtuType.TextFragment] + 4;

/** How a transport wants its samples framed. */
export interface Framing {
  /** The largest unit, header included. */
  readonly unitSize: number;
  /** 0 in ISO/IEC 14496-17, which is the default; 1 in RFC 4396. */
  readonly firstFragment?: 0 | 1;
  readonly contentId?: number;
  /** Whether the "text" is a picture, which may be cut anywhere. */
  readonly opaque?: boolean;
}

/** The last character boundary at or before `limit`; `limit` itself in text too broken to have one near. */
function characterBoundary({ utf16, body }: BareSample, limit: number): number {
  if (utf16) return (limit & ~1) - (((body[limit & ~1] ?? 0) & 0xfc) === 0xdc ? 2 : 0);
  for (let at = limit; at > limit - 4; at--) if (((body[at] ?? 0) & 0xc0) !== 0x80) return at;
  return limit;
}

/** Where each fragment ends. Text is cut only between characters (7.3.1), and never shares a unit with modifiers. */
function fragmentEnds(sample: BareSample, unitSize: number, opaque: boolean): number[] {
  const ends: number[] = [];
  for (let at = 0; at < sample.body.length; ends.push(at)) {
    if (at >= sample.textBytes) {
      at = Math.min(at + unitSize - HEADER_BYTES[TtuType.FirstModifiers], sample.body.length);
      continue;
    }
    const limit = at + unitSize - HEADER_BYTES[TtuType.TextFragment];
    at = limit >= sample.textBytes ? sample.textBytes : opaque ? limit : characterBoundary(sample, limit);
  }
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
    new CuepackError('ttu-sample-too-large', `a sample of ${body.length.toLocaleString('en')} bytes ${why}`);
  if (body.length > LARGEST_SAMPLE_BYTES) throw refusal('is larger than the 65,535 that a text stream can carry');
  if (unitSize < SMALLEST_UNIT_BYTES) throw refusal(`cannot be cut into units of ${unitSize} bytes`);
  // Only a text fragment names the description.
  if (textBytes === 0) throw refusal(`has no text, so it cannot be cut into units of ${unitSize} bytes`);
  const ends = fragmentEnds(sample, unitSize, opaque);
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

export interface AssembledSample {
  readonly sample: BareSample;
  readonly index: number;
  readonly duration: number;
}

/** Whether a sample's text ends with these fragments of it, although `missingBytes` of the sample did not come. */
export type TextEndTest = (text: readonly FragmentUnit[], missingBytes: number) => boolean;

/** Collects the fragments of one sample, in any order, with repeats, numbered from 0 or from 1. */
export class FragmentAssembler {
  private readonly fragments = new Map<number, FragmentUnit>();
  private bytes = 0;

  /** Whether the fragment is new. */
  add(unit: FragmentUnit): boolean {
    if (this.fragments.has(unit.number)) return false;
    this.fragments.set(unit.number, unit);
    this.bytes += unit.body.length;
    return true;
  }

  /** Whether this very fragment has come before. */
  repeats(unit: FragmentUnit): boolean {
    const held = this.fragments.get(unit.number);
    return held?.duration === unit.duration && Buffer.compare(held.body, unit.body) === 0;
  }

  /** The sample, once its bytes add up. The total is not trusted, as GPAC leaves modifiers out of it. */
  whole(): AssembledSample | undefined {
    return this.assemble((units, sampleBytes) => (this.bytes === sampleBytes ? units : undefined));
  }

  /**
   * The sample without its modifiers, where all its text is certainly there: the fragments run without a gap from the
   * first to one of type 3, or to where only modifiers can be missing. Where the numbers leave it open, `endsText` decides.
   */
  textOnly(firstFragment: 0 | 1, endsText?: TextEndTest): AssembledSample | undefined {
    return this.assemble((units, sampleBytes) => {
      const text = units.filter(({ type }) => type === TtuType.TextFragment);
      if (!text.every(({ number }, position) => number === firstFragment + position)) return undefined;
      const after = units[text.length];
      const gap = (after?.number ?? Infinity) - firstFragment - text.length;
      // One missing fragment before a type 4 can only be the type 3.
      if (gap === (after?.type === TtuType.FirstModifiers ? 0 : 1)) return text;
      if (after?.type === TtuType.FirstModifiers) return undefined;
      const missingBytes = text.reduce((left, { body }) => left - body.length, sampleBytes);
      return endsText?.(text, missingBytes) ? text : undefined;
    });
  }

  private assemble(
    choose: (units: FragmentUnit[], sampleBytes: number) => FragmentUnit[] | undefined,
  ): AssembledSample | undefined {
    const units = [...this.fragments.values()].sort(
      (a, b) =>
        Number(a.type !== TtuType.TextFragment) - Number(b.type !== TtuType.TextFragment) || a.number - b.number,
    );
    const [first] = units;
    if (first?.type !== TtuType.TextFragment) return undefined;
    const chosen = choose(units, first.sampleBytes);
    if (!chosen) return undefined;
    const textBytes = chosen.reduce(
      (sum, { type, body }) => sum + (type === TtuType.TextFragment ? body.length : 0),
      0,
    );
    const body = Buffer.concat(chosen.map((unit) => unit.body));
    return { sample: { utf16: first.utf16, body, textBytes }, index: first.index, duration: first.duration };
  }
}
