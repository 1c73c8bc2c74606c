/** Finds the streams of ISO/IEC 14496-17 text in a PMT, by either route. */
import { asBuffer } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';
import {
  isEarlyDraft,
  OBJECT_TYPE,
  readTextConfig,
  refuseEarlyDraft,
  STREAM_TYPE,
  type TextConfig,
} from '../../text-stream/config.js';
import { readIod, type DecoderConfig, type EsDescriptor } from './object-descriptors.js';
import { pidName } from './packet.js';
import { StreamType } from './stream-types.js';
import { DescriptorTag, findDescriptor, type ElementaryStream, type ProgramMap } from './tables.js';

export interface SignalledText {
  readonly stream: ElementaryStream;
  readonly carriage: 'sl' | 'direct';
  /** Absent if the PMT leaves it out. */
  readonly textConfig?: Uint8Array;
  /** By the `sl` route. */
  readonly es?: EsDescriptor;
}

export function esIdOf({ descriptors }: ElementaryStream): number | undefined {
  const body = findDescriptor(descriptors, DescriptorTag.Sl);
  return body && body.length >= 2 ? asBuffer(body).readUInt16BE(0) : undefined;
}

/** The early draft's streams count, so that they can be refused by name. */
const isText = ({ streamType, objectTypeIndication }: DecoderConfig): boolean =>
  (streamType === STREAM_TYPE && objectTypeIndication === OBJECT_TYPE) ||
  isEarlyDraft(streamType, objectTypeIndication);

/** `onFault` hears of each IOD that cannot be read, and of each SL stream that no IOD describes. */
export function signalledText(map: ProgramMap, onFault: (message: string) => void): SignalledText[] {
  const described = map.descriptors.flatMap(({ tag, body }) => {
    try {
      return tag === DescriptorTag.Iod ? readIod(body).streams : [];
    } catch (error) {
      if (!(error instanceof CuepackError)) throw error;
      onFault(`programme ${map.number}: ${error.message}`);
      return [];
    }
  });
  return map.streams.flatMap((stream): SignalledText[] => {
    if (stream.streamType === StreamType.Mpeg4Text) {
      return [{ stream, carriage: 'direct', textConfig: findDescriptor(stream.descriptors, DescriptorTag.Mpeg4Text) }];
    }
    if (stream.streamType !== StreamType.SlInPes) return [];
    const es = described.find(({ esId }) => esId === esIdOf(stream));
    if (!es) onFault(`${pidName(stream.pid)} carries SL packets that no IOD describes; any text in them is not read`);
    return es?.decoder && isText(es.decoder)
      ? [{ stream, carriage: 'sl', textConfig: es.decoder.specificInfo, es }]
      : [];
  });
}

export function configOf({ stream, textConfig, es }: SignalledText): TextConfig {
  if (es?.decoder) refuseEarlyDraft(es.decoder.streamType, es.decoder.objectTypeIndication);
  if (textConfig) return readTextConfig(textConfig);
  throw new CuepackError(
    'text-config-missing',
    `the PMT gives ${pidName(stream.pid)} no TextConfig, without which its text cannot be timed`,
  );
}
