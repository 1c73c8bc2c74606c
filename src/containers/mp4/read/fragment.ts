import type { ByteReader } from '../../../bytes/reader.js';
import { SampleFlags, Tfhd, Trun } from '../fragment-flags.js';
import { bodyOf, Children, fullBodyOf, type HeldBox } from './children.js';
import { invalid } from './damage.js';
import type { SampleDefaults } from './movie.js';
import { parseSubSamples, type SampleRecord } from './sample-run.js';

/** A `traf` box (ISO/IEC 14496-12, 8.8.6). */
export interface TrackFragment {
  readonly trackId: number;
  /** The `moof` box's sequence number and place. */
  readonly sequence: number;
  readonly offset: number;
  /** The decode time of its first sample; absent where it simply follows the fragment before. */
  readonly decodeTime?: bigint;
  /** In ticks; more than 0 without samples if the fragment declares an empty stretch. */
  readonly duration: number;
  readonly samples: readonly SampleRecord[];
}

export interface FragmentSetting {
  defaultsOf(trackId: number): SampleDefaults | undefined;
  /** Told of samples before they are made, as a `trun` of defaults can claim any number at no cost. */
  spend(samples: number, offset: number): void;
}

const NO_DEFAULTS: SampleDefaults = { description: 1, duration: 0, size: 0, flags: 0 };
/** Smooth Streaming's forerunner of `tfdt`. */
const TFXD = '6d1d9b0542d544e680e2141daff757b2';
/** Twelve hours of video at 50 frames a second. */
const MOST_SAMPLES = 2 ** 21;

export function parseFragment(moof: HeldBox, setting: FragmentSetting): TrackFragment[] {
  const children = new Children(moof);
  const sequence = fullBodyOf(children.need('mfhd')).body.u32();
  // Without a base of its own, a track's data follows that of the one before (8.8.7.1).
  let dataEnd = moof.offset;
  let total = 0;
  return children.all('traf').map((traf) => {
    const boxes = new Children(traf);
    const { body, flags } = fullBodyOf(boxes.need('tfhd'));
    const trackId = body.u32();
    const implied = flags & Tfhd.BaseIsMoof ? moof.offset : dataEnd;
    const base = flags & Tfhd.BaseDataOffset ? Number(body.u64()) : implied;
    const defaults = readDefaults(body, flags, setting.defaultsOf(trackId) ?? NO_DEFAULTS);
    const list: SampleList = { samples: [], end: base, duration: 0, parts: parseSubSamples(boxes.find('subs')) };
    for (const trun of boxes.all('trun')) {
      const count = fullBodyOf(trun).body.u32();
      total += count;
      if (total > MOST_SAMPLES) throw invalid(`a fragment claims ${total} samples`, trun.offset);
      setting.spend(count, trun.offset);
      readRun(trun, base, defaults, list);
    }
    dataEnd = list.end;
    const duration = flags & Tfhd.DurationIsEmpty ? defaults.duration : list.duration;
    return { trackId, sequence, offset: moof.offset, decodeTime: decodeTimeOf(boxes), duration, samples: list.samples };
  });
}

function readDefaults(tfhd: ByteReader, flags: number, trex: SampleDefaults): SampleDefaults {
  return {
    // A trex of zeros is common, and can only mean the first description.
    description: flags & Tfhd.Description ? tfhd.u32() : Math.max(trex.description, 1),
    duration: flags & Tfhd.Duration ? tfhd.u32() : trex.duration,
    size: flags & Tfhd.Size ? tfhd.u32() : trex.size,
    flags: flags & Tfhd.Flags ? tfhd.u32() : trex.flags,
  };
}

interface SampleList {
  readonly samples: SampleRecord[];
  readonly parts: ReadonlyMap<number, number[]> | undefined;
  /** The offset after the last sample so far. */
  end: number;
  duration: number;
}

function readRun(trun: HeldBox, base: number, defaults: SampleDefaults, list: SampleList): void {
  const { body, flags } = fullBodyOf(trun);
  const count = body.u32();
  if (flags & Trun.DataOffset) list.end = base + body.s32();
  const firstFlags = flags & Trun.FirstFlags ? body.u32() : undefined;
  for (let index = 0; index < count; index++) {
    const duration = flags & Trun.Duration ? body.u32() : defaults.duration;
    const size = flags & Trun.Size ? body.u32() : defaults.size;
    const ownFlags = flags & Trun.Flags ? body.u32() : defaults.flags;
    list.samples.push({
      offset: list.end,
      size,
      decodeTime: list.duration,
      duration,
      compositionOffset: flags & Trun.CompositionOffset ? body.s32() : 0,
      sync: ((index === 0 ? (firstFlags ?? ownFlags) : ownFlags) & SampleFlags.NonSync) === 0,
      description: defaults.description - 1,
      subSamples: list.parts?.get(list.samples.length),
    });
    list.end += size;
    list.duration += duration;
  }
}

function decodeTimeOf(traf: Children): bigint | undefined {
  const isTfxd = ({ data }: HeldBox): boolean => Buffer.from(data.subarray(0, 16)).toString('hex') === TFXD;
  const box = traf.find('tfdt') ?? traf.all('uuid').find(isTfxd);
  if (!box) return undefined;
  const body = bodyOf(box).skip(box.type === 'uuid' ? 16 : 0);
  // Signed, because encoders write the time of priming samples as a negative number.
  return body.u8() === 1 ? body.skip(3).s64() : BigInt(body.skip(3).u32());
}
