import { asBuffer } from '../bytes/reader.js';
import { readDescription, writeDescription } from '../formats/tx3g/description.js';
import { WHITE } from '../formats/tx3g/runs.js';
import { fromBareSample, type BareSample } from '../formats/tx3g/sample.js';
import { CuepackError, type Diagnostics } from '../model/diagnostics.js';
import type { Sample, StoredTrack } from '../model/sample.js';
import { add, FLICKS_PER_SECOND, formatClock, fromSeconds, fromTicks, type Flicks } from '../model/time.js';
import type { IndexedDescription, TextConfig } from './config.js';
import type { TextEndTest } from './fragments.js';
import { StreamReceiver, type TimedChunk } from './receiver.js';
import { LONGEST_DURATION } from './ttu.js';

export type { TimedChunk } from './receiver.js';

/** How long a last sample of unknown duration shows. */
const LAST_DURATION = fromSeconds(4);
/** A time stamp of a transport stream is only this exact. */
const PTS_TICK = FLICKS_PER_SECOND / 90_000;

export interface ReadStreamOptions {
  /** The number of a sample's first fragment, which tells whether text that lacks its modifiers is whole. */
  readonly firstFragment?: 0 | 1;
  /** What the transport knows of where a sample's text ends. */
  readonly endsText?: TextEndTest;
  /** Reads only the units of this content id (3GPP TS 26.430). */
  readonly contentId?: number;
  /** For samples and descriptions that are not tx3g: the codec's name, and how it stores a sample. */
  readonly other?: { readonly codec: string; readonly store: (sample: BareSample) => Uint8Array };
}

/** Stands in for a description that never came or cannot be read, so that the text is kept. */
const plainDescription = ({ width, height }: TextConfig): Uint8Array =>
  writeDescription({
    displayFlags: 0,
    horizontalJustification: 1,
    verticalJustification: -1,
    background: 0,
    box: { top: 0, left: 0, bottom: Math.min(height, 0x7fff), right: Math.min(width, 0x7fff) },
    style: { start: 0, end: 0, fontId: 1, face: 0, size: 18, color: WHITE },
    fonts: [{ id: 1, name: 'Sans-Serif' }],
  });

function isTx3gDescription(data: Uint8Array): boolean {
  try {
    readDescription(data);
    return asBuffer(data).readUInt32BE(0) === data.length;
  } catch (error) {
    if (error instanceof CuepackError) return false;
    throw error;
  }
}

/** The track's descriptions. One that comes again after the window has dropped it keeps its number. */
function numberDescriptions(received: readonly IndexedDescription[], isSound: (data: Uint8Array) => boolean) {
  const descriptions: Uint8Array[] = [];
  const numbers = new Map<IndexedDescription | undefined, number>();
  const byContents = new Map<string, number>();
  const wrapped = new Set(received.map(({ index }) => index)).size < received.length;
  for (const description of received) {
    if (!isSound(description.data)) continue;
    const key = `${wrapped ? '' : description.index} ${asBuffer(description.data).toString('latin1')}`;
    const number = byContents.get(key) ?? descriptions.push(description.data) - 1;
    byContents.set(key, number);
    numbers.set(description, number);
  }
  return { descriptions, numbers };
}

/** A text stream as the track that a file would store (ISO/IEC 14496-17, 7.3.2.1 and 7.4.4). Each loss is a warning. */
export function readTextStream(
  config: TextConfig,
  chunks: Iterable<TimedChunk>,
  diagnostics: Diagnostics,
  { firstFragment = 0, endsText, contentId, other }: ReadStreamOptions = {},
): StoredTrack {
  const receiver = new StreamReceiver(config, contentId);
  for (const chunk of chunks) receiver.receive(chunk);
  const warn = (code: string, time: Flicks, message: string): void =>
    diagnostics.warn(code, `at ${formatClock(time)}, ${message}`);
  for (const { code, time, message } of receiver.faults) warn(code, time, message);

  const { descriptions, numbers } = numberDescriptions(receiver.descriptions, other ? () => true : isTx3gDescription);
  const firstOfIndex = new Map(receiver.descriptions.toReversed().map((each) => [each.index, each]));
  let standIn: number | undefined;
  const samples: Sample[] = [];
  const cuts: Flicks[] = [];
  let previousDuration = 0;

  receiver.samples.forEach((received, position, all) => {
    const assembled = received.assembled ?? received.fragments?.textOnly(firstFragment, endsText);
    if (!received.assembled) {
      if (assembled)
        warn('ttu-modifiers-lost', received.time, 'a sample lacks modifier fragments; its text is kept unstyled');
      else warn('ttu-sample-lost', received.time, 'a sample lacks fragments of its text; dropped');
    }
    if (!assembled) return;
    const { sample, index, duration } = assembled;
    const shows = sample.body.length > 0;
    // A receiver that joins late gets a description after the samples that use it.
    let description = numbers.get(received.description ?? firstOfIndex.get(index));
    if (description === undefined && shows) {
      const outcome = other ? 'dropped' : 'its text is kept, in a plain style';
      warn('description-missing', received.time, `a sample's description ${index} is missing or damaged; ${outcome}`);
      if (other) return;
      description = standIn ??= descriptions.push(plainDescription(config)) - 1;
    }

    const previousEnd = samples.at(-1)?.end ?? -Infinity;
    const start = Math.abs(received.time - previousEnd) < PTS_TICK ? (previousEnd as Flicks) : received.time;
    const next = all[position + 1]?.time;
    let end = add(start, fromTicks(duration, config.durationClock));
    if (next !== undefined && (duration === 0 || end - next >= PTS_TICK)) end = next;
    else if (duration === 0) {
      if (!shows) return;
      warn('ttu-last-duration-unknown', start, 'the last sample has no duration; it is given 4 s');
      end = add(start, LAST_DURATION);
    }
    if (received.followsDescription || previousDuration >= LONGEST_DURATION) cuts.push(start);
    previousDuration = duration || (end - start) * (config.durationClock / FLICKS_PER_SECOND) + 0.5;
    samples.push({ start, end, data: (other?.store ?? fromBareSample)(sample), description: description ?? 0 });
  });

  if (descriptions.length === 0 && !other) descriptions.push(plainDescription(config));
  const { width, height, layer, scene } = config;
  return {
    codec: other?.codec ?? 'tx3g',
    handler: 'text',
    descriptions,
    timescale: config.durationClock,
    geometry: { width, height, x: scene?.x ?? 0, y: scene?.y ?? 0, layer: 0 - layer },
    samples,
    // Only in-band descriptions mark where a segment begins.
    ...(config.carriage === 'in-band' && { cuts }),
  };
}
