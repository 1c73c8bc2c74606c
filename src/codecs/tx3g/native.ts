import { DisplayFlag } from '../../formats/tx3g/description.js';
import type { Tx3gDocument } from '../../formats/tx3g/document.js';
import { hasInnerTimes, rescaleSample } from '../../formats/tx3g/sample-times.js';
import type { StoredTrack } from '../../model/sample.js';
import { add, toTicks } from '../../model/time.js';
import { segmentsOf, type SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import { geometryOf, type Tx3gOptions } from './options.js';

const DISPLAY_FLAGS_OFFSET = 16;
/** A text stream states its clock in 24 bits. */
const FASTEST_CLOCK = 0xffffff;

function withForcedFlags(description: Uint8Array): Uint8Array {
  const copy = Buffer.from(description);
  const flags = copy.readUInt32BE(DISPLAY_FLAGS_OFFSET);
  if ((flags & DisplayFlag.allForced) !== 0) return description;
  copy.writeUInt32BE((flags | DisplayFlag.someForced | DisplayFlag.allForced) >>> 0, DISPLAY_FLAGS_OFFSET);
  return copy;
}

/** Karaoke and scroll delays count the track's own ticks, so a track that has them keeps its clock where it can. */
function timescaleFor({ samples, timescale }: StoredTrack, plan: SegmentPlan): number {
  if (timescale > FASTEST_CLOCK || !samples.some(({ data }) => hasInnerTimes(data))) return plan.timescale;
  for (const { start, end } of segmentsOf(plan)) {
    if (toTicks(start, timescale) === toTicks(end, timescale)) return plan.timescale;
  }
  return timescale;
}

/** A tx3g input's own samples and descriptions, on the programme's timeline. */
export function nativeTrack(
  { track: stored }: Tx3gDocument,
  track: TextTrack,
  plan: SegmentPlan,
  options: Tx3gOptions,
): StoredTrack {
  const timescale = timescaleFor(stored, plan);
  return {
    codec: 'tx3g',
    handler: options.handler ?? (stored.handler === 'sbtl' ? 'sbtl' : 'text'),
    descriptions: track.role === 'forced' ? stored.descriptions.map(withForcedFlags) : stored.descriptions,
    timescale,
    geometry: geometryOf(options, stored.geometry),
    samples: stored.samples.map(({ start, end, data, description }) => ({
      start: add(start, track.shift),
      end: add(end, track.shift),
      data: rescaleSample(data, stored.timescale, timescale),
      description,
    })),
  };
}
