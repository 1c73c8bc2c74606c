/** How cues from other formats look in TTML, which has no usable defaults. The reader takes this look as "plain". */
import type { Area, Rgba } from '../../model/cue.js';

/** One cell is the height of ordinary text, so that a font scale means the same to players that inherit sizes wrongly. */
export const CELL_ROWS = 20;
export const FONT_SIZE = 1 / CELL_ROWS;
export const FONT_FAMILY = 'proportionalSansSerif';
/** WebVTT's default: black, 80% opaque. */
export const BACKGROUND: Rgba = 0x000000cc;

/** The room for text that has no area. The bands do not overlap, and are low, since the render model counts area. */
export const BANDS: Record<'top' | 'middle' | 'bottom', Area> = {
  top: { left: 0.05, top: 0.05, width: 0.9, height: 0.35 },
  middle: { left: 0.05, top: 0.4, width: 0.9, height: 0.2 },
  bottom: { left: 0.05, top: 0.6, width: 0.9, height: 0.35 },
};
