import type { BareSample } from '../formats/tx3g/sample.js';
import { TtuType, type FragmentUnit, type TextFragmentUnit } from './ttu.js';

export interface AssembledSample {
  readonly sample: BareSample;
  readonly index: number;
  readonly duration: number;
}

/** A sample's text from its beginning, without modifiers. */
export interface LeadingText extends AssembledSample {
  /** Whether it is certainly all the text. */
  readonly certain: boolean;
  readonly fragments: readonly FragmentUnit[];
  readonly missingBytes: number;
}

const isText = (unit: FragmentUnit): unit is TextFragmentUnit => unit.type === TtuType.TextFragment;
const sizeOf = (units: readonly FragmentUnit[]): number => units.reduce((sum, { body }) => sum + body.length, 0);

function assemble(first: TextFragmentUnit, units: readonly FragmentUnit[]): AssembledSample {
  const body = Buffer.concat(units.map((unit) => unit.body));
  const sample = { utf16: first.utf16, body, textBytes: sizeOf(units.filter(isText)) };
  return { sample, index: first.index, duration: first.duration };
}

/** Collects the fragments of one sample, in any order, with repeats, numbered from 0 or from 1. */
export class FragmentAssembler {
  /** Text first, then by number. */
  private readonly units: FragmentUnit[] = [];
  private mixed = false;

  /** Whether fragments of different samples have come, so that no joining of them can be trusted. */
  get spoiled(): boolean {
    return this.mixed;
  }

  /** Whether the fragment is new. */
  add(unit: FragmentUnit): boolean {
    if (this.repeats(unit)) return false;
    this.mixed ||= this.units.some(
      (held) =>
        held.number === unit.number ||
        held.duration !== unit.duration ||
        (isText(held) && isText(unit) && held.sampleBytes !== unit.sampleBytes),
    );
    if (this.mixed) return false;
    this.units.push(unit);
    this.units.sort((a, b) => Number(isText(b)) - Number(isText(a)) || a.number - b.number);
    return true;
  }

  /** Whether this very fragment has come before. */
  repeats({ number, duration, body }: FragmentUnit): boolean {
    const held = this.units.find((each) => each.number === number);
    return held?.duration === duration && Buffer.compare(held.body, body) === 0;
  }

  /** The sample, once its bytes add up. The total is not trusted, as GPAC leaves modifiers out of it. */
  whole(): AssembledSample | undefined {
    const first = this.firstText();
    return first?.sampleBytes === sizeOf(this.units) ? assemble(first, this.units) : undefined;
  }

  /** Of a sample that is not whole: undefined where some of its text is known to be missing. */
  leadingText(firstFragment: 0 | 1): LeadingText | undefined {
    const { units } = this;
    const first = this.firstText();
    const fragments = units.filter(isText);
    if (!first || !fragments.every(({ number }, position) => number === firstFragment + position)) return undefined;
    // If the numbers 1 to the total have all come and bytes are still missing, there was a fragment 0.
    if (sizeOf(units) > first.sampleBytes || (firstFragment === 1 && units.length >= first.total)) return undefined;
    const after = units[fragments.length];
    const gap = (after?.number ?? Infinity) - firstFragment - fragments.length;
    const beginsModifiers = after?.type === TtuType.FirstModifiers;
    if (beginsModifiers && gap !== 0) return undefined;
    // One missing fragment before a type 4 can only be the type 3.
    const certain = beginsModifiers || gap === 1;
    return { ...assemble(first, fragments), certain, fragments, missingBytes: first.sampleBytes - sizeOf(fragments) };
  }

  private firstText(): TextFragmentUnit | undefined {
    const [first] = this.units;
    return first && isText(first) && !this.mixed ? first : undefined;
  }
}
