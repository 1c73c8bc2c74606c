import { asBuffer } from '../../bytes/reader.js';
import { DescriptorTag, findDescriptor, type ElementaryStream } from './tables.js';

/** ISO/IEC 13818-1, Table 2-34. */
export const StreamType = {
  Mpeg1Video: 0x01,
  Mpeg2Video: 0x02,
  Mpeg1Audio: 0x03,
  PrivatePes: 0x06,
  Aac: 0x0f,
  SlInPes: 0x12,
  H264: 0x1b,
  Mpeg4Text: 0x1d,
  Hevc: 0x24,
} as const;

export interface StreamNature {
  readonly kind: 'video' | 'audio' | 'other';
  readonly name: string;
}

const video = (name: string): StreamNature => ({ kind: 'video', name });
const audio = (name: string): StreamNature => ({ kind: 'audio', name });
const other = (name: string): StreamNature => ({ kind: 'other', name });

const BY_TYPE: Readonly<Record<number, StreamNature>> = {
  0x01: video('MPEG-1 video'),
  0x02: video('MPEG-2 video'),
  0x03: audio('MPEG-1 audio'),
  0x04: audio('MPEG-2 audio'),
  0x05: other('private sections'),
  0x06: other('private PES'),
  0x0f: audio('AAC'),
  0x10: video('MPEG-4 visual'),
  0x11: audio('AAC in LATM'),
  0x12: other('MPEG-4 SL packets in PES'),
  0x13: other('MPEG-4 SL packets in sections'),
  0x15: other('metadata'),
  0x1b: video('H.264'),
  0x1c: audio('MPEG-4 audio'),
  0x1d: other('ISO/IEC 14496-17 text'),
  0x21: video('JPEG 2000'),
  0x24: video('HEVC'),
  0x2d: audio('MPEG-H audio'),
  0x32: video('JPEG XS'),
  0x33: video('VVC'),
  0x42: video('AVS'),
  0x81: audio('AC-3'),
  0x86: other('SCTE 35'),
  0x87: audio('E-AC-3'),
  0xc1: audio('AC-3 with SAMPLE-AES'),
  0xc2: audio('E-AC-3 with SAMPLE-AES'),
  0xcf: audio('AAC with SAMPLE-AES'),
  0xd1: video('Dirac'),
  0xd2: video('AVS2'),
  0xdb: video('H.264 with SAMPLE-AES'),
  0xea: video('VC-1'),
};

/** Private PES is told apart by a descriptor of ETSI EN 300 468, or by a registration. */
const BY_DESCRIPTOR: Readonly<Record<number, StreamNature>> = {
  0x46: other('teletext'),
  0x56: other('teletext'),
  0x59: other('DVB subtitles'),
  0x6a: audio('AC-3'),
  0x7a: audio('E-AC-3'),
  0x7b: audio('DTS'),
  0x7c: audio('AAC'),
};

const BY_REGISTRATION = new Map([
  ['AC-3', audio('AC-3')],
  ['EAC3', audio('E-AC-3')],
  ['BSSD', audio('SMPTE 302M')],
  ['Opus', audio('Opus')],
  ['AV01', video('AV1')],
]);

export function natureOf({ streamType, descriptors }: ElementaryStream): StreamNature {
  const byType = BY_TYPE[streamType] ?? other('unknown');
  if (streamType !== StreamType.PrivatePes) return byType;
  const registration = findDescriptor(descriptors, DescriptorTag.Registration);
  const registered = registration && BY_REGISTRATION.get(asBuffer(registration).toString('latin1', 0, 4));
  return descriptors.map(({ tag }) => BY_DESCRIPTOR[tag]).find(Boolean) ?? registered ?? byType;
}

/** The streams whose timestamps set programme time: the first video, else the first audio, else all there are. */
export function leadingStreams(streams: readonly ElementaryStream[]): readonly ElementaryStream[] {
  const first = (kind: string): ElementaryStream | undefined => streams.find((each) => natureOf(each).kind === kind);
  const leader = first('video') ?? first('audio');
  return leader ? [leader] : streams;
}

/** The ISO 639-2 code of the stream's language descriptor. */
export function languageOf({ descriptors }: ElementaryStream): string | undefined {
  const body = findDescriptor(descriptors, DescriptorTag.Language);
  const code = body && asBuffer(body).toString('latin1', 0, 3).toLowerCase();
  return code !== undefined && /^[a-z]{3}$/.test(code) ? code : undefined;
}
