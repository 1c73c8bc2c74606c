import type { Subtitles } from '../../model/track.js';
import type { Choice } from '../selection.js';

/** A caption channel or teletext page that has been decoded. Its warnings are given when it is read. */
export interface TextChoice extends Choice {
  read(): Subtitles;
}
