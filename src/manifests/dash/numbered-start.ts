import type { ByteSource } from '../../bytes/source.js';
import { openMp4 } from '../../containers/mp4/read/read.js';
import { Diagnostics } from '../../model/diagnostics.js';
import { firstFrameTime } from '../first-frame.js';
import type { OpenPart, Part } from '../part.js';
import { isRelative } from '../references.js';
import { unlessFaulty } from '../unless-faulty.js';
import type { Period, Representation } from './read.js';
import type { Segments } from './segments.js';

/**
 * How many ticks after its nominal time numbered video starts. The manifest cannot say, and reordered pictures without an
 * edit list start some frames late. Where the first segment cannot tell either, the nominal time stands.
 */
export async function numberedDelay(
  manifest: ByteSource,
  period: Period,
  track: Representation,
  segments: Segments,
): Promise<number> {
  const {
    form,
    timescale,
    offset,
    init,
    spans: [first],
  } = segments;
  if (form !== 'number' || track.kind !== 'video' || !init || !first) return 0;
  // Further into a programme, a segment that is off its nominal time only shows that segments are uneven.
  if (offset !== 0n && period.start !== 0) return 0;
  const media = segments.part(0);
  // A few frames are not worth making the job depend on another server.
  if (!isRelative(init.reference) || !isRelative(media.reference)) return 0;

  const open = async (part: Part): Promise<OpenPart> => ({ ...part, source: await manifest.follow(part.reference) });
  const read = async (): Promise<bigint | undefined> =>
    firstFrameTime(await openMp4(await open(init), new Diagnostics()), [await open(media)], timescale);
  const delay = Number(((await unlessFaulty(read())) ?? offset) - offset);
  // A segment may be off its nominal time by half its duration (ISO/IEC 23009-1, 7.2.1).
  return delay > 0 && 2 * delay <= first.duration ? delay : 0;
}
