import type { Diagnostics } from '../../model/diagnostics.js';
import type { StoredTrack } from '../../model/sample.js';
import { toTicks } from '../../model/time.js';
import type { TextConfig } from '../../text-stream/config.js';
import type { TextEndTest } from '../../text-stream/fragments.js';
import { readTextStream, type ReadStreamOptions } from '../../text-stream/receive.js';
import { LONGEST_DURATION, readTtus, ttuSize, TtuType, type Ttu } from '../../text-stream/ttu.js';
import { RTP_HEADER_BYTES } from './packet.js';
import type { TimedPayload } from './programme-time.js';
import type { Session } from './session.js';

/** Every IPv4 host takes datagrams of 576 bytes, so no sender has cause to leave less room than this. */
const LEAST_ROOM = 576 - 28 - RTP_HEADER_BYTES;
const LONGEST_CHARACTER_BYTES = 4;
const [STYLE_BOX_BYTES, STYLE_RECORD_BYTES] = [10, 12];

export const unitsIn = ({ data }: TimedPayload): Ttu[] => [...readTtus(data)].flatMap(({ unit }) => unit ?? []);

/** One flow's units as the track that a file would store. Each loss that the units show is a warning. */
export function unpackUnits(
  payloads: readonly TimedPayload[],
  session: Session,
  config: TextConfig,
  diagnostics: Diagnostics,
  options: Pick<ReadStreamOptions, 'contentId' | 'other'> = {},
): StoredTrack {
  const describes = ({ data }: TimedPayload): number => Number(((data[0] ?? 0) & 7) === TtuType.Description);
  // A description whose first copy was lost still has to reach the window before its sample.
  const chunks = payloads.toSorted((a, b) => a.time - b.time || describes(b) - describes(a));
  const firstFragment = numberingOf(payloads) ?? (session.carriage.format === 'mpeg4-generic' ? 0 : 1);
  const track = readTextStream(config, chunks, diagnostics, {
    ...options,
    firstFragment,
    endsText: textEndTest(session),
  });
  // RTP has no segments, so a sample is cut only where its duration outgrows the field.
  const outgrown = track.samples.filter(
    ({ start, end }) => toTicks(end, track.timescale) - toTicks(start, track.timescale) >= LONGEST_DURATION,
  );
  return { ...track, cuts: outgrown.map(({ end }) => end) };
}

/** The number of a sample's first fragment, where the stream shows it. Senders differ, whatever the format. */
export function numberingOf(payloads: readonly TimedPayload[]): 0 | 1 | undefined {
  const signs = new Set<number>();
  for (const payload of payloads) {
    const fragments = unitsIn(payload).filter((unit) => 'total' in unit);
    if (fragments.some(({ number }) => number === 0)) return 0;
    const last = fragments.at(-1);
    if (last && (payload.marker || last.number === last.total)) signs.add(last.number - last.total + 1);
  }
  return signs.has(1) ? 1 : signs.has(0) ? 0 : undefined;
}

/**
 * Nothing in a text fragment says that it is the last, but one with room to spare was not cut for lack of room. Another
 * sender might cut between words, so there the missing bytes must also be the size of a style box.
 */
const textEndTest =
  ({ own }: Session): TextEndTest =>
  (text, missingBytes) => {
    const [last = Infinity, before = LEAST_ROOM] = text.slice(-2).map(ttuSize).reverse();
    const spare = (own ? own.mtu - RTP_HEADER_BYTES : before) - last;
    const isStyleBox = missingBytes > STYLE_BOX_BYTES && missingBytes % STYLE_RECORD_BYTES === STYLE_BOX_BYTES;
    return spare >= LONGEST_CHARACTER_BYTES && (own !== undefined || isStyleBox);
  };
