import type { Cue } from '../../model/cue.js';
import type { TrackGeometry } from '../../model/sample.js';
import type { NativeDocument, Subtitles } from '../../model/track.js';
import type { Tx3gDocument } from '../tx3g/document.js';

/** What a list, a tigr track or a dims track says of the whole track. Its cues hold the rest. */
export interface GraphicsDocument extends NativeDocument {
  readonly format: 'graphics';
  readonly geometry: TrackGeometry;
  readonly contentId: number;
  /** A tigr track's text samples, as tx3g. */
  readonly text?: Tx3gDocument;
}

export const isGraphics = (native?: NativeDocument): native is GraphicsDocument => native?.format === 'graphics';

/** In front of the video, as a tx3g track is. */
export const DEFAULT_REGION: TrackGeometry = { width: 1280, height: 720, x: 0, y: 0, layer: -1 };

/** The features of these cues' pictures that only tigr has a place for. */
export function modifiersUsed(cues: readonly Cue[]): string[] {
  const used = new Set<string>();
  for (const { link, scroll, delay } of cues.flatMap(({ images = [] }) => images)) {
    if (link) used.add('the link of a picture');
    if (scroll ?? delay) used.add('the scrolling of a picture');
  }
  return [...used];
}

/** The `native` and `nativeOnly` of a track of timed graphics. */
export function keepGraphics(
  settings: Omit<GraphicsDocument, 'format'>,
  cues: readonly Cue[],
): Pick<Subtitles, 'native' | 'nativeOnly'> {
  const { geometry, contentId, text } = settings;
  const native: GraphicsDocument = { format: 'graphics', ...settings };
  const nativeOnly = [
    ...modifiersUsed(cues),
    ...(contentId === 0 ? [] : ['the content id']),
    ...(geometry.x === 0 && geometry.y === 0 ? [] : ['the position of the region']),
    ...(geometry.layer === DEFAULT_REGION.layer ? [] : ['the layer']),
    ...(text?.nativeOnly ?? []),
  ];
  return { native, nativeOnly };
}
