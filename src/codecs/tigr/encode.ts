import { isGraphics } from '../../formats/graphics/document.js';
import { regionOf } from '../../formats/graphics/region.js';
import {
  TEXT_TYPE,
  textConfigurationOf,
  writeTigrEntry,
  type Configuration,
} from '../../formats/graphics/tigr-entry.js';
import { writeTigrSample, type TigrSample } from '../../formats/graphics/tigr-sample.js';
import { isTx3gDocument } from '../../formats/tx3g/document.js';
import { declaredTextBytes } from '../../formats/tx3g/sample.js';
import { isScene } from '../../model/cue.js';
import type { Diagnostics } from '../../model/diagnostics.js';
import type { EncodedTrack, Sample, TrackGeometry } from '../../model/sample.js';
import { formatClock, ZERO, type Interval } from '../../model/time.js';
import { screensBySegment, type Screen, type SegmentPlan } from '../../model/timeline.js';
import type { TextTrack } from '../../model/track.js';
import type { Encoder } from '../codec.js';
import { encodeTx3g } from '../tx3g/encode.js';
import { geometryOf, type Tx3gOptions } from '../tx3g/options.js';
import { PictureSamples } from './pictures.js';

const NOTHING = new Uint8Array();

type Shown = TigrSample & { readonly configuration: Configuration };

interface Piece extends Interval {
  /** Absent in silence. */
  readonly shown?: Shown;
}

/** Simple timed graphics (3GPP TS 26.430, 6): one content id's pictures and text. `options` apply as they do to tx3g. */
export const encodeTigr: Encoder<Tx3gOptions> = (track, plan, diagnostics, options = {}) => {
  refuseScenes(track, diagnostics);
  const region = regionOf(track, options.width && options.height ? undefined : diagnostics);
  const geometry = geometryOf(options, isTx3gDocument(track.native) ? track.native.track.geometry : region);
  const text = encodeText(track, plan, diagnostics, { ...options, ...geometry, handler: 'text' });
  const textConfigurations = text.descriptions.map(textConfigurationOf);
  // Pictures keep their places in a region that the options move or resize.
  const room = resizedRegion(region, geometry);
  const pieces = piecesOf(
    track,
    text,
    textConfigurations,
    new PictureSamples(room, text.timescale, diagnostics),
    diagnostics,
  );

  const used = new Set(pieces.flat().flatMap(({ shown }) => shown?.configuration ?? []));
  const configurations = used.size > 0 ? [...used] : textConfigurations;
  const contentId = isGraphics(track.native) ? track.native.contentId : 0;
  return {
    codec: 'tigr',
    codecs: 'tigr',
    brands: [],
    handler: 'text',
    timescale: text.timescale,
    geometry,
    descriptions: configurations.map((each) => writeTigrEntry({ contentId, configurations: [each] })),
    *segments() {
      // Silence keeps the description before it, which spares the container a change.
      let description = 0;
      const toSample = ({ start, end, shown }: Piece): Sample => {
        if (shown) description = configurations.indexOf(shown.configuration);
        const silence = { type: configurations[description]?.type ?? TEXT_TYPE, content: NOTHING, modifiers: NOTHING };
        return { start, end, description, data: writeTigrSample(shown ?? silence) };
      };
      for (const segment of pieces) yield segment.map(toSample);
    },
  };
};

const resizedRegion = (region: TrackGeometry, { width, height }: TrackGeometry): TrackGeometry => ({
  ...region,
  width,
  height,
  x: Math.round((region.x * width) / region.width),
  y: Math.round((region.y * height) / region.height),
});

function refuseScenes({ cues }: TextTrack, diagnostics: Diagnostics): void {
  const scene = cues.find(({ images }) => images?.some(isScene));
  if (!scene) return;
  const message = 'the track holds SVG scenes, which tigr cannot carry; use dims';
  throw diagnostics.error('image-unsupported', message, { line: scene.sourceLine });
}

function encodeText(track: TextTrack, plan: SegmentPlan, diagnostics: Diagnostics, options: Tx3gOptions): EncodedTrack {
  const cues = track.cues.flatMap(({ images, ...cue }) => (cue.lines.length > 0 ? cue : []));
  const native = isGraphics(track.native) ? track.native.text : track.native;
  return encodeTx3g({ ...track, cues, native }, plan, diagnostics, options);
}

/** The text's samples tile each segment already; pictures go into its silences. */
function piecesOf(
  track: TextTrack,
  text: EncodedTrack,
  configurations: readonly Configuration[],
  pictures: PictureSamples,
  diagnostics: Diagnostics,
): Piece[][] {
  const segments = [...text.segments()];
  const edges = [segments[0]?.[0]?.start ?? ZERO, ...segments.flat().map(({ end }) => end)];
  const cues = track.cues.filter(({ images }) => images?.length);
  const screens = screensBySegment(cues, { edges, timescale: text.timescale });
  const within = ({ start, end, data, description = 0 }: Sample): Piece[] => {
    const next = screens.next();
    const showing = next.done ? [] : next.value;
    const configuration = configurations[description];
    const textEnd = 2 + declaredTextBytes(data);
    if (textEnd === 2 || !configuration) {
      return showing.map((screen) => ({
        start: screen.start,
        end: screen.end,
        ...(screen.cues.length > 0 && { shown: pictures.of(screen) }),
      }));
    }
    refuseOverlap(showing, diagnostics);
    const [content, modifiers] = [data.subarray(2, textEnd), data.subarray(textEnd)];
    return [{ start, end, shown: { type: TEXT_TYPE, content, modifiers, configuration } }];
  };
  return segments.map((samples) => samples.flatMap(within));
}

function refuseOverlap(screens: readonly Screen[], diagnostics: Diagnostics): void {
  const screen = screens.find(({ cues }) => cues.length > 0);
  if (!screen) return;
  const message =
    `text and a picture show together at ${formatClock(screen.start)}, and a tigr sample holds one or the other; ` +
    'give them as two inputs with different content ids';
  throw diagnostics.error('graphics-overlap', message, { line: screen.cues[0]?.sourceLine });
}
