import { aboutPicture } from '../../formats/graphics/blame.js';
import { SCENE_ROOT } from '../../formats/graphics/dims-units.js';
import { dataUri } from '../../formats/graphics/picture.js';
import { pictureBox, regionOf, sizeOf } from '../../formats/graphics/region.js';
import { escapeText } from '../../formats/xml/escape.js';
import { isScene, SCENE_TYPE, type Cue, type CueImage } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { TrackGeometry } from '../../model/sample.js';
import { later, ZERO, type Interval } from '../../model/time.js';
import { screensBySegment } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';

export interface TimedScene extends Interval {
  readonly image: CueImage;
  readonly sourceLine?: number;
}

/** A track's scenes by start: its own, and one made for each stretch in which the same pictures show. */
export function scenesOf(track: TextTrack, timescale: number, diagnostics: Diagnostics): TimedScene[] {
  const own = track.cues.flatMap(({ start, end, images = [], sourceLine }) =>
    images.filter(isScene).map((image) => ({ start, end, image, sourceLine })),
  );
  const pictures = track.cues.filter(({ images }) => images?.some((image) => !isScene(image)));
  if (pictures.length === 0) return own;
  diagnostics.once('picture-converted', 'dims carries only scenes, so each picture is put inside one');
  const region = regionOf(track);
  const edges = [ZERO, pictures.reduce((last, { end }) => later(last, end), ZERO)];
  const made = [...screensBySegment(pictures, { edges, timescale })].flat().flatMap(({ start, end, cues }) => {
    if (!cues[0]) return [];
    const image = { mediaType: SCENE_TYPE, data: sceneOfPictures(cues, region, diagnostics) };
    return { start, end, image, sourceLine: cues[0].sourceLine };
  });
  return [...own, ...made].sort((a, b) => a.start - b.start);
}

function sceneOfPictures(cues: readonly Cue[], region: TrackGeometry, diagnostics: Diagnostics): Uint8Array {
  const element = (image: CueImage): string => {
    const box = pictureBox(image, region);
    const { width, height } = sizeOf(box);
    const href = dataUri(image.data);
    const place = `x="${box.left}" y="${box.top}" width="${width}" height="${height}" preserveAspectRatio="none"`;
    return `<image ${place} xlink:href="${href}">${image.alt ? `<desc>${escapeText(image.alt)}</desc>` : ''}</image>`;
  };
  const elements = cues.flatMap((cue) =>
    (cue.images ?? []).map((image) => aboutPicture(cue, image, diagnostics, () => element(image))),
  );
  const { width, height } = region;
  const size = `width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" viewport-fill="none"`;
  return Buffer.from(`${SCENE_ROOT} xmlns:xlink="http://www.w3.org/1999/xlink" ${size}>${elements.join('')}</svg>`);
}
