// The times inside a sample count from its start, so they change when it is cut, joined or put on another clock.
// They are patched in place: every other byte stays as it was.
import { asBuffer } from '../../bytes/reader.js';
import { clamp } from '../../model/clamp.js';
import type { Sample } from '../../model/sample.js';
import { toTicks, type Flicks } from '../../model/time.js';
import { declaredTextBytes } from './sample.js';

const LONGEST_TICKS = 0xffffffff;
const NONE: readonly number[] = [];

/** Where a sample's karaoke times, or its scroll delays, are. A damaged box ends the search. */
function timeFields(data: Uint8Array, type: 'krok' | 'dlay'): readonly number[] {
  let at = 2 + declaredTextBytes(data);
  if (at + 12 > data.length) return NONE;
  const buffer = asBuffer(data);
  const wanted = type === 'krok' ? 0x6b726f6b : 0x646c6179;
  const fields: number[] = [];
  while (at + 8 <= buffer.length) {
    const end = at + buffer.readUInt32BE(at);
    if (end < at + 8 || end > buffer.length) break;
    if (buffer.readUInt32BE(at + 4) === wanted && end >= at + 12) {
      fields.push(at + 8);
      for (let entry = at + 14; entry + 8 <= end; entry += 8) fields.push(entry);
    }
    at = end;
  }
  return fields;
}

function patched(
  data: Uint8Array,
  fields: readonly number[],
  change: (ticks: number, at: number) => number,
): Uint8Array {
  if (fields.length === 0) return data;
  const copy = Buffer.from(data);
  for (const at of fields) copy.writeUInt32BE(Math.min(change(copy.readUInt32BE(at), at), LONGEST_TICKS), at);
  return copy;
}

export const hasKaraoke = (data: Uint8Array): boolean => timeFields(data, 'krok').length > 0;

export const hasInnerTimes = (data: Uint8Array): boolean => hasKaraoke(data) || timeFields(data, 'dlay').length > 0;

export function rescaleSample(data: Uint8Array, from: number, to: number): Uint8Array {
  if (from === to) return data;
  const fields = timeFields(data, 'krok').concat(timeFields(data, 'dlay'));
  return patched(data, fields, (ticks) => Math.round((ticks * to) / from));
}

/** The piece of a sample that begins `skipped` ticks in and lasts `duration` ticks, or to the sample's end. */
export function samplePiece(data: Uint8Array, skipped: number, duration = Infinity): Uint8Array {
  if (skipped === 0 && duration === Infinity) return data;
  return patched(data, timeFields(data, 'krok'), (ticks) => clamp(ticks - skipped, 0, duration));
}

/** The sample that `first`, which lasts `duration` ticks, and `second` are pieces of, if there is one. */
function joinPieces(first: Uint8Array, duration: number, second: Uint8Array): Uint8Array | undefined {
  if (first.length !== second.length) return undefined;
  const rest = asBuffer(second);
  const whole = patched(first, timeFields(first, 'krok'), (ticks, at) =>
    ticks === duration ? ticks + rest.readUInt32BE(at) : ticks,
  );
  return rest.equals(samplePiece(whole, duration)) ? whole : undefined;
}

/** Makes samples whole again. They are joined only at `cuts` where those are known, as equal neighbours do occur. */
export function joinSamples(samples: readonly Sample[], timescale: number, cuts?: readonly Flicks[]): Sample[] {
  const cutTicks = cuts && new Set(cuts.map((cut) => toTicks(cut, timescale)));
  const joined: Sample[] = [];
  for (const sample of samples) {
    const last = joined.at(-1);
    const tick = toTicks(sample.start, timescale);
    const data =
      last &&
      toTicks(last.end, timescale) === tick &&
      (last.description ?? 0) === (sample.description ?? 0) &&
      (cutTicks?.has(tick) ?? true) &&
      joinPieces(last.data, tick - toTicks(last.start, timescale), sample.data);
    if (data) joined[joined.length - 1] = { ...last, end: sample.end, data };
    else joined.push(sample);
  }
  return joined;
}
