import type { Cue, CueImage } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import { pngSize, rootExtent, type Size } from '../ttml/pictures.js';
import { encodePng, rasterOf } from './raster.js';

export function toImscPictures(cues: readonly Cue[], diagnostics: Diagnostics): Cue[] {
  const converted = withPngPictures(cues, diagnostics);
  warnOfScaling(converted, diagnostics);
  return converted;
}

/** IMSC wants a region to have its picture's size. Players scale a picture that differs, so its bytes are kept. */
function warnOfScaling(cues: readonly Cue[], diagnostics: Diagnostics): void {
  let root: Size | undefined;
  for (const { images = [], sourceLine } of cues) {
    for (const image of images) {
      root ??= rootExtent(image);
      const [size, area] = [pngSize(image), image.area];
      if (!size || !area) continue;
      if (Math.round(area.width * root.width) === size.width && Math.round(area.height * root.height) === size.height)
        continue;
      const message =
        "a picture's size is not that of its box; players scale it, but IMSC asks for the two to be equal";
      diagnostics.once('imsc-picture-scaled', message, { line: sourceLine });
      return;
    }
  }
}

/** Every JPEG and GIF as a PNG of the same pixels, since IMSC allows no other picture. */
function withPngPictures(cues: readonly Cue[], diagnostics: Diagnostics): Cue[] {
  const converted = new Map<Uint8Array, Uint8Array>();
  const convert = (image: CueImage, cue: Cue): CueImage => {
    if (image.mediaType !== 'image/jpeg' && image.mediaType !== 'image/gif') return image;
    let data = converted.get(image.data);
    if (!data) {
      const place = { line: cue.sourceLine };
      const raster = rasterOf(cue, image, diagnostics);
      diagnostics.once('picture-converted', `IMSC allows only PNG, so ${image.mediaType} is converted to it`, place);
      if (raster.animated)
        diagnostics.once('feature-lost', 'an animated GIF keeps only its first frame in IMSC', place);
      converted.set(image.data, (data = encodePng(raster)));
    }
    return { ...image, mediaType: 'image/png', data };
  };
  return cues.map((cue) => (cue.images ? { ...cue, images: cue.images.map((image) => convert(image, cue)) } : cue));
}
