import { crc32 } from 'node:zlib';
import { asBuffer, ByteReader } from '../../bytes/reader.js';
import { CuepackError } from '../../model/diagnostics.js';
import type { Size } from '../ttml/pictures.js';

export interface PictureFacts extends Size {
  readonly mediaType: string;
  /** A JPEG mode that a terminal need not decode (3GPP TS 26.430, 6.1.2.1), such as `SOF9`. */
  readonly optionalMode?: string;
}

const KINDS: readonly { mediaType: string; mark: RegExp; read: (data: Buffer) => Omit<PictureFacts, 'mediaType'> }[] = [
  // eslint-disable-next-line no-control-regex -- the signature holds control bytes
  { mediaType: 'image/png', mark: /^\x89PNG\r\n\x1a\n/, read: readPng },
  { mediaType: 'image/jpeg', mark: /^\xff\xd8\xff/, read: readJpeg },
  { mediaType: 'image/gif', mark: /^GIF8[79]a/, read: readGif },
];

const kindOf = (data: Uint8Array) => KINDS.find(({ mark }) => mark.test(asBuffer(data).toString('latin1', 0, 8)));

export const isPicture = (data: Uint8Array): boolean => kindOf(data) !== undefined;

const invalid = (message: string): CuepackError => new CuepackError('picture-invalid', message);

/** What a picture's own bytes say of it. One that is cut short, or whose structure is damaged, is `picture-invalid`. */
export function describePicture(data: Uint8Array): PictureFacts {
  const kind = kindOf(data);
  if (!kind) throw invalid('it is not a PNG, JPEG or GIF picture');
  try {
    const facts = kind.read(asBuffer(data));
    if (facts.width === 0 || facts.height === 0) throw invalid('the picture has no pixels');
    return { mediaType: kind.mediaType, ...facts };
  } catch (error) {
    if (!(error instanceof CuepackError) || error.code !== 'truncated') throw error;
    throw invalid('the picture is cut short or damaged');
  }
}

export const dataUri = (data: Uint8Array): string =>
  `data:${describePicture(data).mediaType};base64,${asBuffer(data).toString('base64')}`;

/** A PNG's chunks up to IEND, each checked against its CRC. */
export function* pngChunks(data: Uint8Array): Generator<{ type: string; body: Uint8Array }> {
  const reader = new ByteReader(data).skip(8);
  for (let type = ''; type !== 'IEND';) {
    const chunk = asBuffer(reader.bytes(reader.u32() + 4));
    type = chunk.toString('latin1', 0, 4);
    if (crc32(chunk) !== reader.u32())
      throw invalid(`the checksum of the PNG's ${JSON.stringify(type)} chunk is wrong`);
    yield { type, body: chunk.subarray(4) };
  }
}

function readPng(data: Buffer): Size {
  const [header, ...rest] = pngChunks(data);
  const isWhole = rest.some(({ type }) => type === 'IDAT') && rest.every(({ type }) => type !== 'IHDR');
  if (header?.type !== 'IHDR' || !isWhole) throw invalid('the PNG needs one IHDR chunk, and IDAT after it');
  const fields = new ByteReader(header.body);
  return { width: fields.u32(), height: fields.u32() };
}

const END_OF_IMAGE = Buffer.from([0xff, 0xd9]);

/** The frame header, which is any of SOF0 to SOF15 (ITU-T T.81, table B.1). */
function readJpeg(data: Buffer): Omit<PictureFacts, 'mediaType'> {
  const reader = new ByteReader(data).skip(2);
  while (true) {
    while (reader.u8() !== 0xff);
    let marker = reader.u8();
    while (marker === 0xff) marker = reader.u8();
    const segment = reader.part(reader.u16() - 2);
    if (marker >> 4 !== 0xc || [0xc4, 0xc8, 0xcc].includes(marker)) continue;
    if (!data.includes(END_OF_IMAGE, reader.offset)) throw invalid('the JPEG is cut short');
    const [height, width, mode] = [segment.skip(1).u16(), segment.u16(), marker & 0xf];
    return { width, height, ...(mode !== 0 && mode !== 2 && { optionalMode: `SOF${mode}` }) };
  }
}

const GifBlock = { extension: 0x21, image: 0x2c, trailer: 0x3b } as const;

function readGif(data: Buffer): Size {
  const reader = new ByteReader(data).skip(6);
  const skipPalette = (flags: number): ByteReader => reader.skip(flags & 0x80 ? 6 << (flags & 7) : 0);
  const [width, height] = [reader.u8() + 256 * reader.u8(), reader.u8() + 256 * reader.u8()];
  skipPalette(reader.u8()).skip(2);
  let images = 0;
  // Some writers leave the trailer out, which no decoder minds.
  for (let block; reader.remaining > 0 && (block = reader.u8()) !== GifBlock.trailer;) {
    if (block === GifBlock.image) {
      skipPalette(reader.skip(8).u8());
      images++;
    } else if (block !== GifBlock.extension) throw invalid('the GIF is damaged');
    reader.skip(1);
    for (let size = reader.u8(); size > 0; size = reader.u8()) reader.skip(size);
  }
  if (images === 0) throw invalid('the GIF holds no image');
  return { width, height };
}
