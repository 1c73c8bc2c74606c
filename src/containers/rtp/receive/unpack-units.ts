import type { Diagnostics } from '../../../model/diagnostics.js';
import { toTicks, type Interval } from '../../../model/time.js';
import type { LeadingText } from '../../../text-stream/assembler.js';
import type { TextConfig } from '../../../text-stream/config.js';
import { readTextStream, type ReadStreamOptions } from '../../../text-stream/receive.js';
import { LONGEST_DURATION, readTtus, ttuSize, TtuType, type Ttu } from '../../../text-stream/ttu.js';
import { RTP_HEADER_BYTES } from '../packet.js';
import { firstFragmentOf, type Flow, type Session } from '../session.js';
import { holeCounter, type UnpackedFlow } from './losses.js';
import type { TimedPayload } from './programme-time.js';
import type { HeldPayload } from './receiver.js';

/** Every IPv4 host takes datagrams of 576 bytes, so no sender has cause to leave less room than this. */
const LEAST_ROOM = 576 - 28 - RTP_HEADER_BYTES;
const [STYLE_BOX_BYTES, STYLE_RECORD_BYTES] = [10, 12];

export const unitsIn = ({ data }: HeldPayload): Ttu[] => [...readTtus(data)].flatMap(({ unit }) => unit ?? []);

export interface Unpacking extends Pick<ReadStreamOptions, 'contentId' | 'isDescription'> {
  readonly session: Session;
  readonly flow: Flow;
  /** With the flow's own descriptions. */
  readonly config: TextConfig;
  readonly diagnostics: Diagnostics;
}

/** One flow's units as tx3g samples. Each loss that the units show is a warning. */
export function unpackUnits(all: readonly TimedPayload[], unpacking: Unpacking): UnpackedFlow {
  const { session, flow, config, diagnostics, contentId, isDescription } = unpacking;
  const payloads =
    contentId === undefined ? all : all.filter((each) => unitsIn(each).some((unit) => unit.contentId === contentId));
  const describes = ({ data }: TimedPayload): number => Number(((data[0] ?? 0) & 7) === TtuType.Description);
  // A description whose first copy was lost still has to reach the window before its sample.
  const chunks = payloads.toSorted((a, b) => a.time - b.time || describes(b) - describes(a));
  const descriptions = config.descriptions.map((each, at) => (flow.copies ? { ...each, index: 1 + at } : each));
  const openEnded: Interval[] = [];
  const track = readTextStream({ ...config, descriptions }, chunks, diagnostics, {
    contentId,
    isDescription,
    // Where the numbering is unknown, only a fragment 0 is certainly the first.
    firstFragment: numberingOf(all) ?? (session.own ? firstFragmentOf(session.carriage.format) : 0),
    // cuepack sends the end of the text together with the first modifiers, and part of a picture is of no use.
    seemsWhole: (session.own ?? isDescription) ? undefined : lacksOnlyStyles,
    onOpenEnded: (sample) => openEnded.push(sample),
  });
  // RTP has no segments, so a sample is cut only where its duration outgrows the field.
  const outgrown = track.samples.filter(
    ({ start, end }) => toTicks(end, track.timescale) - toTicks(start, track.timescale) >= LONGEST_DURATION,
  );
  const holesIn = holeCounter(payloads, all);
  const latest = payloads.at(-1)?.time ?? 0;
  // No later packet can show a hole after the last sample, and cuepack gives its real last one a duration.
  const lacksNext = ({ start }: Interval): boolean => session.own !== undefined && start >= latest;
  return {
    track: { ...track, geometry: flow.geometry ?? track.geometry, cuts: outgrown.map(({ end }) => end) },
    holesIn,
    doubtful: openEnded.filter((sample) => holesIn(sample) > 0 || lacksNext(sample)),
  };
}

/** The number of a sample's first fragment, where the stream shows it. Senders differ, whatever the format. */
export function numberingOf(payloads: readonly HeldPayload[]): 0 | 1 | undefined {
  const marks = payloads.some(({ marker }) => marker);
  let numbering: 1 | undefined;
  for (const payload of payloads) {
    const fragments = unitsIn(payload).filter((unit) => 'total' in unit);
    const last = fragments.at(-1);
    if (!last) continue;
    const lastFromZero = last.number === last.total - 1;
    if (fragments.some(({ number }) => number === 0) || (lastFromZero && payload.marker)) return 0;
    if (last.number === last.total || (lastFromZero && marks)) numbering = 1;
  }
  return numbering;
}

/**
 * Nothing in a text fragment says that it is the last. But the missing bytes may be the size of a style box, and the
 * fragment may have room that a sender with more text would have used.
 */
function lacksOnlyStyles({ fragments, missingBytes }: LeadingText): boolean {
  const [last = Infinity, room = LEAST_ROOM] = fragments.slice(-2).map(ttuSize).reverse();
  const isStyleBox = missingBytes > STYLE_BOX_BYTES && missingBytes % STYLE_RECORD_BYTES === STYLE_BOX_BYTES;
  return isStyleBox && last + STYLE_BOX_BYTES + STYLE_RECORD_BYTES <= room;
}
