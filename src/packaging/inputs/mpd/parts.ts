import { openMp4, type Mp4File, type Mp4Part } from '../../../containers/mp4/read/read.js';
import type { Segments } from '../../../manifests/dash/segments.js';
import type { Diagnostics } from '../../../model/diagnostics.js';
import type { SegmentFiles } from '../segmented/segment-files.js';

/** The movie, and the segments that follow whatever its own file holds. */
export async function openMovie(
  files: SegmentFiles<Segments>,
  diagnostics: Diagnostics,
): Promise<{ file: Mp4File; segments: AsyncIterable<Mp4Part> | Mp4Part[] }> {
  const { init, form } = files.segments;
  const first = files.segments.count > 0 ? files.segments.part(0) : init;
  if (!first) throw diagnostics.error('mpd-invalid', 'the representation has no segments');
  // A single file is read whole and not by its index, so that a wrong index hides nothing.
  if (form === 'index' || (form === 'whole' && files.segments.count === 1 && first.start === undefined)) {
    const whole = await files.open({ reference: first.reference });
    if (!init || init.reference === first.reference) return { file: await openMp4(whole, diagnostics), segments: [] };
    return { file: await openMp4(await files.open(init), diagnostics), segments: [whole] };
  }
  const file = await openMp4(await files.open(init ?? first), diagnostics);
  return { file, segments: { [Symbol.asyncIterator]: () => files.from(init ? 0 : 1) } };
}

/** The presentationTimeOffset in the ticks of the track itself. */
export const originIn = ({ offset, timescale }: Segments, ticksPerSecond: number): bigint =>
  (offset * BigInt(ticksPerSecond)) / BigInt(timescale);
