import { asBuffer } from '../../../bytes/reader.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { Sample, StoredTrack } from '../../../model/sample.js';

const isTx3gInside = (entry: Uint8Array): boolean => asBuffer(entry).toString('latin1', 50, 54) === 'ftab';

function renamed(entry: Uint8Array, type: string): Uint8Array {
  const copy = Buffer.from(entry);
  copy.write(type, 4, 'latin1');
  return copy;
}

/** Two codecs that we know also go by other names. */
export function asKnownCodec(stored: StoredTrack): StoredTrack {
  const as = (codec: string): StoredTrack => ({
    ...stored,
    codec,
    descriptions: stored.descriptions.map((entry) => renamed(entry, codec)),
  });
  // In a .mov file, FFmpeg gives tx3g the name of QuickTime's own text.
  if (stored.codec === 'text' && stored.descriptions.every(isTx3gInside)) return as('tx3g');
  if (stored.codec !== 'dfxp') return stored;
  // Smooth Streaming's TTML counts from the start of each sample.
  return { ...as('stpp'), samples: stored.samples.map((sample) => ({ ...sample, shift: sample.start })) };
}

/** Some writers cut a segment's TTML into several documents and give the whole duration to the first. */
export function withTimedDocuments(stored: StoredTrack, diagnostics: Diagnostics): StoredTrack {
  if (stored.codec !== 'stpp') return stored;
  let timed: Sample | undefined;
  const samples = stored.samples.map((sample) => {
    if (sample.end > sample.start) timed = sample;
    if (timed?.end !== sample.start) return sample;
    diagnostics.once('mp4-sample-untimed', 'TTML samples have no duration; each is shown along with the one before it');
    return { ...sample, start: timed.start };
  });
  return { ...stored, samples };
}
