import { fromBareSample, recode, type BareSample } from '../formats/tx3g/sample.js';
import type { Diagnostics } from '../model/diagnostics.js';
import type { Sample, StoredTrack } from '../model/sample.js';
import {
  add,
  FLICKS_PER_SECOND,
  formatClock,
  fromSeconds,
  fromTicks,
  type Flicks,
  type Interval,
} from '../model/time.js';
import type { AssembledSample, LeadingText } from './assembler.js';
import type { TextConfig } from './config.js';
import { isTx3gDescription, numberDescriptions, plainDescription, unchanging } from './received-descriptions.js';
import { StreamReceiver, type ReceivedSample, type TimedChunk } from './receiver.js';
import { LONGEST_DURATION } from './ttu.js';

export type { TimedChunk } from './receiver.js';

/** How long a last sample of unknown duration shows. */
export const LAST_DURATION = fromSeconds(4);
/** A time stamp of a transport stream is only this exact. */
const PTS_TICK = FLICKS_PER_SECOND / 90_000;

export interface ReadStreamOptions {
  /** The number of a sample's first fragment, which tells whether text that lacks its modifiers is whole. */
  readonly firstFragment?: 0 | 1;
  /** Whether text that may lack its end probably does not. Then it is kept, and marked as cut off. */
  readonly seemsWhole?: (text: LeadingText) => boolean;
  /** Told of each sample that lasts until the next, which is right only if none was lost in between. */
  readonly onOpenEnded?: (sample: Interval) => void;
  /** Reads only the units of this content id (3GPP TS 26.430). */
  readonly contentId?: number;
  /** Where descriptions are not tx3g: which are sound. No other can stand in for one of these. */
  readonly isDescription?: (data: Uint8Array) => boolean;
}

/** Bytes of a character that the cut went through become U+FFFD. */
function markedAsCut(text: BareSample): BareSample {
  const body = Buffer.concat([recode(text, false).body, Buffer.from('[…]')]);
  return { utf16: false, body, textBytes: body.length };
}

type Warn = (code: string, time: Flicks, message: string) => void;

/** What can be shown of a sample that lacks fragments. */
function salvage(
  { time, fragments }: ReceivedSample,
  options: ReadStreamOptions,
  warn: Warn,
): AssembledSample | undefined {
  const text = fragments?.leadingText(options.firstFragment ?? 0);
  if (text?.certain) {
    warn('ttu-modifiers-lost', time, 'a sample lacks modifier fragments; its text is kept unstyled');
    return text;
  }
  if (text && options.seemsWhole?.(text)) {
    const message =
      'a sample lacks its last fragments, which probably held only styles; its text is kept unstyled, and ends in […]';
    warn('ttu-text-end-unknown', time, message);
    return { ...text, sample: markedAsCut(text.sample) };
  }
  warn('ttu-sample-lost', time, `a sample lacks fragments${text ? ', perhaps' : ''} of its text; dropped`);
  return undefined;
}

/** A text stream as the track that a file would store (ISO/IEC 14496-17, 7.3.2.1 and 7.4.4). Each loss is a warning. */
export function readTextStream(
  config: TextConfig,
  chunks: Iterable<TimedChunk>,
  diagnostics: Diagnostics,
  options: ReadStreamOptions = {},
): StoredTrack {
  const { contentId, isDescription, onOpenEnded } = options;
  const receiver = new StreamReceiver(config, contentId);
  for (const chunk of chunks) receiver.receive(chunk);
  const warn: Warn = (code, time, message) => diagnostics.warn(code, `at ${formatClock(time)}, ${message}`);
  for (const { code, time, message } of receiver.faults) warn(code, time, message);

  const { descriptions, numbers } = numberDescriptions(receiver.descriptions, isDescription ?? isTx3gDescription);
  const byIndex = unchanging(receiver.descriptions);
  let standIn: number | undefined;
  const samples: Sample[] = [];
  const cuts: Flicks[] = [];
  let previousDuration = 0;

  receiver.samples.forEach((received, position, all) => {
    const assembled = received.assembled ?? salvage(received, options, warn);
    if (!assembled) return;
    const { sample, index, duration } = assembled;
    const shows = sample.body.length > 0;
    // A receiver that joins late gets a description after the samples that use it.
    let description = numbers.get(received.description ?? byIndex.get(index));
    if (description === undefined && shows) {
      const outcome = isDescription ? 'dropped' : 'its text is kept, in a plain style';
      warn('description-missing', received.time, `a sample's description ${index} is missing or damaged; ${outcome}`);
      if (isDescription) return;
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
    if (duration === 0) onOpenEnded?.({ start, end });
    if (received.followsDescription || previousDuration >= LONGEST_DURATION) cuts.push(start);
    previousDuration = duration || (end - start + PTS_TICK) * (config.durationClock / FLICKS_PER_SECOND) + 0.5;
    samples.push({ start, end, data: fromBareSample(sample), description: description ?? 0 });
  });

  if (descriptions.length === 0 && !isDescription) descriptions.push(plainDescription(config));
  const { width, height, layer, scene } = config;
  return {
    codec: 'tx3g',
    handler: 'text',
    descriptions,
    timescale: config.durationClock,
    geometry: { width, height, x: scene?.x ?? 0, y: scene?.y ?? 0, layer: 0 - layer },
    samples,
    // Only in-band descriptions mark where a segment begins.
    ...(config.carriage === 'in-band' && { cuts }),
  };
}
