import type { Flicks } from '../../model/time.js';
import { accessAttributes, addressingElements, type Addressing } from './addressing.js';
import { formatDuration } from './duration.js';
import { element, render, type Markup } from './markup.js';
import { labelSets, textSetElement, type TextSet } from './text-set.js';

const MPD_NAMESPACE = 'urn:mpeg:dash:schema:mpd:2011';

/** A video or audio track in fragmented MP4. */
export interface MediaSet {
  readonly kind: 'video' | 'audio';
  readonly id: string;
  readonly codecs: string;
  readonly bandwidth: number;
  readonly language?: string;
  readonly width?: number;
  readonly height?: number;
  readonly frameRate?: string;
  readonly sar?: string;
  /** Whether some segment does not begin with a picture from which all that follow can be decoded and are shown later. */
  readonly openGroups?: boolean;
  readonly sampleRate?: number;
  readonly channels?: number;
  readonly addressing: Addressing;
}

/** A presentation of one period. */
export interface Presentation {
  readonly duration: Flicks;
  /** As each bandwidth is that of the densest segment, buffering for this long is enough (ISO/IEC 23009-1, 5.3.5.2). */
  readonly longestSegment: Flicks;
  readonly media: readonly MediaSet[];
  readonly text: readonly TextSet[];
}

const BESIDE_THE_MANIFEST = { toOutput: '', inherits: false };
const CHANNEL_COUNT_SCHEME = 'urn:mpeg:dash:23003:3:audio_channel_configuration:2011';

export function writeMpd({ duration, longestSegment, media, text }: Presentation): string {
  const sets = [
    ...media.map(mediaSetElement),
    ...labelSets(text).map(({ set, label }, index) =>
      textSetElement(set, { ...BESIDE_THE_MANIFEST, id: media.length + index, label, period: 0 }),
    ),
  ];
  const attributes = {
    xmlns: MPD_NAMESPACE,
    profiles: profileOf([...media.map((set) => set.addressing), ...text.flatMap((set) => set.periods)]),
    type: 'static',
    mediaPresentationDuration: formatDuration(duration),
    minBufferTime: formatDuration(longestSegment),
  };
  const mpd = element('MPD', attributes, [element('Period', { id: 0, start: 'PT0S' }, sets)]);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${render(mpd, { margin: '\n', step: '  ', prefix: '' })}\n`;
}

/** The narrowest profile that allows every kind of addressing used (ISO/IEC 23009-1, 8). */
function profileOf(all: readonly Addressing[]): string {
  if (all.every(({ kind }) => kind === 'timeline' || kind === 'number')) return 'urn:mpeg:dash:profile:isoff-live:2011';
  if (all.every(({ kind }) => kind === 'single-file')) return 'urn:mpeg:dash:profile:isoff-on-demand:2011';
  return 'urn:mpeg:dash:profile:full:2011';
}

function mediaSetElement(set: MediaSet, id: number): Markup {
  const { kind, codecs, bandwidth, width, height, frameRate, sar, channels } = set;
  const representation = {
    id: set.id,
    codecs,
    bandwidth,
    width,
    height,
    frameRate,
    sar,
    audioSamplingRate: set.sampleRate,
  };
  const attributes = { id, contentType: kind, mimeType: `${kind}/mp4`, lang: set.language };
  return element('AdaptationSet', { ...attributes, ...accessAttributes(set.addressing, !set.openGroups) }, [
    element('Representation', representation, [
      channels === undefined
        ? undefined
        : element('AudioChannelConfiguration', { schemeIdUri: CHANNEL_COUNT_SCHEME, value: channels }),
      ...addressingElements(set.addressing, BESIDE_THE_MANIFEST),
    ]),
  ]);
}
