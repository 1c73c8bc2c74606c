import { aboutPicture } from '../../formats/graphics/blame.js';
import { writePictureConfiguration, writePictureModifiers } from '../../formats/graphics/picture-fields.js';
import { describePicture } from '../../formats/graphics/picture.js';
import { encodePng, flatten, rasterOf } from '../../formats/graphics/raster.js';
import { pictureBox } from '../../formats/graphics/region.js';
import { PICTURE_TYPES, type Configuration } from '../../formats/graphics/tigr-entry.js';
import type { TigrSample } from '../../formats/graphics/tigr-sample.js';
import type { TextBox } from '../../formats/tx3g/description.js';
import type { Cue, CueImage } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { TrackGeometry } from '../../model/sample.js';
import { formatClock } from '../../model/time.js';
import type { Screen } from '../../model/timeline.js';

const LONGEST_DELAY_TICKS = 0xffff_ffff;

export interface PictureSample extends TigrSample {
  readonly configuration: Configuration;
}

type Placed = Omit<CueImage, 'area'> & { readonly box: TextBox };

/** Makes the samples of pictures. The first of each type and scrolling sets the default box for those like it. */
export class PictureSamples {
  private readonly defaults = new Map<string, { box: TextBox; configuration: Configuration }>();
  private readonly checked = new Set<Uint8Array>();
  private last?: { cues: readonly Cue[]; sample: PictureSample };

  constructor(
    private readonly region: TrackGeometry,
    private readonly timescale: number,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** For a screen that shows something. Screens come in order. */
  of(screen: Screen): PictureSample {
    const { cues } = screen;
    const { last, diagnostics } = this;
    if (last?.cues.length !== cues.length || last.cues.some((cue, at) => cue !== cues[at])) {
      const pictures = cues.flatMap((cue) => (cue.images ?? []).map((image) => ({ cue, ...this.place(image, cue) })));
      const [only] = pictures;
      const sample = this.toSample(only && pictures.length === 1 ? only : this.merge(pictures, screen));
      this.last = { cues, sample };
      return sample;
    }
    if (cues.some(({ images }) => images?.some(({ scroll }) => scroll))) {
      const message = 'a scrolling picture that crosses a segment edge starts to scroll again there';
      diagnostics.once('tigr-scroll-restarts', message, { line: cues[0]?.sourceLine });
    }
    return last.sample;
  }

  private place(image: CueImage, cue: Cue): Placed {
    const { diagnostics } = this;
    const place = { line: cue.sourceLine };
    if (image.alt) diagnostics.once('feature-lost', 'the alternative text of images is not carried into tigr', place);
    return aboutPicture(cue, image, diagnostics, () => {
      const mode = this.checked.has(image.data) ? undefined : describePicture(image.data).optionalMode;
      this.checked.add(image.data);
      if (mode !== undefined) {
        const message = `a JPEG is in the mode ${mode}, and terminals need decode only baseline and progressive ones`;
        diagnostics.once('tigr-jpeg-mode', message, place);
      }
      return { ...image, box: pictureBox(image, this.region) };
    });
  }

  /** A sample holds one picture (3GPP TS 26.430, 6.5.2.5), and the samples of a track cannot overlap. */
  private merge(pictures: readonly (Placed & { cue: Cue })[], { start }: Screen): Placed {
    const { diagnostics } = this;
    const layers = pictures.map(({ cue, box, ...image }) => ({
      raster: rasterOf(cue, image, diagnostics),
      box,
    }));
    const lost =
      pictures.some(({ link, scroll, delay }) => link ?? scroll ?? delay) ||
      layers.some(({ raster }) => raster.animated);
    const message =
      `${pictures.length} pictures show together at ${formatClock(start)}, and a sample holds one, so they become one ` +
      `PNG${lost ? ' without links, scrolling or animation' : ''}; tracks with different content ids would keep them apart`;
    diagnostics.warn('tigr-pictures-merged', message, { line: pictures.at(-1)?.cue.sourceLine });
    const { raster, box } = flatten(layers);
    return { mediaType: 'image/png', data: encodePng(raster), box };
  }

  private toSample({ mediaType, data, box, link, scroll, delay = 0 }: Placed): PictureSample {
    const type = PICTURE_TYPES.get(mediaType);
    if (type === undefined) throw new RangeError(`${mediaType} is not a picture`);
    const key = [type, scroll?.mode, scroll?.direction].join();
    const usual = this.defaults.get(key) ?? {
      box,
      configuration: { type, body: writePictureConfiguration({ box, scroll }) },
    };
    this.defaults.set(key, usual);
    const modifiers = writePictureModifiers({
      delay: Math.min(Math.round(delay * this.timescale), LONGEST_DELAY_TICKS),
      link,
      box: sameBox(box, usual.box) ? undefined : box,
    });
    return { type, content: data, modifiers, configuration: usual.configuration };
  }
}

const sameBox = (a: TextBox, b: TextBox): boolean =>
  a.top === b.top && a.left === b.left && a.bottom === b.bottom && a.right === b.right;
