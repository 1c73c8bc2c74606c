/** The descriptors of MPEG-4 Systems (ISO/IEC 14496-1, 7.2.6) that announce a stream of SL packets. */
import { ByteReader } from '../../bytes/reader.js';
import { ByteWriter } from '../../bytes/writer.js';
import { readSlConfig, type SlConfig } from './sync-layer.js';

const Tag = { InitialObject: 0x02, Es: 0x03, DecoderConfig: 0x04, DecoderSpecificInfo: 0x05, SlConfig: 0x06 } as const;

export interface DecoderConfig {
  readonly objectTypeIndication: number;
  readonly streamType: number;
  readonly bufferSizeDB: number;
  readonly maxBitrate: number;
  readonly avgBitrate: number;
  readonly specificInfo?: Uint8Array;
}

export interface EsDescriptor {
  readonly esId: number;
  /** For a text stream, the font stream that it needs (ISO/IEC 14496-17, Annex A). */
  readonly dependsOnEsId?: number;
  readonly url?: string;
  readonly ocrEsId?: number;
  readonly decoder?: DecoderConfig;
  readonly sl?: SlConfig;
}

/** The body of an IOD_descriptor (ISO/IEC 13818-1, 2.6.40). */
export interface Iod {
  readonly scope: number;
  readonly label: number;
  readonly objectDescriptorId: number;
  readonly url?: string;
  readonly streams: readonly EsDescriptor[];
}

interface Tagged {
  readonly tag: number;
  readonly body: ByteReader;
}

/** A size takes one to four bytes of seven bits. */
function readTagged(reader: ByteReader): Tagged {
  const tag = reader.u8();
  let size = 0;
  for (let count = 0, more = true; more && count < 4; count++) {
    const byte = reader.u8();
    size = (size << 7) | (byte & 0x7f);
    more = byte > 0x7f;
  }
  return { tag, body: reader.part(size) };
}

function readChildren(reader: ByteReader): Tagged[] {
  const children: Tagged[] = [];
  while (reader.remaining > 0) children.push(readTagged(reader));
  return children;
}

const child = (children: readonly Tagged[], tag: number): ByteReader | undefined =>
  children.find((each) => each.tag === tag)?.body;

function tagged(tag: number, body: Uint8Array): Uint8Array {
  const out = new ByteWriter().u8(tag);
  for (const shift of [21, 14, 7]) if (body.length >> shift > 0) out.u8(0x80 | ((body.length >> shift) & 0x7f));
  return out
    .u8(body.length & 0x7f)
    .bytes(body)
    .finish();
}

const readDecoderConfig = (reader: ByteReader): DecoderConfig => ({
  objectTypeIndication: reader.u8(),
  streamType: reader.u8() >> 2,
  bufferSizeDB: reader.u24(),
  maxBitrate: reader.u32(),
  avgBitrate: reader.u32(),
  specificInfo: child(readChildren(reader), Tag.DecoderSpecificInfo)?.rest(),
});

function readEsDescriptor(reader: ByteReader): EsDescriptor {
  const esId = reader.u16();
  const flags = reader.u8();
  const dependsOnEsId = flags & 0x80 ? reader.u16() : undefined;
  const url = flags & 0x40 ? reader.utf8(reader.u8()) : undefined;
  const ocrEsId = flags & 0x20 ? reader.u16() : undefined;
  const children = readChildren(reader);
  const [decoder, sl] = [child(children, Tag.DecoderConfig), child(children, Tag.SlConfig)];
  return {
    esId,
    dependsOnEsId,
    url,
    ocrEsId,
    decoder: decoder && readDecoderConfig(decoder),
    sl: sl && readSlConfig(sl),
  };
}

export function writeEsDescriptor(esId: number, decoder: Required<DecoderConfig>, slConfig: Uint8Array): Uint8Array {
  const config = new ByteWriter().u8(decoder.objectTypeIndication).u8((decoder.streamType << 2) | 1);
  config.u24(decoder.bufferSizeDB).u32(decoder.maxBitrate).u32(decoder.avgBitrate);
  config.bytes(tagged(Tag.DecoderSpecificInfo, decoder.specificInfo));
  const out = new ByteWriter().u16(esId).u8(0);
  out.bytes(tagged(Tag.DecoderConfig, config.finish())).bytes(tagged(Tag.SlConfig, slConfig));
  return tagged(Tag.Es, out.finish());
}

const URL_FLAG = 0x20;
const PROFILE_BYTES = 5;

const streamsAmong = (children: readonly Tagged[]): EsDescriptor[] =>
  children.filter(({ tag }) => tag === Tag.Es).map(({ body }) => readEsDescriptor(body));

export function readIod(data: Uint8Array): Iod {
  const reader = new ByteReader(data, 'the IOD');
  const [scope, label] = [reader.u8(), reader.u8()];
  const { body } = readTagged(reader);
  const flags = body.u16();
  const head = { scope, label, objectDescriptorId: flags >> 6 };
  if (flags & URL_FLAG) return { ...head, url: body.utf8(body.u8()), streams: [] };
  return { ...head, streams: streamsAmong(readChildren(body.skip(PROFILE_BYTES))) };
}

const UNIQUE_IN_PROGRAMME = 0x10;

/** An IOD of one stream, which asks for no profile. */
export function writeIod(label: number, esDescriptor: Uint8Array): Uint8Array {
  const body = new ByteWriter()
    .u16((label << 6) | 0x0f)
    .fill(0xff, PROFILE_BYTES)
    .bytes(esDescriptor);
  return new ByteWriter().u8(UNIQUE_IN_PROGRAMME).u8(label).bytes(tagged(Tag.InitialObject, body.finish())).finish();
}

/** The IOD with one more ES_Descriptor after its others, and all else as it was; undefined if it is only a URL. */
export function iodWithStream(iod: Uint8Array, esDescriptor: Uint8Array): Uint8Array | undefined {
  const reader = new ByteReader(iod, 'the IOD').skip(2);
  const { tag, body } = readTagged(reader);
  const start = body.offset;
  if (body.u16() & URL_FLAG) return undefined;
  let split = body.skip(PROFILE_BYTES).offset;
  while (body.remaining > 0 && readTagged(body).tag === Tag.Es) split = body.offset;
  const grown = Buffer.concat([iod.subarray(start, split), esDescriptor, iod.subarray(split, reader.offset)]);
  return Buffer.concat([iod.subarray(0, 2), tagged(tag, grown), reader.rest()]);
}
