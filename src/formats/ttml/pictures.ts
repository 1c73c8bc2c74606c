/** Places the images of cues in pixels, as the IMSC image profile requires. */
import { asBuffer } from '../../bytes/reader.js';
import type { CueImage } from '../../model/cue.js';

export interface Size {
  readonly width: number;
  readonly height: number;
}

const FULL_HD: Size = { width: 1920, height: 1080 };

/** From the IHDR chunk, which comes first. */
export function pngSize({ mediaType, data }: CueImage): Size | undefined {
  if (mediaType !== 'image/png' || data.length < 24) return undefined;
  return { width: asBuffer(data).readUInt32BE(16), height: asBuffer(data).readUInt32BE(20) };
}

/** The root container in which the first image has its own size, so that players need not scale it. */
export function rootExtent(first: CueImage): Size {
  const size = pngSize(first);
  if (!size || !first.area) return FULL_HD;
  const [width, height] = [Math.round(size.width / first.area.width), Math.round(size.height / first.area.height)];
  return Math.min(width, height) >= 64 && Math.max(width, height) <= 8192 ? { width, height } : FULL_HD;
}

/** The origin and extent of an image's region. One without an area sits at the bottom, in the middle. */
export function imageRegion(image: CueImage, root: Size): string {
  const size = pngSize(image) ?? root;
  const scale = Math.min(1, root.width / size.width, root.height / size.height);
  const [width, height] = [(size.width * scale) / root.width, (size.height * scale) / root.height];
  const area = image.area ?? { left: (1 - width) / 2, top: Math.max(0.95 - height, 0), width, height };
  const pixels = (x: number, y: number): string => `${Math.round(x * root.width)}px ${Math.round(y * root.height)}px`;
  return ` tts:origin="${pixels(area.left, area.top)}" tts:extent="${pixels(area.width, area.height)}"`;
}
