import type { Diagnostics } from '../../model/diagnostics.js';
import type { Interval } from '../../model/time.js';
import type { TextTrack } from '../../model/track.js';
import { renderTtml } from './rendition.js';

/** A whole TTML document: the source's own where the track came from TTML, and IMSC otherwise. */
export const writeTtml = (track: TextTrack, diagnostics: Diagnostics, within?: Interval): string =>
  renderTtml(track, diagnostics).whole(within);
