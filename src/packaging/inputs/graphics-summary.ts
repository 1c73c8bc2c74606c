import { isGraphics } from '../../formats/graphics/document.js';
import { boxOf, sizeOf } from '../../formats/graphics/region.js';
import { toSeconds } from '../../model/time.js';
import type { Subtitles } from '../../model/track.js';
import type { Description } from './container.js';

/** For `inspect`: the settings of a track of timed graphics, and each picture or scene. Nothing for other tracks. */
export function describeGraphics({ native, cues }: Subtitles): Description {
  if (!isGraphics(native)) return {};
  const { geometry: region, contentId } = native;
  const graphics = cues.flatMap(({ start, end, images = [] }) =>
    images.map(({ mediaType, data, area, ...rest }) => {
      const box = area && boxOf(area, region);
      const place = box && { box: { left: box.left, top: box.top, ...sizeOf(box) } };
      return { start: toSeconds(start), end: toSeconds(end), mediaType, bytes: data.length, ...place, ...rest };
    }),
  );
  return { region, contentId, graphics };
}
