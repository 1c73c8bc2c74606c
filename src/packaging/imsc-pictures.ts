import { isTtml } from '../formats/ttml/document.js';
import { isScene } from '../model/cue.js';
import type { Diagnostics } from '../model/diagnostics.js';
import type { TextTrack } from '../model/track.js';

/** The track with its pictures as the IMSC image profile wants them. A TTML input keeps its own document. */
export async function withImscPictures(track: TextTrack, diagnostics: Diagnostics): Promise<TextTrack> {
  if (isTtml(track.native) || !track.cues.some(({ images }) => images?.some((image) => !isScene(image)))) return track;
  const { toImscPictures } = await import('../formats/graphics/to-imsc.js');
  return { ...track, cues: toImscPictures(track.cues, diagnostics) };
}
