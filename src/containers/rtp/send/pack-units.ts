// Text units into packets, by the three patterns of RFC 4396, 4.6.
import { CuepackError } from '../../../model/diagnostics.js';
import { formatClock, SECOND, type Flicks } from '../../../model/time.js';
import type { IndexedDescription } from '../../../text-stream/config.js';
import { sampleUnits, type Framing } from '../../../text-stream/fragments.js';
import type { AccessUnit } from '../../../text-stream/stream.js';
import { ttuSize, TtuType, writeTtus, type SampleUnit, type Ttu } from '../../../text-stream/ttu.js';
import type { Bundle, Payload } from './bundle.js';

/** A sample joins the packet of one that starts less than this before it. More would put too much at risk in one. */
const AGGREGATION_SPAN = SECOND;
/** What is left of a 16-bit length after the header of a whole sample (RFC 4396, 4.3). */
export const LARGEST_RTP_SAMPLE_BYTES = 65_527;

/** `unitSize` is the room in a packet. */
export interface Packing extends Omit<Framing, 'opaque' | 'pairs'> {
  /** Whether the samples of a description hold pictures. */
  readonly isPicture?: (description: Uint8Array) => boolean;
}

interface Run {
  readonly time: Flicks;
  readonly descriptions: readonly IndexedDescription[];
  /** The in-band descriptions that its samples use. */
  readonly needs: Set<IndexedDescription>;
  readonly units: SampleUnit[];
  bytes: number;
}

/** A flow's access units as packets. One that no packets can hold is an error. */
export function packUnits(
  accessUnits: readonly AccessUnit[],
  outOfBand: readonly IndexedDescription[],
  packing: Packing,
): Bundle[] {
  const listed = new Map(outOfBand.map((each) => [each.index, each]));
  const inBand = new Map<number, IndexedDescription>();
  const runs: Run[] = [];
  for (const accessUnit of accessUnits) {
    const { time, descriptions, index } = accessUnit;
    for (const each of descriptions) inBand.set(each.index, each);
    const needed = inBand.get(index);
    const units = framed(accessUnit, needed ?? listed.get(index), packing);
    let run = runs.at(-1);
    if (!run || !joins(run, accessUnit, units, packing.unitSize)) {
      runs.push((run = { time, descriptions, needs: new Set(), units: [], bytes: 0 }));
    }
    run.units.push(...units);
    for (const unit of units) run.bytes += ttuSize(unit);
    if (needed) run.needs.add(needed);
  }
  return runs.map(({ time, descriptions, needs, units }) => {
    const payloads = payloadsOf(descriptions, units, packing);
    const lacking = [...needs].some((each) => !descriptions.includes(each));
    return { time, payloads, standalone: lacking ? payloadsOf([...needs], units, packing) : payloads };
  });
}

function framed(accessUnit: AccessUnit, description: IndexedDescription | undefined, packing: Packing): SampleUnit[] {
  const { sample, index, duration, time } = accessUnit;
  if (sample.body.length > LARGEST_RTP_SAMPLE_BYTES) throw sampleTooLarge(time, sample.body.length);
  try {
    const opaque = description && packing.isPicture?.(description.data);
    return sampleUnits(sample, index, duration, { ...packing, opaque, pairs: true });
  } catch (error) {
    if (!(error instanceof CuepackError)) throw error;
    throw new CuepackError(error.code, `at ${formatClock(time)}, ${error.message}; make it smaller or raise the MTU`);
  }
}

export const sampleTooLarge = (time: Flicks, bytes: number): CuepackError =>
  new CuepackError(
    'ttu-sample-too-large',
    `at ${formatClock(time)}, a sample has ${bytes} bytes, and RTP carries at most ${LARGEST_RTP_SAMPLE_BYTES}; make it smaller`,
  );

/** In a packet, a sample's time is that of the one before plus its duration, which therefore has to be known. */
function joins(run: Run, { time, descriptions, sample }: AccessUnit, [unit]: SampleUnit[], room: number): boolean {
  const last = run.units.at(-1);
  if (last?.type !== TtuType.WholeSample || last.duration === 0 || unit?.type !== TtuType.WholeSample) return false;
  const endsText = sample.body.length === 0 && last.body.length > 0;
  return (
    descriptions.length === 0 && run.bytes + ttuSize(unit) <= room && (endsText || time - run.time < AGGREGATION_SPAN)
  );
}

function payloadsOf(descriptions: readonly IndexedDescription[], units: SampleUnit[], packing: Packing): Payload[] {
  const { unitSize: room, contentId } = packing;
  const packets: Ttu[][] = [];
  let free = 0;
  const place = (together: Ttu[], mayShare: boolean): void => {
    const size = together.reduce((sum, unit) => sum + ttuSize(unit), 0);
    if (size > room) {
      const message = `a sample description takes ${size} bytes, a packet has room for ${room}, and descriptions cannot be cut`;
      throw new CuepackError('description-too-large', `${message}; send them out-of-band or raise the MTU`);
    }
    const shares = mayShare && size <= free;
    packets.push(shares ? [...(packets.pop() ?? []), ...together] : together);
    free = (shares ? free : room) - size;
  };
  for (const { index, data } of descriptions)
    place([{ type: TtuType.Description, contentId, index, body: data }], true);
  if (units[0]?.type === TtuType.WholeSample) place(units, true);
  else units.forEach((unit, at) => place([unit], at === 0 || unit.type === TtuType.FirstModifiers));
  return packets.map((packet, at) => ({ marker: at === packets.length - 1, data: writeTtus(packet) }));
}
