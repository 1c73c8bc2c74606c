import type { ByteReader } from '../../../bytes/reader.js';
import { fullBodyOf, type Children, type HeldBox } from './children.js';
import { invalid } from './damage.js';
import { parseSubSamples, type SampleRecord } from './sample-run.js';

/** The samples that `stbl` lists (ISO/IEC 14496-12, 8.6 and 8.7), in decode order. No table is expanded in memory. */
export function* tableSamples(tables: Children): Generator<SampleRecord> {
  const sizeBox = tables.find('stsz') ?? tables.find('stz2');
  if (!sizeBox) return;
  const { count, nextSize } = openSizes(sizeBox);
  if (count === 0) return;
  const stts = tables.need('stts');
  const ctts = tables.find('ctts');
  const nextDuration = openRunLengths(stts, (body) => body.u32());
  // Version 0 is unsigned on paper, but QuickTime writes negative offsets in it.
  const nextOffset = ctts && openRunLengths(ctts, (body) => body.s32());
  const isSync = openSyncSamples(tables.find('stss'));
  const subSamples = parseSubSamples(tables.find('subs'));

  let index = 0;
  let decodeTime = 0;
  for (const chunk of chunksOf(tables)) {
    let { offset } = chunk;
    for (const end = Math.min(index + chunk.samples, count); index < end; index++) {
      const size = nextSize();
      const duration = nextDuration();
      if (duration === undefined) throw invalid(`"stts" times ${index} of the track's ${count} samples`, stts.offset);
      yield {
        offset,
        size,
        decodeTime,
        duration,
        compositionOffset: nextOffset?.() ?? 0,
        sync: isSync(index + 1),
        description: chunk.description,
        subSamples: subSamples?.get(index),
      };
      offset += size;
      decodeTime += duration;
    }
  }
  if (index < count) throw invalid(`the chunks hold ${index} of the track's ${count} samples`, sizeBox.offset);
}

/** `stsz`, or `stz2` with its fields of 4, 8 or 16 bits. */
function openSizes(box: HeldBox): { count: number; nextSize: () => number } {
  const { body } = fullBodyOf(box);
  const first = body.u32();
  const count = body.u32();
  if (box.type === 'stsz') return { count, nextSize: first === 0 ? () => body.u32() : () => first };
  const bits = first & 0xff;
  if (bits === 16) return { count, nextSize: () => body.u16() };
  if (bits === 8) return { count, nextSize: () => body.u8() };
  if (bits !== 4) throw invalid(`"stz2" has fields of ${bits} bits, not 4, 8 or 16`, box.offset);
  let pair = 0;
  let high = false;
  const nextSize = (): number => {
    high = !high;
    if (high) pair = body.u8();
    return high ? pair >> 4 : pair & 0xf;
  };
  return { count, nextSize };
}

/** `stts` or `ctts`, a value a call, and undefined past the end. */
function openRunLengths(box: HeldBox, readValue: (body: ByteReader) => number): () => number | undefined {
  const { body } = fullBodyOf(box);
  let entries = body.u32();
  let left = 0;
  let value = 0;
  return () => {
    for (; left === 0; entries--) {
      if (entries === 0) return undefined;
      left = body.u32();
      value = readValue(body);
    }
    left--;
    return value;
  };
}

/** Answers for rising sample numbers. Without `stss`, every sample is a sync sample. */
function openSyncSamples(stss: HeldBox | undefined): (number: number) => boolean {
  if (!stss) return () => true;
  const { body } = fullBodyOf(stss);
  let entries = body.u32();
  let next = 0;
  return (number) => {
    for (; next < number && entries > 0; entries--) next = body.u32();
    return next === number;
  };
}

function* chunksOf(tables: Children): Generator<{ offset: number; samples: number; description: number }> {
  const co64 = tables.find('co64');
  const offsets = fullBodyOf(co64 ?? tables.need('stco')).body;
  const layout = fullBodyOf(tables.need('stsc')).body;
  let entries = layout.u32();
  const nextFirstChunk = (): number => (entries-- > 0 ? layout.u32() : Infinity);
  let changesAt = nextFirstChunk();
  let [samples, description] = [0, 0];
  for (let chunk = 1, count = offsets.u32(); chunk <= count; chunk++) {
    for (; changesAt <= chunk; changesAt = nextFirstChunk()) [samples, description] = [layout.u32(), layout.u32() - 1];
    yield { offset: co64 ? Number(offsets.u64()) : offsets.u32(), samples, description };
  }
}
