// Pixels, for the two cases in which a picture cannot pass through as it is: IMSC wants PNG, and a sample holds one.
import { inflateSync } from 'node:zlib';
import { decode as decodeJpeg } from 'jpeg-js';
import { GifReader } from 'omggif';
import { PNG } from 'pngjs';
import { asBuffer } from '../../bytes/reader.js';
import type { Cue, CueImage } from '../../model/cue.js';
import { CuepackError, type Diagnostics } from '../../model/diagnostics.js';
import { formatClock } from '../../model/time.js';
import type { Size } from '../ttml/pictures.js';
import type { TextBox } from '../tx3g/description.js';
import { aboutPicture } from './blame.js';
import { asksToBeTurned } from './exif.js';
import { gifPixelCount } from './gif-stream.js';
import { describePicture, pngChunks } from './picture.js';
import { sizeOf } from './region.js';

export interface Raster extends Size {
  /** Red, green, blue and alpha, not premultiplied. */
  readonly data: Buffer;
  /** Whether this is only the first frame of several. */
  readonly animated?: boolean;
}

/** A frame of 8K video. */
const MOST_PIXELS = 7680 * 4320;

function refuseTooLarge({ width, height }: Size): void {
  if (width * height <= MOST_PIXELS) return;
  const message = `${width}x${height} pixels are past the limit for converting a picture, which is as many as 7680x4320`;
  throw new CuepackError('limit-picture-size', message);
}

function blank(size: Size): Raster {
  refuseTooLarge(size);
  return { width: size.width, height: size.height, data: Buffer.alloc(4 * size.width * size.height) };
}

/** The pixels as they are stored, which is how the picture's box counts them. */
export function rasterOf(cue: Cue, image: CueImage, diagnostics: Diagnostics): Raster {
  const raster = aboutPicture(cue, image, diagnostics, () => decodePicture(image.data));
  if (image.mediaType === 'image/jpeg' && asksToBeTurned(image.data)) {
    const message =
      `${image.file ?? 'the JPEG'} at ${formatClock(cue.start)} has an Exif orientation, which is not applied, so ` +
      'the PNG shows it turned or mirrored; save it upright';
    diagnostics.warn('picture-orientation-ignored', message, { line: cue.sourceLine });
  }
  return raster;
}

function decodePicture(data: Uint8Array): Raster {
  const { mediaType, ...size } = describePicture(data);
  refuseTooLarge(size);
  try {
    if (mediaType === 'image/png') return decodePng(data, size);
    if (mediaType === 'image/gif') return decodeGif(data, size);
    return decodeJpeg(data, { tolerantDecoding: false, maxResolutionInMP: MOST_PIXELS / 1e6 });
  } catch (cause) {
    const why = cause instanceof Error ? cause.message : String(cause);
    throw new CuepackError('picture-invalid', `the picture cannot be decoded: ${why}`, { cause });
  }
}

function decodePng(data: Uint8Array, { width, height }: Size): Raster {
  const chunks = [...pngChunks(data)];
  // pngjs inflates an interlaced picture without bound. A pixel takes at most 8 bytes, and a row of a pass one more.
  const packed = Buffer.concat(chunks.flatMap(({ type, body }) => (type === 'IDAT' ? [body] : [])));
  inflateSync(packed, { maxOutputLength: (8 * width + 7) * height });
  const length = chunks.reduce((sum, { body }) => sum + 12 + body.length, 8);
  const pixels = PNG.sync.read(asBuffer(data).subarray(0, length)).data;
  return { width, height, data: pixels, animated: chunks.some(({ type }) => type === 'acTL') };
}

function decodeGif(data: Uint8Array, size: Size): Raster {
  const gif = new GifReader(data);
  const { x, y, width, height, data_offset: start } = gif.frameInfo(0);
  if (x + width > size.width || y + height > size.height) throw new Error('its first frame lies outside it');
  // omggif would only print a line on standard output, and give wrong pixels.
  if (gifPixelCount(data.subarray(start)) !== width * height) throw new Error('its compressed pixels are damaged');
  const raster = blank(size);
  gif.decodeAndBlitFrameRGBA(0, raster.data);
  return { ...raster, animated: gif.numFrames() > 1 };
}

export const encodePng = ({ width, height, data }: Raster): Uint8Array =>
  PNG.sync.write(Object.assign(new PNG(), { width, height, data }));

/** The pictures in their boxes, later ones in front, on a transparent one that is just large enough. */
export function flatten(layers: readonly { raster: Raster; box: TextBox }[]): { raster: Raster; box: TextBox } {
  const sides = (side: keyof TextBox): number[] => layers.map((layer) => layer.box[side]);
  const [top, left] = [Math.min(...sides('top')), Math.min(...sides('left'))];
  const box = { top, left, bottom: Math.max(...sides('bottom')), right: Math.max(...sides('right')) };
  const raster = blank(sizeOf(box));
  for (const layer of layers) {
    const { width, height } = sizeOf(layer.box);
    const { data } = resized(layer.raster, { width, height });
    for (let row = 0; row < height; row++) {
      const start = 4 * ((layer.box.top - top + row) * raster.width + layer.box.left - left);
      paintOver(raster.data.subarray(start, start + 4 * width), data.subarray(4 * row * width));
    }
  }
  return { raster, box };
}

/** Porter and Duff's "over", for as many pixels as `below` has. */
function paintOver(below: Buffer, above: Buffer): void {
  for (let at = 0; at < below.length; at += 4) {
    const front = above[at + 3] ?? 0;
    if (front === 0) continue;
    const back = ((below[at + 3] ?? 0) * (255 - front)) / 255;
    for (let field = at; field < at + 3; field++) {
      below[field] = Math.round(((above[field] ?? 0) * front + (below[field] ?? 0) * back) / (front + back));
    }
    below[at + 3] = Math.round(front + back);
  }
}

/** Each new pixel is the mean of the old ones that it covers, by area and by alpha. */
function resized(from: Raster, size: Size): Raster {
  if (from.width === size.width && from.height === size.height) return from;
  const to = blank(size);
  const [stepX, stepY] = [from.width / size.width, from.height / size.height];
  const share = (pixel: number, start: number, step: number): number =>
    (Math.min(pixel + 1, start + step) - Math.max(pixel, start)) / step;
  for (let at = 0; at < size.width * size.height; at++) {
    const [left, top] = [(at % size.width) * stepX, Math.floor(at / size.width) * stepY];
    let [red, green, blue, alpha] = [0, 0, 0, 0];
    for (let y = Math.floor(top); y < Math.min(top + stepY, from.height); y++) {
      for (let x = Math.floor(left); x < Math.min(left + stepX, from.width); x++) {
        const pixel = from.data.readUInt32BE(4 * (y * from.width + x));
        const weight = (pixel & 0xff) * share(x, left, stepX) * share(y, top, stepY);
        red += weight * (pixel >>> 24);
        green += weight * ((pixel >>> 16) & 0xff);
        blue += weight * ((pixel >>> 8) & 0xff);
        alpha += weight;
      }
    }
    if (alpha > 0) to.data.set([red / alpha, green / alpha, blue / alpha, alpha].map(Math.round), 4 * at);
  }
  return to;
}
