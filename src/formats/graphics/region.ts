// A graphic has a box in a region, in pixels (3GPP TS 26.430, 6.2.2); a cue has an area, in fractions of the video.
import { isScene, type Area, type CueImage } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { TrackGeometry } from '../../model/sample.js';
import type { TextTrack } from '../../model/track.js';
import { isTtml } from '../ttml/document.js';
import { rootExtent, type Size } from '../ttml/pictures.js';
import type { TextBox } from '../tx3g/description.js';
import { DEFAULT_REGION, isGraphics } from './document.js';
import { describePicture } from './picture.js';

/** A BoxRecord has 16 signed bits for each side. */
export const LARGEST_SIDE = 0x7fff;

export const sizeOf = ({ top, left, bottom, right }: TextBox): Size => ({ width: right - left, height: bottom - top });

/** A track does not say how large the video is, so that is taken to end where the region does. */
const videoSize = ({ x, y, width, height }: TrackGeometry): Size => ({
  width: Math.max(x, 0) + width,
  height: Math.max(y, 0) + height,
});

export function areaOf(box: TextBox, region: TrackGeometry): Area {
  const [video, size] = [videoSize(region), sizeOf(box)];
  return {
    left: (Math.max(region.x, 0) + box.left) / video.width,
    top: (Math.max(region.y, 0) + box.top) / video.height,
    width: size.width / video.width,
    height: size.height / video.height,
  };
}

/** The reverse of `areaOf`. The box has at least a pixel. */
export function boxOf(area: Area, region: TrackGeometry): TextBox {
  const video = videoSize(region);
  const left = Math.round(area.left * video.width) - Math.max(region.x, 0);
  const top = Math.round(area.top * video.height) - Math.max(region.y, 0);
  const [width, height] = [Math.round(area.width * video.width), Math.round(area.height * video.height)];
  return fitInside({ top, left, bottom: top + Math.max(height, 1), right: left + Math.max(width, 1) }, region);
}

/** The box, moved into the region, and made smaller in proportion if it is larger than that. */
export function fitInside(box: TextBox, region: Size): TextBox {
  const size = sizeOf(box);
  const scale = Math.min(1, region.width / size.width, region.height / size.height);
  const [width, height] = [Math.max(Math.round(size.width * scale), 1), Math.max(Math.round(size.height * scale), 1)];
  const left = Math.min(Math.max(box.left, 0), region.width - width);
  const top = Math.min(Math.max(box.top, 0), region.height - height);
  return { top, left, bottom: top + height, right: left + width };
}

export const isInside = (box: TextBox, { width, height }: Size): boolean =>
  box.left >= 0 && box.top >= 0 && box.right <= width && box.bottom <= height;

/** For a picture that has no box: its own size, in the middle, a twentieth above the bottom. */
export function usualBox(picture: Size, region: Size): TextBox {
  const { width, height } = sizeOf(
    fitInside({ top: 0, left: 0, bottom: picture.height, right: picture.width }, region),
  );
  const [left, top] = [Math.round((region.width - width) / 2), Math.max(Math.round(0.95 * region.height) - height, 0)];
  return { top, left, bottom: top + height, right: left + width };
}

export const pictureBox = ({ area, data }: CueImage, region: TrackGeometry): TextBox =>
  area ? boxOf(area, region) : usualBox(describePicture(data), region);

/** The region that a track names, or else one in which its pictures have their own size. */
export function regionOf({ native, cues }: TextTrack, diagnostics?: Diagnostics): TrackGeometry {
  if (isGraphics(native)) return native.geometry;
  const first = cues.find(({ images }) => images?.length)?.images?.[0];
  const stated = isTtml(native) && native.attributes['tts:extent']?.includes('px') ? native.canvas : undefined;
  const { width, height } = stated ?? (first && !isScene(first) ? rootExtent(first) : DEFAULT_REGION);
  if (first && !stated) {
    const message = `the input states no size in pixels, so the region is ${width}x${height}, which may not be the video's size`;
    diagnostics?.once('graphics-region-guessed', message);
  }
  return { ...DEFAULT_REGION, width: wholeSide(width), height: wholeSide(height) };
}

/** The region of a stored track. A header without a size leaves that to the reader. */
export function trackRegion(geometry = DEFAULT_REGION): TrackGeometry {
  const { width, height } = geometry.width >= 1 && geometry.height >= 1 ? geometry : DEFAULT_REGION;
  const [x, y] = [Math.trunc(geometry.x), Math.trunc(geometry.y)];
  return { width: wholeSide(width), height: wholeSide(height), x, y, layer: geometry.layer };
}

const wholeSide = (pixels: number): number => Math.min(Math.max(Math.round(pixels), 1), LARGEST_SIDE);
