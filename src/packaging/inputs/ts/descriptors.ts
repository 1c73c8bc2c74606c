/** The descriptors of a PMT, field by field, for `inspect`. */
import { ByteReader } from '../../../bytes/reader.js';
import { readIod, type EsDescriptor } from '../../../containers/ts/object-descriptors.js';
import { DescriptorTag, type Descriptor } from '../../../containers/ts/tables.js';
import { readTeletextDescriptor } from '../../../formats/teletext/read.js';
import { isEarlyDraft, readTextConfig, STREAM_TYPE } from '../../../text-stream/config.js';
import type { Description } from '../container.js';
import { describeSampleDescription, hex, orBytes } from '../sample-descriptions.js';

/** With the names of ISO/IEC 14496-17, 5.3 and 7.6. */
const describeTextConfig = (data: Uint8Array): Description =>
  orBytes(data, () => {
    const config = readTextConfig(data);
    return {
      textFormat: data[0],
      baseFormat: config.baseFormat,
      profileLevel: config.profileLevel,
      durationClock: config.durationClock,
      sampleDescriptionFlags: config.carriage,
      layer: config.layer,
      textTrackWidth: config.width,
      textTrackHeight: config.height,
      compatibleFormats: config.compatibleFormats,
      sampleDescriptions: config.descriptions.map(describeSampleDescription),
      scene: config.scene,
    };
  });

function describeEs({ decoder, sl, ...head }: EsDescriptor): Description {
  if (!decoder) return { ...head, slConfig: sl };
  const { specificInfo, ...fields } = decoder;
  const isText = decoder.streamType === STREAM_TYPE;
  return {
    ...head,
    decoderConfig: {
      ...fields,
      ...(isEarlyDraft(decoder.streamType, decoder.objectTypeIndication) && {
        note: 'the early working draft of ISO/IEC 14496-17',
      }),
      ...(specificInfo &&
        (isText ? { textConfig: describeTextConfig(specificInfo) } : { specificInfo: hex(specificInfo) })),
    },
    slConfig: sl,
  };
}

function describeIod(body: Uint8Array): Description {
  const { streams, ...head } = readIod(body);
  return { ...head, esDescriptors: streams.map(describeEs) };
}

const fields =
  (read: (reader: ByteReader) => Description) =>
  (body: Uint8Array): Description =>
    read(new ByteReader(body, 'the descriptor'));

const entries = (name: string, read: (reader: ByteReader) => Description): ((body: Uint8Array) => Description) =>
  fields((reader) => {
    const list: Description[] = [];
    while (reader.remaining > 0) list.push(read(reader));
    return { [name]: list };
  });

const teletext = (body: Uint8Array): Description => ({ pages: readTeletextDescriptor(body) });

/** From ISO/IEC 13818-1, 2.6 and ETSI EN 300 468, 6.1. */
const KNOWN: Readonly<Record<number, readonly [name: string, describe?: (body: Uint8Array) => Description]>> = {
  0x02: ['video_stream'],
  0x03: ['audio_stream'],
  [DescriptorTag.Registration]: ['registration', fields((reader) => ({ formatIdentifier: reader.ascii(4) }))],
  0x06: ['data_stream_alignment'],
  [DescriptorTag.ConditionalAccess]: [
    'CA',
    fields((reader) => ({ systemId: reader.u16(), pid: reader.u16() & 0x1fff })),
  ],
  [DescriptorTag.Language]: [
    'ISO_639_language',
    entries('languages', (reader) => ({ language: reader.ascii(3), audioType: reader.u8() })),
  ],
  0x0e: ['maximum_bitrate', fields((reader) => ({ bitsPerSecond: (reader.u24() & 0x3fffff) * 400 }))],
  [DescriptorTag.Iod]: ['IOD', describeIod],
  [DescriptorTag.Sl]: ['SL', fields((reader) => ({ esId: reader.u16() }))],
  0x1f: ['FMC', entries('channels', (reader) => ({ esId: reader.u16(), channel: reader.u8() }))],
  0x26: ['metadata'],
  0x28: ['AVC_video'],
  [DescriptorTag.Mpeg4Text]: ['MPEG-4_text', (body) => ({ textConfig: describeTextConfig(body) })],
  0x38: ['HEVC_video'],
  [DescriptorTag.VbiTeletext]: ['VBI_teletext', teletext],
  0x52: ['stream_identifier', fields((reader) => ({ componentTag: reader.u8() }))],
  [DescriptorTag.Teletext]: ['teletext', teletext],
  0x59: [
    'subtitling',
    entries('subtitles', (reader) => ({
      language: reader.ascii(3),
      subtitlingType: reader.u8(),
      compositionPage: reader.u16(),
      ancillaryPage: reader.u16(),
    })),
  ],
  0x6a: ['AC-3'],
  0x7a: ['enhanced_AC-3'],
  0x7c: ['AAC'],
  0x86: ['caption_service'],
};

export function describeDescriptor({ tag, body }: Descriptor): Description {
  const [name, describe] = KNOWN[tag] ?? [];
  return { tag, name, ...(describe ? orBytes(body, describe) : { data: hex(body) }) };
}
