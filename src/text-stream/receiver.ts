import { asBuffer } from '../bytes/reader.js';
import { CuepackError } from '../model/diagnostics.js';
import { LIMITS } from '../model/limits.js';
import { add, fromTicks, toTicks, type Flicks } from '../model/time.js';
import { FragmentAssembler, type AssembledSample } from './assembler.js';
import type { IndexedDescription, TextConfig } from './config.js';
import { DescriptionWindow, IN_BAND_INDICES } from './description-window.js';
import {
  readTtus,
  TtuType,
  type DescriptionUnit,
  type FoundTtu,
  type FragmentUnit,
  type SampleUnit,
  type WholeSampleUnit,
} from './ttu.js';

/** What a receiver may hold: samples, descriptions and faults together, and the bytes of their units. */
interface StreamLimits {
  readonly entries: number;
  readonly bytes: number;
}

/** A cue may take two samples, and each segment edge cuts one more. */
const STREAM_LIMITS: StreamLimits = { entries: 4 * LIMITS.cuesPerFile, bytes: 4 * LIMITS.subtitleFileBytes };

/** Whole TTUs that came under one time stamp, which is that of the first sample among them: a PES or RTP payload. */
export interface TimedChunk {
  readonly time: Flicks;
  readonly data: Uint8Array;
}

export interface ReceivedSample {
  readonly time: Flicks;
  /** Absent while fragments are missing. */
  assembled?: AssembledSample;
  /** The description that its index named when it came. */
  description?: IndexedDescription;
  fragments?: FragmentAssembler;
  /** Whether descriptions came with it, as they do where a segment begins. */
  readonly followsDescription: boolean;
}

export interface StreamFault {
  readonly code: string;
  readonly message: string;
  /** Of ISO/IEC 14496-17. */
  readonly clause: string;
  readonly time: Flicks;
}

/** What one unit did to the receiver. */
export interface Receipt {
  readonly found: FoundTtu;
  /** The sample to which it added its body; a repeat adds nothing. */
  readonly sample?: ReceivedSample;
  /** For a description: those that it invalidated, and the size of all that are valid with it. */
  readonly discarded?: readonly IndexedDescription[];
  readonly descriptionBytes?: number;
}

/**
 * Takes a stream's units as they come, in spite of repeats, reordered fragments, reserved types and damage. A stream
 * that outgrows its limits is a `limit-text-stream`.
 */
export class StreamReceiver {
  readonly window: DescriptionWindow;
  readonly faults: StreamFault[] = [];
  /** Every description that became valid, in order. */
  readonly descriptions: IndexedDescription[];
  private readonly byTick = new Map<number, ReceivedSample>();
  private describedAt?: Flicks;
  private bytes = 0;

  /** With a `contentId`, units of any other are skipped (3GPP TS 26.430). */
  constructor(
    private readonly config: Pick<TextConfig, 'durationClock' | 'descriptions'>,
    private readonly contentId?: number,
    private readonly limits = STREAM_LIMITS,
  ) {
    this.window = new DescriptionWindow(config.descriptions);
    this.descriptions = [...config.descriptions];
  }

  /** The samples so far, in order of time. */
  get samples(): ReceivedSample[] {
    return [...this.byTick.values()].sort((a, b) => a.time - b.time);
  }

  receive(chunk: TimedChunk): Receipt[] {
    const { durationClock } = this.config;
    const receipts: Receipt[] = [];
    let elapsed = 0;
    // The fragmented sample that this chunk has finished, of which repeats may still follow.
    let finished: ReceivedSample | undefined;
    for (const found of readTtus(chunk.data)) {
      const { unit, fault } = found;
      const time = add(chunk.time, fromTicks(elapsed, durationClock));
      if (fault) this.fault('ttu-invalid', `${fault}; skipped`, '7.4.2', time);
      if (!unit || (this.contentId !== undefined && unit.contentId !== this.contentId)) receipts.push({ found });
      else if (unit.type === TtuType.Description) {
        receipts.push({ found, discarded: this.describe(unit, time), descriptionBytes: this.window.inBandBytes });
      } else if (unit.type !== TtuType.WholeSample && finished?.fragments?.repeats(unit)) receipts.push({ found });
      else {
        const sample = this.sampleAt(time);
        const isNew = this.addTo(sample, unit);
        if (isNew) this.bytes += found.size;
        receipts.push(isNew ? { found, sample } : { found });
        if (unit.type === TtuType.WholeSample || sample.assembled) {
          elapsed += unit.duration;
          finished = sample;
        } else finished = undefined;
      }
      this.refuseExcess();
    }
    return receipts;
  }

