/** What the PMT says of the text that cuepack adds. */
import { ByteWriter } from '../../../bytes/writer.js';
import { CuepackError } from '../../../model/diagnostics.js';
import { OBJECT_TYPE, STREAM_TYPE } from '../../../text-stream/config.js';
import { BITS_PER_SECOND, SAMPLE_BUFFER_BYTES } from '../../../text-stream/delivery.js';
import { iodWithStream, readIod, writeEsDescriptor, writeIod } from '../object-descriptors.js';
import { StreamType } from '../stream-types.js';
import { writeSlConfig } from '../sync-layer.js';
import { DescriptorTag, type Descriptor, type ElementaryStream, type ProgramMap } from '../tables.js';
import { esIdOf } from '../text-signalling.js';

interface Mpeg4Text {
  readonly carriage: 'sl' | 'direct';
  readonly pid: number;
  /** ISO 639-2. */
  readonly language: string;
  readonly forHardOfHearing: boolean;
  readonly textConfig: Uint8Array;
}

export type Announcement =
  Mpeg4Text | { readonly carriage: 'teletext'; readonly pid: number; readonly descriptorBody: Uint8Array };

const LARGEST_DESCRIPTOR = 255;
/** The audio_type of a language descriptor that stands for the hard of hearing. */
export const HEARING_IMPAIRED = 0x02;

/** `map` with the streams after its own, and all else as it was. */
export function withText(map: ProgramMap, tracks: readonly Announcement[]): ProgramMap {
  const descriptors = [...map.descriptors];
  const streams = [...map.streams];
  const add = (pid: number, streamType: number, ...own: Descriptor[]): number =>
    streams.push({ pid, streamType, descriptors: own });
  for (const track of tracks) {
    if (track.carriage === 'teletext') {
      add(track.pid, StreamType.PrivatePes, { tag: DescriptorTag.Teletext, body: track.descriptorBody });
    } else if (track.carriage === 'direct') {
      add(track.pid, StreamType.Mpeg4Text, fitting(DescriptorTag.Mpeg4Text, track.textConfig), language(track));
    } else {
      const esId = freeEsId(track.pid, descriptors, streams);
      addToIod(descriptors, esDescriptor(esId, track));
      add(
        track.pid,
        StreamType.SlInPes,
        { tag: DescriptorTag.Sl, body: new ByteWriter().u16(esId).finish() },
        language(track),
      );
    }
  }
  return { ...map, descriptors, streams };
}

const language = (track: Mpeg4Text): Descriptor => ({
  tag: DescriptorTag.Language,
  body: new ByteWriter()
    .ascii(track.language)
    .u8(track.forHardOfHearing ? HEARING_IMPAIRED : 0)
    .finish(),
});

function fitting(tag: number, body: Uint8Array): Descriptor {
  if (body.length <= LARGEST_DESCRIPTOR) return { tag, body };
  const message = `with its sample descriptions, the TextConfig is ${body.length - LARGEST_DESCRIPTOR} bytes too long for a descriptor of the PMT; send the descriptions in-band`;
  throw new CuepackError('ts-config-too-large', message);
}

/** An average bit rate of 0 says that the rate varies (ISO/IEC 14496-1, 7.2.6.6). */
const esDescriptor = (esId: number, { textConfig }: Mpeg4Text): Uint8Array =>
  writeEsDescriptor(
    esId,
    {
      objectTypeIndication: OBJECT_TYPE,
      streamType: STREAM_TYPE,
      bufferSizeDB: SAMPLE_BUFFER_BYTES,
      maxBitrate: BITS_PER_SECOND,
      avgBitrate: 0,
      specificInfo: textConfig,
    },
    writeSlConfig(),
  );

const isIod = ({ tag }: Descriptor): boolean => tag === DescriptorTag.Iod;

/** The PID serves as ES_ID unless the programme uses that already. */
function freeEsId(pid: number, descriptors: readonly Descriptor[], streams: readonly ElementaryStream[]): number {
  const listed = descriptors.filter(isIod).flatMap(({ body }) => readIod(body).streams.map(({ esId }) => esId));
  const taken = new Set([...listed, ...streams.map(esIdOf)]);
  let esId = pid;
  while (taken.has(esId)) esId += 0x2000;
  return esId;
}

/** A descriptor holds four text streams at most. Further ones go in further IODs, which their labels tell apart. */
function addToIod(descriptors: Descriptor[], es: Uint8Array): void {
  for (const [index, descriptor] of descriptors.entries()) {
    const body = isIod(descriptor) ? iodWithStream(descriptor.body, es) : undefined;
    if (!body || body.length > LARGEST_DESCRIPTOR) continue;
    descriptors[index] = { tag: DescriptorTag.Iod, body };
    return;
  }
  const labels = new Set(descriptors.filter(isIod).map(({ body }) => body[1]));
  let label = 1;
  while (labels.has(label)) label++;
  descriptors.push(fitting(DescriptorTag.Iod, writeIod(label, es)));
}
