import * as z from 'zod';
import { timedSegmentWriter, writeInitSegment } from '../../containers/mp4/write/fragmented.js';
import { aacSampleEntry } from '../../containers/remux/sample-entries.js';
import { silentFrame } from '../../containers/remux/silence.js';

// A browser's player runs only on video or audio. For text alone, the console plays this endless silence beside it.

const AAC_LC_MONO = { objectType: 2, frequencyIndex: 5, sampleRate: 32_000, channelConfiguration: 1 };
const FRAME = 1024;
/** Exactly 16 seconds, which browser/player/clock.ts counts on. */
const FRAMES_IN_SEGMENT = 500;

export const segmentNumber = z.coerce.number().int().min(0).max(1e6);
export const clockQuery = z.object({ origin: z.coerce.number().min(0).max(1e11).default(0) });

export function clockInit(): Uint8Array {
  const descriptions = [aacSampleEntry(AAC_LC_MONO)];
  const format = { codec: 'mp4a', handler: 'soun', descriptions, timescale: AAC_LC_MONO.sampleRate, brands: [] };
  return writeInitSegment(format, { language: 'und' });
}

/** Segments count from 0. The first starts at `originSeconds`. */
export function clockSegment(number: number, originSeconds: number): Uint8Array {
  const data = silentFrame(AAC_LC_MONO.channelConfiguration);
  const samples = Array.from({ length: FRAMES_IN_SEGMENT }, (_, index) => ({
    start: (number * FRAMES_IN_SEGMENT + index) * FRAME,
    duration: FRAME,
    data,
    description: 0,
  }));
  return timedSegmentWriter({ origin: BigInt(Math.round(originSeconds * AAC_LC_MONO.sampleRate)) })(samples);
}