  private refuseExcess(): void {
    const { entries, bytes } = this.limits;
    if (this.byTick.size + this.descriptions.length + this.faults.length <= entries && this.bytes <= bytes) return;
    const limit =
      this.bytes > bytes
        ? `${bytes / 2 ** 20} MiB`
        : `${entries.toLocaleString('en')} samples, descriptions and faults`;
    throw new CuepackError('limit-text-stream', `the text stream holds more than the limit of ${limit}`);
  }

  private sampleAt(time: Flicks): ReceivedSample {
    const tick = toTicks(time, Math.max(this.config.durationClock, 1000));
    const sample = this.byTick.get(tick) ?? { time, followsDescription: this.describedAt === time };
    this.byTick.set(tick, sample);
    return sample;
  }

  /** Whether the unit was new. */
  private addTo(sample: ReceivedSample, unit: SampleUnit): boolean {
    // An empty sample gives way to text of the same time.
    if (sample.assembled?.sample.body.length === 0 && unit.body.length > 0) {
      sample.assembled = sample.description = sample.fragments = undefined;
    }
    // A repeat may find the description that the first copy came too early for.
    if ('index' in unit) sample.description ??= this.window.get(unit.index);
    if (unit.type === TtuType.WholeSample) return this.addWhole(sample, unit);
    if (sample.assembled) {
      if (!sample.fragments?.repeats(unit)) {
        this.fault('ttu-time-reused', 'a fragment has the time of another sample; it is skipped', '5.1', sample.time);
      }
      return false;
    }
    const fragments = (sample.fragments ??= new FragmentAssembler());
    if (fragments.spoiled) return false;
    return this.addFragment(sample, fragments, unit);
  }

  private addWhole(sample: ReceivedSample, unit: WholeSampleUnit): boolean {
    const { assembled: before, fragments, time } = sample;
    if (before && asBuffer(unit.body).equals(before.sample.body)) {
      // A live sender learns a duration only when it is over, and can say it in a repeat.
      if (unit.duration !== before.duration && unit.duration > 0 && before.duration > 0 && unit.body.length > 0) {
        this.fault('ttu-time-reused', 'a sample is repeated with another duration; the longer is kept', '5.1', time);
      }
      if (unit.duration > before.duration) sample.assembled = { ...before, duration: unit.duration };
      return false;
    }
    if (before ?? (fragments && unit.body.length === 0)) {
      this.fault('ttu-time-reused', 'two different samples have one time; the second is skipped', '5.1', time);
      return false;
    }
    sample.assembled = { sample: unit, index: unit.index, duration: unit.duration };
    return true;
  }

  private addFragment(sample: ReceivedSample, fragments: FragmentAssembler, unit: FragmentUnit): boolean {
    const isNew = fragments.add(unit);
    if (isNew) sample.assembled = fragments.whole();
    if (fragments.spoiled)
      this.fault('ttu-time-reused', 'fragments of different samples have one time', '5.1', sample.time);
    return isNew;
  }

  private describe({ index, body }: DescriptionUnit, time: Flicks): readonly IndexedDescription[] {
    this.describedAt = time;
    const held = this.window.get(index);
    if (index >= IN_BAND_INDICES) {
      this.fault('description-index-invalid', `a description is sent in-band under index ${index}`, '7.4.8', time);
      // Its meaning is plain, and refusing it would lose text.
      if (!held) this.window.addOutOfBand({ index, data: body });
    } else if (held && !asBuffer(body).equals(held.data)) {
      const message = `description ${index} is sent with other contents while it is still valid; the first stays`;
      this.fault('description-changed', message, '7.4.8', time);
    }
    const discarded = this.window.receive({ index, data: body });
    const now = this.window.get(index);
    if (now && now !== held) {
      this.descriptions.push(now);
      this.bytes += body.length;
    }
    return discarded;
  }

  private fault(code: string, message: string, clause: string, time: Flicks): void {
    this.faults.push({ code, message, clause, time });
  }
}
